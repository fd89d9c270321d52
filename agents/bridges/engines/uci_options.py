"""The options that a UCI engine offers, and a spec's options in their terms."""

import contextlib
import re
from typing import Any, NamedTuple

from plywise.core.errors import SpecError, quoted, unknown

_OPTION = re.compile(r"option name (.{1,200}?) type (\w+)(.*)")
_RANGE = re.compile(r" min (-?[0-9]{1,19}) max (-?[0-9]{1,19})")


class _Option(NamedTuple):
    name: str
    kind: str
    details: str


class EngineOptions:
    """Names match in any case, and a spec writes `Skill Level` as `skill_level`."""

    def __init__(self) -> None:
        self._options: dict[str, _Option] = {}

    def note(self, line: str) -> None:
        """Take in a line of the engine's answer to `uci`."""
        if option := _OPTION.fullmatch(" ".join(line.split())):
            self._options[_key(option[1])] = _Option(*option.groups())

    def setting(self, name: str, value: Any) -> tuple[str, str | None]:
        """The engine's own name and value; a button has no value. Raises SpecError."""
        option = self._options.get(_key(name))
        if not option:
            advice = unknown("option", name, self._options)
            listed = f"The engine has: {', '.join(self._options)[:1000]}."
            raise SpecError(advice.replace("`plywise options` lists them.", listed))
        text = str(value).lower() if value is None or isinstance(value, bool) else str(value)
        choices = {"check": ["true", "false"], "button": ["true"]}.get(option.kind)
        choices = option.details.split(" var ")[1:] if option.kind == "combo" else choices
        if choices:
            chosen = next((choice for choice in choices if choice.lower() == text.lower()), None)
            if chosen is not None:
                return option.name, None if option.kind == "button" else chosen
            wanted = f"one of {', '.join(choices)[:1000]}"
        elif option.kind == "spin" and (limits := _RANGE.search(option.details)):
            if type(value) is int and int(limits[1]) <= value <= int(limits[2]):
                return option.name, text
            wanted = f"a whole number from {limits[1]} to {limits[2]}"
        elif text.isprintable():
            return option.name, text or "<empty>"
        else:
            wanted = "one line of text"
        raise SpecError(f"{name}={quoted(value)} is not allowed: it should be {wanted}.")

    def first_allowed(self, name: str, values: tuple[str, ...]) -> str | None:
        """The first of the values that a game could use which the engine offers."""
        for value in values:
            with contextlib.suppress(SpecError):
                return self.setting(name, value)[1]
        raise SpecError(f"The engine does not offer {name}={values[0]}, which this game needs.")


def _key(name: str) -> str:
    return re.sub(r"\W+", "_", name.lower()).strip("_")
