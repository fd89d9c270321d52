"""Reading moves as people write them.

A game's own names come first, then action numbers, and then the looser spellings of its view.
"""

import re
from collections.abc import Callable
from typing import Any

import pyspiel

from plywise.core.errors import IllegalMoveError, quoted
from plywise.games.protocol import turn_of
from plywise.games.states.moves import actions_of

from .pictures import after, plain_picture
from .spelling import SEPARATORS, Actions, end_of_name, match_loosely, nearest
from .view import own_name, view_of

Echo = Callable[[str], object]  # It is told how a bare number was understood.
_ACTION_NUMBER = re.compile(r"(?P<hash>#?)\s*(?P<action>-?[0-9]{1,19})(?=[\s,;]|$)")
_SEPARATOR_OUTSIDE_BRACKETS = re.compile(r"[\s,;]+(?![^(]*\))")
_MOST_LISTED = 15  # legal moves in a message
_MOST_CHOICES = 5  # meanings of an ambiguous move in a message


def move_names(state: Any) -> dict[int, str]:
    """The game's own name for each legal action."""
    return {action: own_name(state, action) for action in actions_of(state)}


def shown_names(state: Any) -> dict[int, str]:
    """Each legal action as it is shown to people."""
    view = view_of(state)
    return {action: view.name(state, action) for action in actions_of(state)}


def example_move(state: Any) -> str:
    """A legal move, as it could be typed."""
    if whole := view_of(state).whole_moves(state):
        return whole[(len(whole) - 1) // 2][0]
    actions = actions_of(state)
    action = actions[(len(actions) - 1) // 2]
    name = view_of(state).name(state, action)
    try:
        parse_turn(state, name)
    except IllegalMoveError:  # Several moves have that name.
        return f"#{action}"
    return name


def parse_move(state: Any, text: str) -> int:
    """The one action that `text` names, in any case and spacing. `#12` is action number 12."""
    actions = parse_turn(state, text)
    if len(actions) > 1:
        raise IllegalMoveError(f"{quoted(text.strip())} is {len(actions)} actions, not one.")
    return actions[0]


def parse_turn(state: Any, text: str, echo: Echo | None = None) -> list[int]:
    """The actions that `text` names, all by the player to move."""
    ahead = state.clone()
    rest = view_of(state).expand(state, text.strip(SEPARATORS))
    actions: list[int] = []
    echoes: list[str] = []
    while rest or not actions:
        if turn_of(ahead) != turn_of(state):
            raise _illegal(state, text.strip())
        try:
            steps, rest = _first_move(ahead, rest, echoes.append)
        except _UnknownMoveError:
            raise _illegal(state, text.strip()) from None
        for action in steps:
            ahead.apply_action(action)
        actions += steps
        rest = rest.lstrip(SEPARATORS)
    if echo and echoes:
        echo(" ".join(echoes))
    return actions


def play_moves(state: Any, text: str, echo: Echo | None = None) -> list[int]:
    """Apply moves that are separated by commas or spaces, and return their actions."""
    text = view_of(state).expand(state, text.strip(SEPARATORS))
    actions: list[int] = []
    moves = 0
    while text := text.lstrip(SEPARATORS):
        if state.is_terminal():
            raise IllegalMoveError(f"The game is over after move {moves}.")
        moves += 1
        try:
            steps, text = _first_move(state, text, echo)
        except _UnknownMoveError:
            word = _SEPARATOR_OUTSIDE_BRACKETS.split(text[:200])[0]
            raise IllegalMoveError(f"Move {moves}: {_illegal(state, word)}") from None
        except IllegalMoveError as error:
            raise IllegalMoveError(f"Move {moves}: {error}") from None
        for action in steps:
            state.apply_action(action)
        actions += steps
    return actions


class _UnknownMoveError(Exception):
    """The text starts with no legal move."""


def _first_move(state: Any, text: str, echo: Echo | None) -> tuple[Actions, str]:
    """The move that `text` starts with, and what follows."""
    move, rest = _longest_move(state, text)
    typed = text.removesuffix(rest).strip()
    if echo and typed.isdigit():
        name = view_of(state).name(state, move[0])
        if name != typed:
            echo(f"{typed} is read as action #{move[0]}: {name}.")
    return move, rest


def _longest_move(state: Any, text: str) -> tuple[Actions, str]:
    """Names may hold separators, so the longest that fits is meant."""
    names = move_names(state)
    return _by_name(state, names, text) or _by_number(names, text) or _by_spelling(state, text)


def _by_name(state: Any, names: dict[int, str], text: str) -> tuple[Actions, str] | None:
    for ignore_case in (False, True):  # The exact case comes first: in chess, bxc3 and Bxc3 differ.
        ends = {
            action: end_of_name(name, text, ignore_case=ignore_case)
            for action, name in names.items()
        }
        if end := max(ends.values(), default=0):
            longest: list[Actions] = [(action,) for action in ends if ends[action] == end]
            return _only(state, longest, text[:end]), text[end:]
    return None


def _by_number(names: dict[int, str], text: str) -> tuple[Actions, str] | None:
    """Where the names of moves are numbers themselves, an action number needs its #."""
    number = _ACTION_NUMBER.match(text)
    if not number:
        return None
    names_are_numbers = any(name.strip().lstrip("-").isdigit() for name in names.values())
    action = int(number["action"])
    if action not in names or (names_are_numbers and not number["hash"]):
        return None
    return (action,), text[number.end() :]


def _by_spelling(state: Any, text: str) -> tuple[Actions, str]:
    moves, end = match_loosely(_spellings(state), text)
    if not moves:
        raise _UnknownMoveError
    if len(moves) > 1 and isinstance(state, pyspiel.State):
        # Moves that lead to the same picture are one, such as dice that are used in either order.
        moves = list({plain_picture(after(state, *move)): move for move in moves}.values())
    return _only(state, moves, text[:end]), text[end:]


def _spellings(state: Any) -> list[tuple[str, Actions]]:
    view = view_of(state)
    single = [(text, (a,)) for a in actions_of(state) for text in view.spellings(state, a)]
    return [*single, *view.whole_moves(state)]


def _only(state: Any, moves: list[Actions], text: str) -> Actions:
    if len(moves) > 1:
        names = shown_names(state)
        choices = " or ".join(f"{names[move[0]]} (#{move[0]})" for move in moves[:_MOST_CHOICES])
        raise IllegalMoveError(f"{quoted(text)} could be {choices}.")
    return moves[0]


def _illegal(state: Any, text: str) -> IllegalMoveError:
    names = list(shown_names(state).values())
    if close := nearest(_spellings(state), text):
        advice = f"Nearest: {', '.join(close)}"
    else:
        more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
        advice = f"Legal: {', '.join(names[:_MOST_LISTED])}{more}"
    return IllegalMoveError(f"{quoted(text)} is not a legal move. {advice}.")
