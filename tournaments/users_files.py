"""The users' code, networks and engines' commands that specs name, and where their paths start."""

import contextlib
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from plywise.core.errors import SpecError
from plywise.core.specs import Spec, parse_spec
from plywise.games.evaluators.networks.file import names_network


def anchored(text: str, folder: Path) -> str:
    """A spec whose paths start from `folder`, those of evaluators and engines included."""
    if not (spec := _parsed(text)):
        return text
    if spec.names_users_code:
        network = spec.options.get("evaluator")
        if names_network(network):
            text = str(Spec(spec.name, {**spec.options, "evaluator": _from(folder, str(network))}))
        if ".py:" not in spec.name:  # It names a module, which has no path.
            return text
        file, _, rest = text.strip().partition(".py:")
        return f"{_from(folder, file)}.py:{rest}"
    options = {key: _anchored_option(key, value, folder) for key, value in spec.options.items()}
    return text if options == spec.options else str(Spec(spec.name, options))


def code_in(text: str, folder: Path) -> Iterator[str]:
    """What a spec runs that is no part of plywise or OpenSpiel, in words."""
    if not (spec := _parsed(text)):
        return
    if spec.names_users_code:
        yield f"the code {anchored(text, folder)}"
        return
    for key, value in spec.options.items():
        if key == "command":
            yield f"the command {value}"
        elif isinstance(value, str):
            yield from code_in(value, folder)


def names_in(text: str) -> Iterator[str]:
    """The names of users' code in a spec and its options, such as `my_agent.py:Greedy`."""
    if spec := _parsed(text):
        if spec.names_users_code:
            yield spec.name
        for key, value in spec.options.items():
            if key != "command" and isinstance(value, str):
                yield from names_in(value)


def _from(folder: Path, file: str) -> str:
    return str(folder / Path(file).expanduser())


def _parsed(text: str) -> Spec | None:
    try:
        return parse_spec(text)
    except SpecError:
        return None


def _anchored_option(key: str, value: Any, folder: Path) -> Any:
    if not isinstance(value, str):
        return value
    if key == "evaluator" and names_network(value):
        return _from(folder, value)
    if key != "command":
        return anchored(value, folder)
    with contextlib.suppress(ValueError):  # The engine's agent will say what is wrong with it.
        program, *arguments = shlex.split(value)
        if "/" in program and not program.startswith(("/", "~")):
            return shlex.join([str(folder.absolute() / program), *arguments])
    return value
