"""Amazons. OpenSpiel splits a move into three actions: from, to, and the arrow."""

from collections.abc import Iterator
from typing import Any

from plywise.games.protocol import move_name
from plywise.games.views.diagram import EMPTY, Cell, Diagram, square_name, with_coordinates
from plywise.games.views.pictures import Options, WholeMove, after, picture_lines, read_rows

_LEGEND = {
    ".": EMPTY,
    "#": Cell("#", "wall"),
    "X": Cell("x", "text", 0, "♛"),
    "O": Cell("o", "text", 1, "♛"),
}
_STEPS = {"From": "from", "To": "to", "Shoot:": "arrow"}


def draw(state: Any, options: Options) -> Diagram:
    rows = read_rows(picture_lines(state)[: options["board_size"]], _LEGEND)
    return with_coordinates(Diagram(rows, layout="chequered", colours=("white", "black")))


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    yield from (f"{_step(state, action)} {_name(action, options)}", _name(action, options))


def whole_moves(state: Any, options: Options) -> Iterator[WholeMove]:
    for action in state.legal_actions():
        name = _name(action, options)
        step = _step(state, action)
        if step == "from":
            for rest, actions in whole_moves(after(state, action), options):
                yield f"{name}-{rest}", (action, *actions)
        elif step == "to":
            for arrow in after(state, action).legal_actions():
                yield f"{name}/{_name(arrow, options)}", (action, arrow)


def _step(state: Any, action: int) -> str:
    return _STEPS[move_name(state, action).split()[1]]


def _name(action: int, options: Options) -> str:
    return square_name(divmod(action, options["board_size"]), options["board_size"])
