"""Oware. The houses carry the letters of the moves, and each player's score is at one end."""

import re
from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import Clicks, Diagram, Place, Spot, column_name, letters
from plywise.games.views.pictures import Options, pit, plain_picture


def draw(state: Any, options: Options) -> Diagram:
    picture = plain_picture(state)
    houses = options["num_houses_per_player"]
    scores = re.findall("score = ([0-9]+)", picture)
    seeds = re.findall("[0-9]+", re.sub("Player.*", "", picture))
    top, bottom = seeds[:houses], seeds[houses:]
    sown = [_house_of(move.player, move.action, options) for move in state.full_history()[-1:]]
    return Diagram(
        [
            [pit(scores[0], 1), *(pit(count, 1) for count in top), None],
            [None, *(pit(count, 0) for count in bottom), pit(scores[1], 0)],
        ],
        above=["", *letters(houses)[::-1], ""],
        below=["", *map(str.upper, letters(houses)), ""],
        beside=["o", "x"],
        layout="pits",
        last=frozenset(sown),
    )


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    name = column_name(action)
    yield name if state.current_player() else name.upper()


def clicks(state: Any, action: int, options: Options) -> Iterator[Clicks]:
    yield [Spot(*_house_of(state.current_player(), action, options))]


def _house_of(player: int, action: int, options: Options) -> Place:
    return (0, options["num_houses_per_player"] - action) if player else (1, action + 1)
