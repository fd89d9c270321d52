"""Where on a board to click for each legal move."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import pyspiel

from plywise.games.states.moves import actions_of
from plywise.games.views import own_cells
from plywise.games.views.diagram import Clicks, Diagram, Spot
from plywise.games.views.pictures import after, plain_picture
from plywise.games.views.view import View, view_of

_MOST_CELLS = 1_000_000  # A user's board is drawn for each move only if that makes no more cells.


class ClickableMove(NamedTuple):
    name: str
    actions: tuple[int, ...]
    ways: list[Clicks]  # Any of them makes the move. A move without one gets a button.


def clickable_moves(state: Any, board: Diagram | None) -> list[ClickableMove]:
    """A move that takes several actions is offered whole, so that it can be given up half-way."""
    view = _view(state, board)
    whole: dict[tuple[int, ...], ClickableMove] = {}
    if board:
        for name, actions in view.whole_moves(state):
            whole.setdefault(actions, ClickableMove(name, actions, _as_named(board, [name])))
    begun = {actions[0] for actions in whole}
    single = [
        ClickableMove(view.name(state, action), (action,), ways)
        for action, ways in clicks_by_action(state, board).items()
        if action not in begun
    ]
    return _distinct(state, [*single, *whole.values()])


def clicks_by_action(state: Any, board: Diagram | None) -> dict[int, list[Clicks]]:
    """Unless the game's view says where to click, it is on the cells in the move's name."""
    view = _view(state, board)

    def ways(action: int) -> list[Clicks]:
        given = view.clicks(state, action) if board else []
        return _as_named(board, view.spellings(state, action)) if given is None else given

    return {action: ways(action) for action in actions_of(state)}


def _view(state: Any, board: Diagram | None) -> View:
    """A user's board is drawn anew for each move. If that takes too long, its names must do."""
    view = view_of(state)
    if board and view.module is own_cells:
        cells = len(board.rows) * len(board.rows[0])
        if cells * len(actions_of(state)) > _MOST_CELLS:
            return View(module=None, options={})
    return view


def _as_named(board: Diagram | None, spellings: Iterable[str]) -> list[Clicks]:
    """The way to click the cells in the spelling that names the most, if any names one."""
    places = max(map(board.places_in, spellings), key=len) if board else []
    return [[Spot(*place) for place in places]] if places else []


def _distinct(state: Any, moves: list[ClickableMove]) -> list[ClickableMove]:
    """Moves of one name get their numbers, unless they are one move, as with dice in any order."""
    if isinstance(state, pyspiel.State):
        counts = Counter(move.name for move in moves)

        def identity(move: ClickableMove) -> tuple[str, str]:
            repeated = counts[move.name] > 1
            return move.name, plain_picture(after(state, *move.actions)) if repeated else ""

        moves = list({identity(move): move for move in moves}.values())
    counts = Counter(move.name for move in moves)
    return [
        move._replace(name=f"{move.name} (#{move.actions[0]})") if counts[move.name] > 1 else move
        for move in moves
    ]
