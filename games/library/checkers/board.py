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
    yield from spell_path(_ends(action, options), options["rows"], action % 2)


def whole_moves(state: Any, options: Options) -> Iterator[WholeMove]:
    for actions in _series(state):
        if len(actions) > 1:
            places = [_ends(actions[0], options)[0], *(_ends(jump, options)[1] for jump in actions)]
            for way in (places, [places[0], places[-1]]):
                yield from ((text, actions) for text in spell_path(way, options["rows"], True))


def _series(state: Any) -> Iterator[tuple[int, ...]]:
    """Each way to finish the turn."""
    for action in state.legal_actions():
        child = after(state, action)
        goes_on = child.current_player() == state.current_player()
        yield from ((action, *rest) for rest in (_series(child) if goes_on else [()]))


def _ends(action: int, options: Options) -> list[Place]:
    cell, direction = divmod(action // 2, len(_STEPS))
    (row, column), (down, right) = divmod(cell, options["columns"]), _STEPS[direction]
    reach = 1 + action % 2
    return [(row, column), (row + reach * down, column + reach * right)]
