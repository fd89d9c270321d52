"""Pig: the scores, and what the player to move has at stake."""

import re
from typing import Any

from plywise.games.views.diagram import LETTERS, Cell, Diagram
from plywise.games.views.pictures import Options, plain_picture


def draw(state: Any, options: Options) -> Diagram:
    *scores, stake, player = re.findall("-?[0-9]+", plain_picture(state))
    rows = []
    for seat in (0, 1):
        at_stake = f"+{stake}" if player == str(seat) else ""
        rows.append([Cell(text.rjust(4), "text", seat) for text in (scores[seat], at_stake)])
    return Diagram(
        rows,
        above=["score", "turn"],
        beside=list(LETTERS),
        layout="bare",
        last=frozenset(),
        caption=f"The game ends at {options['winscore']}.",
    )
