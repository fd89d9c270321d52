"""The one syntax that names games, agents, solvers and trees: `name(key=value,...)`."""

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .errors import SpecError, quoted

MAX_SPEC_LENGTH = 2000
_INTEGER = re.compile(r"[+-]?[0-9]+")
_NUMBER = re.compile(r"[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|nan|inf)", re.IGNORECASE)
_WORDS = {"true": True, "false": False, "none": None}
_BARE = re.compile(r"[\w./:+-]+")
_CLASS = re.compile(r".*?\.py:\w+", re.IGNORECASE)  # a path may hold brackets


@dataclass(frozen=True)
class Spec:
    """A parsed spec. Its `str` is the same for every way of writing it."""

    name: str
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def names_users_code(self) -> bool:
        """Whether the name is `file.py:Class` or `module:Class`."""
        return ":" in self.name and not self.name.startswith("openspiel:")

    def __str__(self) -> str:
        pairs = ",".join(f"{key}={_write(value)}" for key, value in sorted(self.options.items()))
        return f"{self.name}({pairs})" if pairs else self.name


@functools.lru_cache(maxsize=1024)
def parse_spec(text: str) -> Spec:
    """Read a spec. Letter case and spacing matter only in the names of users' code."""
    if len(text) > MAX_SPEC_LENGTH:
        raise SpecError(f"A spec may have {MAX_SPEC_LENGTH} characters, not {len(text):,}.")
    text = text.strip()
    path = _CLASS.match(text)
    start = text.find("(", path.end() if path and "=" not in path[0] else 0)
    name, body = (text, "()") if start < 0 else (text[:start].strip(), text[start:])
    if not name or not body.endswith(")") or (":" not in name and set(name) & set(")=,")):
        raise _malformed(text)
    own = ":" not in name or name.lower().startswith("openspiel:")
    options: dict[str, Any] = {}
    for pair in filter(None, map(str.strip, _split(body[1:-1], text))):
        key, equals, value = map(str.strip, pair.partition("="))
        if not (equals and key.isidentifier() and value):
            raise SpecError(f"{quoted(pair)} in {quoted(text)} is not of the form key=value.")
        key = key.lower() if own else key
        if key in options:
            raise SpecError(f"{quoted(text)} gives {key!r} twice.")
        options[key] = parse_value(value)
    return Spec(name.lower() if own else name, options)


def parse_value(text: str) -> Any:
    """An integer, a number, true, false, none, or text with or without quotes."""
    if _INTEGER.fullmatch(text):
        return int(text)
    if _NUMBER.fullmatch(text):
        return float(text)
    if len(text) >= 2 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1]
    return _WORDS.get(text.lower(), text)


def _write(value: Any) -> str:
    if not isinstance(value, str):
        return str(value).lower()
    nested_spec = re.fullmatch(r"\w+\([^'\"]*\)", value) and value.count("(") == value.count(")")
    if (_BARE.fullmatch(value) and parse_value(value) == value) or nested_spec:
        return value
    return f"'{value}'" if '"' in value else f'"{value}"'


def _split(body: str, spec: str) -> list[str]:
    """Split at the commas that are outside brackets and quotes."""
    parts, depth, quote = [""], 0, ""
    for character in body:
        if quote:
            quote = "" if character == quote else quote
        elif character in "'\"":
            quote = character
        elif character == "," and depth == 0:
            parts.append("")
            continue
        else:
            depth += (character == "(") - (character == ")")
        if depth < 0:
            raise _malformed(spec)
        parts[-1] += character
    if depth or quote:
        raise _malformed(spec)
    return parts


def _malformed(text: str) -> SpecError:
    return SpecError(
        f"Cannot read {quoted(text)}. Write name or name(key=value,...), "
        "with brackets and quotes in pairs."
    )
