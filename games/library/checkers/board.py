"""Checkers. OpenSpiel makes each jump of a series an action of its own."""

from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import Cell, Diagram, Place, with_coordinates
from plywise.games.views.pictures import (
    Options,
    WholeMove,
    after,
    picture_lines,
    read_rows,
    spell_path,
    stones,
)

_STEPS = ((-1, -1), (-1, 1), (1, 1), (1, -1))
_LEGEND = stones("o", "+") | {"8": Cell("X", "stone", 0, "♛"), "*": Cell("O", "stone", 1, "♛")}


def draw(state: Any, options: Options) -> Diagram:
    lines = [line[-options["columns"] :] for line in picture_lines(state)[: options["rows"]]]
    rows = read_rows(lines, _LEGEND)
    return with_coordinates(Diagram(rows, layout="chequered", colours=("white", "black")))


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    yield from spell_path(_ends(action, options), options["rows"], captures=_is_jump(action))


def whole_moves(state: Any, options: Options) -> Iterator[WholeMove]:
    for actions in _series(state):
        if len(actions) > 1:
            start = _ends(actions[0], options)[0]
            landings = [_ends(jump, options)[1] for jump in actions]
            for way in ([start, *landings], [start, landings[-1]]):
                for text in spell_path(way, options["rows"], captures=True):
                    yield text, actions


def _series(state: Any) -> Iterator[tuple[int, ...]]:
    """Each way to finish the turn."""
    for action in state.legal_actions():
        child = after(state, action)
        if child.current_player() == state.current_player():
            yield from ((action, *rest) for rest in _series(child))
        else:
            yield (action,)


def _is_jump(action: int) -> bool:
    return action % 2 == 1


def _ends(action: int, options: Options) -> list[Place]:
    cell, direction = divmod(action // 2, len(_STEPS))
    row, column = divmod(cell, options["columns"])
    down, right = _STEPS[direction]
    reach = 2 if _is_jump(action) else 1
    return [(row, column), (row + reach * down, column + reach * right)]
