"""Othello."""

from typing import Any

from plywise.games.views.diagram import STONES, Diagram, letters, numbers
from plywise.games.views.pictures import Options, last_action, picture_lines, read_rows, stones

_PASS = 64


def draw(state: Any, options: Options) -> Diagram:
    rows = read_rows(picture_lines(state)[2:10], stones("x", "o", "-"))
    action = last_action(state)
    counts = [sum(row.count(stone) for row in rows) for stone in STONES]
    return Diagram(
        rows,
        above=letters(8),
        beside=numbers(8),
        layout="felt",
        colours=("black", "white"),
        last=frozenset([] if action is None or action == _PASS else [divmod(action, 8)]),
        caption=f"Black (x) {counts[0]}, white (o) {counts[1]}",
    )
