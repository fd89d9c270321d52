"""What the boards share in reading a game's own drawing and in spelling its moves."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from plywise.games.protocol import picture_of

from .diagram import EMPTY, STONES, Cell, Place, square_name

Options = Mapping[str, Any]  # a game's parameters
# A move of several steps has its spelling and its actions.
WholeMove = tuple[str, tuple[int, ...]]


def plain_picture(state: Any) -> str:
    """The state's own drawing, without colour codes."""
    try:
        picture = picture_of(state)
    except UnicodeDecodeError as error:  # OpenSpiel's letters run past ASCII on wide boards.
        picture = error.object.decode("latin-1")
    picture = picture.replace("\x1b[1;33m@", "O")  # In colour, only yellow tells O from @.
    return re.sub(r"\x1b\[[0-9;]*m", "", picture)


def picture_lines(state: Any) -> list[str]:
    return plain_picture(state).split("\n")


def stones(first: str, second: str, empty: str = ".") -> dict[str, Cell]:
    """A legend, from the characters that stand for each player's stones and for none."""
    kinds = zip((first, second, empty), (*STONES, EMPTY), strict=True)
    return {character: cell for characters, cell in kinds for character in characters}


def read_rows(lines: Iterable[str], legend: Mapping[str, Cell]) -> list[list[Cell]]:
    """The cells in each line. Characters that are not in the legend are skipped."""
    return [[legend[character] for character in line if character in legend] for line in lines]


def hexagon_rows(state: Any, count: int) -> list[list[Cell]]:
    """The rows of a board that OpenSpiel draws in O and @, below a line of letters."""
    return read_rows(picture_lines(state)[1 : count + 1], stones("O", "@"))


def pit(seeds: str, owner: int) -> Cell:
    return Cell(seeds.rjust(2), "pit", owner)


def last_action(state: Any) -> int | None:
    history = state.history()
    return history[-1] if history else None


def after(state: Any, *actions: int) -> Any:
    child = state.clone()
    for action in actions:
        child.apply_action(action)
    return child


def spell_path(places: Iterable[Place], rows: int, captures: int) -> list[str]:
    """A piece's way over the board, as a7-b6 and as a7xb6. The one that fits comes first."""
    names = [square_name(place, rows) for place in places]
    capturing, quiet = "x".join(names), "-".join(names)
    return [capturing, quiet] if captures else [quiet, capturing]
