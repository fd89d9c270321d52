"""A stored game in Portable Game Notation."""

import re
import textwrap
from typing import Any

from plywise.core.errors import printable
from plywise.games.records.pgn import PgnDialect
from plywise.tournaments.records import GameRecord

from .endings import UNFINISHED, ending_of, event_of, loser_of

_TERMINATIONS = {
    "normal": "normal",
    "resignation": "normal",
    "move_limit": "adjudication",
    "time": "time forfeit",
    "illegal_move": "rules infraction",
    UNFINISHED: "unterminated",
}
_LINE_WIDTH = 79
# Braces would end a comment, and readers act on a line that starts with % or [.
_SAFE_IN_COMMENT = str.maketrans("{}[]", "()()", "%")


def write_pgn(
    dialect: PgnDialect, record: GameRecord, state: Any, extra_tags: dict[str, str] | None = None
) -> str:
    """The game, whose legal moves start from `state`, followed by an empty line."""
    actions = list(record["moves"])
    while actions and state.is_chance_node():  # Chance may shuffle the first rank.
        state.apply_action(actions.pop(0))
    words = _skip_to_standard_play(dialect, state, actions)
    tags = _tags(dialect, record, state, extra_tags or {})
    words += _numbered_moves(dialect, state, actions)
    colours = ["White", "Black"] if dialect.white == 0 else ["Black", "White"]
    if ending := ending_of(record, colours):
        words.append(_comment(ending.translate(_SAFE_IN_COMMENT)))
    words.append(_result(record, dialect.white))
    header = "".join(f'[{name} "{_escaped(value)}"]\n' for name, value in tags.items() if value)
    movetext = textwrap.fill(" ".join(words), _LINE_WIDTH, break_on_hyphens=False)
    return f"{header}\n{movetext}\n\n"


def _result(record: GameRecord, white: int) -> str:
    if record["termination"] == UNFINISHED:
        return "*"
    loser = loser_of(record)
    if loser is None:
        return "1/2-1/2"
    return "0-1" if loser == white else "1-0"


def _tags(
    dialect: PgnDialect, record: GameRecord, state: Any, extra_tags: dict[str, str]
) -> dict[str, Any]:
    white = dialect.white
    tags = {
        "Event": event_of(record),
        "Site": "?",
        "Date": "????.??.??",
        "Round": record["pair"] + 1 if "pair" in record else "-",
        "White": record["players"][white],
        "Black": record["players"][1 - white],
        "Result": _result(record, white),
        "Termination": _TERMINATIONS.get(record["termination"], "abandoned"),
        "Variant": dialect.pgn_variant(),
        **extra_tags,
    }
    if dialect.uci_position(state) != "startpos":
        tags |= {"SetUp": "1", "FEN": dialect.fen(state)}
    return tags


def _numbered_moves(dialect: PgnDialect, state: Any, actions: list[int]) -> list[str]:
    """Play `actions`, and return their names with the move numbers among them."""
    words = []
    number = int(dialect.fen(state).split()[-1])  # A FEN ends with the number of the move.
    for index, action in enumerate(actions):
        if state.current_player() == dialect.white:
            words.append(f"{number}.")
        else:
            if index == 0:
                words.append(f"{number}...")
            number += 1
        words.append(dialect.pgn_move(state, action))
        state.apply_action(action)
    return words


def _skip_to_standard_play(dialect: PgnDialect, state: Any, actions: list[int]) -> list[str]:
    """Play `actions` past the last one that readers would refuse, and return them as a comment."""
    replay = state.clone()
    count = 0
    for number, action in enumerate(actions, 1):
        if not dialect.is_standard(replay, action):
            count = number
        replay.apply_action(action)
    if count == 0:
        return []
    names = []
    for _ in range(count):
        names.append(dialect.pgn_move(state, actions[0]))
        state.apply_action(actions.pop(0))
    return [_comment(f"After {' '.join(names)}, of which only OpenSpiel allows the last.")]


def _comment(text: str) -> str:
    return "{" + text + "}"


def _escaped(value: object) -> str:
    return re.sub(r'(["\\])', r"\\\1", printable(str(value)))
