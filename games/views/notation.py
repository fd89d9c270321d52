"""Moves as people write them."""

import re
from typing import Any

from plywise.core.errors import IllegalMoveError, quoted
from plywise.games.protocol import actions_of, move_name
from plywise.games.rules.connect_four.game import ConnectFourState

_SEPARATORS = " \t\n,;"
_ACTION_NUMBER = re.compile(r"(#?)\s*(-?[0-9]{1,19})(?=[\s,;]|$)")


def move_names(state: Any) -> dict[int, str]:
    """The name of each legal action."""
    return {action: move_name(state, action) for action in actions_of(state)}


def parse_move(state: Any, text: str) -> int:
    """The action that `text` names, in any case and spacing. `#12` is action number 12."""
    action, rest = _first_move(state, text.strip(_SEPARATORS))
    if rest.strip(_SEPARATORS):
        raise _illegal(state, text.strip())
    return action


def play_moves(state: Any, text: str) -> list[int]:
    """Apply moves that are separated by commas or spaces, and return their actions."""
    text = text.strip(_SEPARATORS)
    if isinstance(state, ConnectFourState) and state.game.columns < 10 and text.isdigit():
        text = ",".join(text)  # the customary 4453
    actions: list[int] = []
    while text := text.lstrip(_SEPARATORS):
        if state.is_terminal():
            raise IllegalMoveError(f"The game is over after move {len(actions)}.")
        try:
            action, text = _first_move(state, text)
        except IllegalMoveError as error:
            raise IllegalMoveError(f"Move {len(actions) + 1}: {error}") from None
        state.apply_action(action)
        actions.append(action)
    return actions


def _first_move(state: Any, text: str) -> tuple[int, str]:
    """The longest move that `text` starts with, and what follows. Names may hold separators."""
    names = move_names(state)
    for ignore_case in (False, True):  # in chess, bxc3 and Bxc3 differ
        ends = {action: _match(name, text, ignore_case) for action, name in names.items()}
        if longest := max(ends.values()):
            matches = [action for action, end in ends.items() if end == longest]
            if len(matches) > 1:
                choices = " or ".join(f"{names[action]} (#{action})" for action in matches[:5])
                raise IllegalMoveError(f"{quoted(text[:longest])} could be {choices}.")
            return matches[0], text[longest:]
    number = _ACTION_NUMBER.match(text)
    numbered = any(name.strip().lstrip("-").isdigit() for name in names.values())
    if number and (number[1] or not numbered) and int(number[2]) in names:
        return int(number[2]), text[number.end() :]
    raise _illegal(state, re.split(r"[\s,;]+(?![^(]*\))", text[:200])[0])


def _match(name: str, text: str, ignore_case: bool) -> int:
    """Where `name` ends at the start of `text`, spaces apart, or 0."""
    end = 0
    for wanted in "".join(name.split()):
        start = end
        while text[end : end + 1].isspace():
            end += 1
        found = text[end : end + 1]
        splits_number = end > start > 0 and text[start - 1].isdigit() and found.isdigit()
        if splits_number and f"{text[start - 1]} {found}" not in name:
            return 0
        if found != wanted and not (ignore_case and found.casefold() == wanted.casefold()):
            return 0
        end += 1
    return end if text[end : end + 1] in _SEPARATORS else 0


def _illegal(state: Any, text: str) -> IllegalMoveError:
    names = list(move_names(state).values())
    more = f" and {len(names) - 15} more" if len(names) > 15 else ""
    return IllegalMoveError(
        f"{quoted(text)} is not a legal move. Legal: {', '.join(names[:15])}{more}."
    )
