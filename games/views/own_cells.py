"""The board of a user's game, from its states' optional method `cells()`."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

from plywise.core.errors import GameError, printable, quoted
from plywise.core.users_code import describe
from plywise.games.protocol import move_name

from .diagram import EMPTY, LETTERS, STONES, Cell, Clicks, Diagram, Place, Spot, with_coordinates
from .pictures import Options, after

MAX_SIDE = 100
MAX_TEXT = 8
_PLAIN = {".": EMPTY, "": EMPTY, " ": None, "x": STONES[0], "o": STONES[1]}


def draw(state: Any, options: Options) -> Diagram | None:
    try:
        given = state.cells()
    except Exception as error:
        raise GameError(f"cells() failed: {describe(error)}") from None
    if given is None:
        return None
    rows = [[_cell(text) for text in _listed(row)] for row in _listed(given)]
    width = max(map(len, rows))
    return with_coordinates(Diagram([row + [None] * (width - len(row)) for row in rows]))


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    """The cells that a move leaves and fills. A name of its own, unless a number, comes first."""
    if (name := move_name(state, action)) != str(action):
        yield name
    if effect := _effect(state, action):
        board, changes, left, filled = effect
        for places in (filled, filled[::-1]):
            names = [board.name(place) for place in (left + places) or changes]
            yield from ("-".join(names), "x".join(names))


def clicks(state: Any, action: int, options: Options) -> Iterator[Clicks]:
    """The ways to click a move: on the cells in its name, if the move alters them all.

    Otherwise they are from and to, or both ends of a piece, or any one cell that it alters.
    """
    if not (effect := _effect(state, action)):
        return
    board, changes, left, filled = effect
    named = board.places_in(move_name(state, action))
    if named and set(named) <= set(changes):
        ways = [named]
    elif len(left) == 1 and filled:
        ways = [[*left, place] for place in filled]
    elif not left and len(filled) == 2:
        ways = [filled, filled[::-1]]
    else:
        ways = [[place] for place in left or filled or changes]
    yield from ([Spot(*place) for place in way] for way in ways)


class _Effect(NamedTuple):
    board: Diagram
    changes: list[Place]
    left: list[Place]  # the cells that the mover's pieces have left
    filled: list[Place]  # the empty cells that have been filled, or else all that hold a new piece


def _effect(state: Any, action: int) -> _Effect | None:
    """What a move does to the board, if that can be seen."""
    try:
        before, now = draw(state, {}), draw(after(state, action), {})
    except Exception:  # The fault is reported if the move is played.
        return None
    if before is None or now is None:
        return None
    changes = now.changes(before)
    if not changes:
        return None
    mover = state.current_player()
    left = [p for p in changes if now.at(p) == EMPTY and before.at(p).owner == mover]
    reached = [place for place in changes if now.at(place) != EMPTY]
    filled = [place for place in reached if before.at(place) == EMPTY] or reached
    return _Effect(now, changes, left, filled)


def _listed(items: Any) -> list[Any]:
    found = list(itertools.islice(items, MAX_SIDE + 1)) if hasattr(items, "__iter__") else []
    if not 1 <= len(found) <= MAX_SIDE:
        raise GameError(
            f"cells() must give 1 to {MAX_SIDE} rows of 1 to {MAX_SIDE} strings, "
            f"not {quoted(items)}."
        )
    return found


def _cell(text: Any) -> Cell | None:
    if not isinstance(text, str) or len(text) > MAX_TEXT:
        raise GameError(
            f"cells() must give strings of up to {MAX_TEXT} characters, not {quoted(text)}."
        )
    if text in _PLAIN:
        return _PLAIN[text]
    # A player's piece is written as x:K or o:K.
    letter, _, piece = printable(text).partition(":")
    if piece and letter in tuple(LETTERS):
        return Cell(letter + piece, "text", LETTERS.index(letter), piece)
    return Cell(printable(text))
