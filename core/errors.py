"""The errors that bad input raises. Each message names the cause and, where it can, the remedy."""

import difflib
from collections.abc import Iterable

_MOST_CHOICES = 20  # A message lists no more names than this.


class PlywiseError(ValueError):
    """The base of every error that is caused by input and not by a defect."""


class SpecError(PlywiseError):
    """A spec, a name or an option is malformed, unknown or out of range."""


class GameError(PlywiseError):
    """A game is of an unsupported kind, or breaks the protocol."""


class GameOverError(PlywiseError):
    """A move was asked for in a finished game."""


class IllegalMoveError(PlywiseError):
    """A move is not legal in its position."""


class BudgetError(PlywiseError):
    """A budget is missing, malformed, or not positive."""


class TreeError(PlywiseError):
    """An oracle tree or one of its samples is invalid, too large, or unfit for a solver."""


class OutOfTimeError(Exception):
    """The deadline passed inside a simulation. The search catches this, so users never see it."""


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a mistyped name: the nearest known one, or else the choices."""
    names = sorted(known)
    lowered = {known.lower(): known for known in names}
    nearest = difflib.get_close_matches(name.lower(), lowered, n=1)
    if nearest:
        advice = f"Did you mean {lowered[nearest[0]]!r}?"
    elif len(names) > _MOST_CHOICES:
        advice = f"`plywise {kind}s` lists them."
    else:
        advice = f"Choose from: {', '.join(names)}." if names else "There are none."
    return f"Unknown {kind} {quoted(name)}. {advice}"


def quoted(value: object, width: int = 80) -> str:
    """`repr(value)`, shortened to fit in a message."""
    text = repr(value)
    return text if len(text) <= width else f"{text[: width - 3]}..."


def printable(text: str) -> str:
    """`text` without characters that a terminal would obey."""
    return "".join(c if c.isprintable() else _escaped(c) for c in text)


def _escaped(character: str) -> str:
    return " " if character.isspace() else ascii(character).strip("'")
