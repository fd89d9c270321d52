"""Nim. A pile is a row with a letter, and a3 takes three from pile a."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from plywise.games.protocol import move_name
from plywise.games.views.diagram import (
    EMPTY,
    Cell,
    Clicks,
    Diagram,
    Spot,
    column_name,
    letters,
    numbers,
)
from plywise.games.views.pictures import Options, plain_picture

_MOST_DRAWN = 25
_MATCH = Cell("|", "stone")


def draw(state: Any, options: Options) -> Diagram:
    piles = [int(size) for size in plain_picture(state).partition(":")[2].split()]
    longest = max(1, *map(int, str(options["pile_sizes"]).split(";")))
    # The wrapper `misere` reverses the game's own `is_misere`.
    last_loses = options["is_misere"] != options.get("misere", False)
    ending = "loses" if last_loses else "wins"
    caption = f"a3 takes 3 from pile a. Taking the last {ending}."
    diagram = Diagram(
        [[Cell(str(size))] for size in piles],
        beside=letters(len(piles)),
        layout="bare",
        caption=caption,
    )
    if longest > _MOST_DRAWN:
        return diagram
    rows = [[_MATCH] * size + [EMPTY] * (longest - size) for size in piles]
    return replace(diagram, rows=rows, below=numbers(longest))


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    pile, take = _pile_and_take(state, action)
    yield from (f"{column_name(pile - 1)}{take}", f"{pile}:{take}")


def clicks(state: Any, action: int, options: Options) -> Iterator[Clicks]:
    """The click is on the leftmost match that is taken."""
    pile, take = _pile_and_take(state, action)
    matches = draw(state, options).rows[pile - 1].count(_MATCH)
    if matches:
        yield [Spot(pile - 1, matches - take)]


def _pile_and_take(state: Any, action: int) -> list[int]:
    """The pile, counted from 1, and the number that a move takes from it."""
    return [int(number) for number in re.findall("[0-9]+", move_name(state, action))]
