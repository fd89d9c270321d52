"""EinStein würfelt nicht!"""

from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import EMPTY, LETTERS, Cell, Diagram, with_coordinates
from plywise.games.views.pictures import Options, last_action, picture_lines, spell_path

_STEPS = ((1, 1), (1, 0), (0, 1), (-1, 0), (-1, -1), (0, -1))
_LEGEND = {"__": EMPTY} | {
    f"{colour}{number}": Cell(f"{LETTERS[player]}{number}", "stone", player, number)
    for player, colour in enumerate("bw")
    for number in "123456"
}


def draw(state: Any, options: Options) -> Diagram:
    lines = picture_lines(state)[:5]
    rows = [[_LEGEND[cube] for cube in line.strip("|").split("||")] for line in lines]
    roll = last_action(state) if state.current_player() >= 0 else None
    caption = "" if roll is None else f"The die shows {roll + 1}."
    return with_coordinates(Diagram(rows, colours=("black", "white"), caption=caption))


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    cell, direction = divmod(action // 2, len(_STEPS))
    row, column = divmod(cell, 5)
    down, right = _STEPS[direction]
    path = [(row, column), (row + down, column + right)]
    yield from spell_path(path, 5, captures=action % 2 == 1)
