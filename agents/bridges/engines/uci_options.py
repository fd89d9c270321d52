"""The options that a UCI engine offers, and a spec's options in their terms."""

import contextlib
import re
from typing import Any, NamedTuple

from plywise.core.errors import SpecError, quoted, unknown

_OPTION = re.compile(r"option name (.{1,200}?) type (\w+)(.*)")
_RANGE = re.compile(r" min (-?[0-9]{1,19}) max (-?[0-9]{1,19})")
_LONGEST_LIST = 1000  # characters, in a message


class _Option(NamedTuple):
    name: str
    kind: str
    details: str

    @property
    def choices(self) -> list[str]:
        """The values that the option allows, or none if it takes a number or any text."""
        if self.kind == "combo":
            return self.details.split(" var ")[1:]
        return {"check": ["true", "false"], "button": ["true"]}.get(self.kind, [])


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
            listed = f"The engine has: {', '.join(self._options)[:_LONGEST_LIST]}."
            raise SpecError(advice.replace("`plywise options` lists them.", listed))
        text = str(value).lower() if value is None or isinstance(value, bool) else str(value)
        if option.choices:
            for choice in option.choices:
                if choice.lower() == text.lower():
                    return option.name, None if option.kind == "button" else choice
            wanted = f"one of {', '.join(option.choices)[:_LONGEST_LIST]}"
        elif option.kind == "spin" and (limits := _RANGE.search(option.details)):
            least, most = limits.groups()
            if type(value) is int and int(least) <= value <= int(most):
                return option.name, text
            wanted = f"a whole number from {least} to {most}"
        elif text.isprintable():
            return option.name, text or "<empty>"
        else:
            wanted = "one line of text"
        raise SpecError(f"{name}={quoted(value)} is not allowed: it should be {wanted}.")

    def first_allowed(self, name: str, values: tuple[str, ...]) -> str | None:
        """The first of `values` that the engine offers. The game could use any of them."""
        for value in values:
            with contextlib.suppress(SpecError):
                return self.setting(name, value)[1]
        raise SpecError(f"The engine does not offer {name}={values[0]}, which this game needs.")


def _key(name: str) -> str:
    return re.sub(r"\W+", "_", name.lower()).strip("_")
