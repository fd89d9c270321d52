"""What a release made public stays: names, parameters, defaults and flags may only be added to.

`python tests/test_public_surface.py` prints today's surface, to be stored when it is released.
"""

import importlib
import inspect
import json
from pathlib import Path

import pytest
import typer

from plywise.cli.app import app

PACKAGES = ["games", "agents", "tournaments", "cli"]
RELEASES = sorted(Path(__file__).with_name("released").glob("*.json"))


def parameters_of(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else plain(p.default)]
        for p in parameters
    ]


def plain(default):
    if hasattr(default, "seconds"):
        return f"{default.seconds} s, {default.rollouts} roll-outs"
    return repr(default)


def surface():
    names = {}
    for package in PACKAGES:
        module = importlib.import_module(f"plywise.{package}")
        for name in module.__all__:
            thing = getattr(module, name)
            names[f"{package}.{name}"] = parameters_of(thing)
            for member in dir(thing) if isinstance(thing, type) else ():
                if not member.startswith("_") and member not in dir(ValueError):
                    names[f"{package}.{name}.{member}"] = parameters_of(getattr(thing, member))
    flags = {
        f"{name} {flag}": [repr(parameter.default), parameter.multiple]
        for name, command in typer.main.get_command(app).commands.items()
        for parameter in command.params
        for flag in parameter.opts
    }
    return {"names": names, "flags": flags}


def breaks(before, now):
    """Why a call that fitted the parameters `before` might fail or differ now."""
    current = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now)}
    for place, (name, kind, default) in enumerate(before):
        if name not in current:
            yield f"{name} is gone"
            continue
        new_place, new_kind, new_default = current.pop(name)
        if kind != new_kind or (kind.startswith("POSITIONAL") and place != new_place):
            yield f"{name} has moved"
        # None leaves it to the solver agents, which merge where that pays; false still forbids it.
        automatic = (name, default, new_default) == ("transpositions", "False", "None")
        if default not in (None, new_default) and not automatic:
            yield f"{name} has another default"
    for name, (_, kind, default) in current.items():
        if default is None and not kind.startswith("VAR"):
            yield f"{name} is new and required"


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_what_was_released_is_still_there(release):
    released, now = json.loads(release.read_text()), surface()
    assert not released["names"].keys() - now["names"].keys()
    faults = {
        name: list(breaks(old, now["names"][name])) for name, old in released["names"].items()
    }
    assert not {name: found for name, found in faults.items() if found}
    assert {flag: now["flags"].get(flag) for flag in released["flags"]} == released["flags"]


@pytest.mark.parametrize(
    "changed", [lambda b, a=1: 0, lambda a, b=2: 0, lambda a: 0, lambda a, b=1, *, c: 0]
)
def test_a_break_would_be_noticed(changed):
    assert list(breaks(parameters_of(lambda a, b=1: 0), parameters_of(changed)))


if __name__ == "__main__":
    parts = (
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for part, entries in surface().items()
    )
    print("{" + ",\n".join(parts) + "}")
