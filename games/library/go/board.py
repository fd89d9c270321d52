"""Go. Its columns skip the letter I."""

from collections.abc import Iterator
from typing import Any

from plywise.games.protocol import move_name
from plywise.games.views.diagram import Diagram, numbers
from plywise.games.views.pictures import Options, last_action, picture_lines, read_rows, stones


def draw(state: Any, options: Options) -> Diagram:
    size = options["board_size"]
    action = last_action(state)
    lines = picture_lines(state)[2 : size + 3]
    placed = [] if action is None or action == size * size else [divmod(action, size)]
    return Diagram(
        read_rows(lines[:size], stones("X", "O", "+")),
        below=list(lines[size].strip().lower()),
        beside=numbers(size)[::-1],
        layout="lines",
        colours=("black", "white"),
        last=frozenset((size - 1 - row, column) for row, column in placed),
    )


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    yield move_name(state, action).split()[-1].lower()
