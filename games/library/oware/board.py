"""Oware. The houses carry the letters of the moves, and each player's score is at one end."""

import re
from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import Diagram, column_name, letters
from plywise.games.views.pictures import Options, pit, plain_picture


def draw(state: Any, options: Options) -> Diagram:
    picture, houses = plain_picture(state), options["num_houses_per_player"]
    scores = re.findall("score = ([0-9]+)", picture)
    seeds = re.findall("[0-9]+", re.sub("Player.*", "", picture))
    top, bottom = seeds[:houses], seeds[houses:]
    sown = [
        (0, houses - move.action) if move.player else (1, move.action + 1)
        for move in state.full_history()[-1:]
    ]
    return Diagram(
        [
            [pit(scores[0], 1), *(pit(count, 1) for count in top), None],
            [None, *(pit(count, 0) for count in bottom), pit(scores[1], 0)],
        ],
        above=["", *letters(houses)[::-1], ""],
        below=["", *map(str.upper, letters(houses)), ""],
        beside=["o", "x"],
        layout="bare",
        last=frozenset(sown),
    )


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    name = column_name(action)
    yield name if state.current_player() else name.upper()
