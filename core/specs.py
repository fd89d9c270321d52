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
_CLASS = re.compile(r".*?\.py:\w+", re.IGNORECASE)  # It matches `file.py:Class`.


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
    name, body = _name_and_body(text)
    ignores_case = ":" not in name or name.lower().startswith("openspiel:")
    options: dict[str, Any] = {}
    for pair in map(str.strip, _split(body, text)):
        if not pair:
            continue
        key, equals, value = map(str.strip, pair.partition("="))
        if not (equals and key.isidentifier() and value):
            raise SpecError(f"{quoted(pair)} in {quoted(text)} is not of the form key=value.")
        key = key.lower() if ignores_case else key
        if key in options:
            raise SpecError(f"{quoted(text)} gives {key!r} twice.")
        options[key] = parse_value(value)
    return Spec(name.lower() if ignores_case else name, options)


def _name_and_body(text: str) -> tuple[str, str]:
    """What stands before a spec's brackets, and what stands between them."""
    # The path of a user's file may hold brackets too, so the search begins after it.
    path = _CLASS.match(text)
    after_path = path.end() if path and "=" not in path[0] else 0
    opening = text.find("(", after_path)
    if opening < 0:
        name, body = text, ""
    elif text.endswith(")"):
        name, body = text[:opening].strip(), text[opening + 1 : -1]
    else:
        raise _malformed(text)
    has_stray_marks = ":" not in name and any(mark in name for mark in ")=,")
    if not name or has_stray_marks:
        raise _malformed(text)
    return name, body


def parse_value(text: str) -> Any:
    """An integer, a number, true, false, none, or text with or without quotes."""
    if _INTEGER.fullmatch(text):
        return int(text)
    if _NUMBER.fullmatch(text):
        return float(text)
    is_quoted = len(text) >= 2 and text[0] == text[-1] and text[0] in "'\""
    if is_quoted:
        return text[1:-1]
    return _WORDS.get(text.lower(), text)


def _write(value: Any) -> str:
    if not isinstance(value, str):
        return str(value).lower()
    is_bare_word = _BARE.fullmatch(value) and parse_value(value) == value
    is_nested_spec = re.fullmatch(r"\w+\([^'\"]*\)", value) and value.count("(") == value.count(")")
    if is_bare_word or is_nested_spec:
        return value
    return f"'{value}'" if '"' in value else f'"{value}"'


def _split(body: str, spec: str) -> list[str]:
    """Split at the commas that are outside brackets and quotes."""
    parts = [""]
    depth = 0
    quote = ""  # the mark that began the quoted text, while inside one
    for character in body:
        if quote:
            if character == quote:
                quote = ""
        elif character in "'\"":
            quote = character
        elif character == "," and depth == 0:
            parts.append("")
            continue
        elif character == "(":
            depth += 1
        elif character == ")":
            depth -= 1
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
