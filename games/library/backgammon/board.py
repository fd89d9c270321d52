"""Backgammon. Moves are written as in books, 24/20 13/8, so each player has their own numbers."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from plywise.games.protocol import move_name
from plywise.games.views.diagram import EMPTY, LETTERS, STONES, Cell, Diagram
from plywise.games.views.pictures import Options

_OWN_NAME = re.compile(r"[0-9]\s*-\s*\w+/")  # such as 978 - 13/9(2)
_REPEATED = re.compile(r"(\w+/[\w*/]+)\(([2-4])\)")
_HEIGHT = 5  # of a stack; a higher one shows its number
_GAP = Cell(" ", "empty")


def draw(state: Any, options: Options) -> Diagram:
    """Player 0 goes round from the top right to the bottom right. The bar is in the middle."""
    seen = np.array(state.observation_tensor(0), int)
    units = seen[:192].reshape(2, 24, 4)
    counts = units @ (1, 2, 3, 1) + 3 * (units[..., 3] > 0)
    (bar, off, moves), dice = seen[192:198].reshape(2, 3).T, seen[198:]

    def half(places: range, player: int) -> list[tuple[Cell, ...]]:
        columns = [
            [
                Cell(f"{24 - place:2}", "text", 0),
                Cell(f"{place + 1:2}", "text", 1),
                *_stack(counts[:, place].max(), int(counts[:, place].argmax()), EMPTY),
            ]
            for place in places
        ]
        columns.insert(6, [_GAP, _GAP, *_stack(bar[player], player, _GAP)[::-1]])
        return list(zip(*columns, strict=True))

    rows = [*half(range(11, -1, -1), 0), [_GAP] * 13, *half(range(12, 24), 1)[::-1]]
    caption = f"Off: x {off[0]}, o {off[1]}"
    if moves.any() and not state.is_terminal():
        caption = f"{LETTERS[moves.argmax()]} plays {dice.max()} and {dice.min()}. {caption}"
    beside = [*LETTERS, *[""] * (2 * _HEIGHT + 1), *LETTERS[::-1]]
    return Diagram(rows, beside=beside, layout="bare", caption=caption)


def _stack(count: int, player: int, empty: Cell) -> list[Cell]:
    top = Cell(str(count), "stone", player, str(count)) if count > _HEIGHT else STONES[player]
    return [*[STONES[player]] * (_HEIGHT - 1), top][:count] + [empty] * (_HEIGHT - count)


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    """The two steps in either order, and a checker's way with or without its stop."""
    name = move_name(state, action).rpartition(" - ")[2]
    yield name.removesuffix(" Pass")
    ways = [way.replace("*", "").split("/") for way in expand(state, name).split() if way != "Pass"]
    steps = [step for way in ways for step in itertools.pairwise(way)]
    for order in itertools.permutations(steps):
        yield " ".join(map("/".join, order))
        if len(order) == 2 and order[0][1] == order[1][0]:
            yield from ("/".join((*order[0], order[1][1])), f"{order[0][0]}/{order[1][1]}")


def expand(state: Any, text: str) -> str:
    """13/9(4) as four steps, since OpenSpiel plays a double as two actions."""
    if _OWN_NAME.search(text):
        return text
    return _REPEATED.sub(lambda found: " ".join([found[1]] * int(found[2])), text)
