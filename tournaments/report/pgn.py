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


def write_pgn(
    dialect: PgnDialect, record: GameRecord, state: Any, extra_tags: dict[str, str] | None = None
) -> str:
    """The game, whose legal moves start from `state`, followed by an empty line."""
    actions, white, loser = list(record["moves"]), dialect.white, loser_of(record)
    while actions and state.is_chance_node():  # the shuffle of the first rank
        state.apply_action(actions.pop(0))
    words = _skip_to_standard_play(dialect, state, actions)
    result = "1/2-1/2" if loser is None else "0-1" if loser == white else "1-0"
    result = "*" if record["termination"] == UNFINISHED else result
    tags = {
        "Event": event_of(record),
        "Site": "?",
        "Date": "????.??.??",
        "Round": record["pair"] + 1 if "pair" in record else "-",
        "White": record["players"][white],
        "Black": record["players"][1 - white],
        "Result": result,
        "Termination": _TERMINATIONS.get(record["termination"], "abandoned"),
        "Variant": dialect.pgn_variant(),
        **(extra_tags or {}),
    }
    if dialect.uci_position(state) != "startpos":
        tags |= {"SetUp": "1", "FEN": dialect.fen(state)}
    number = int(dialect.fen(state).split()[-1])
    for index, action in enumerate(actions):
        whites_turn = state.current_player() == white
        if whites_turn or not index:
            words.append(f"{number}{'.' if whites_turn else '...'}")
        words.append(dialect.pgn_move(state, action))
        state.apply_action(action)
        number += not whites_turn
    if ending := ending_of(record, ["White", "Black"] if white == 0 else ["Black", "White"]):
        # Braces would end the comment, and readers act on a line that starts with % or [.
        words.append(f"{{{ending.translate(str.maketrans('{}[]', '()()', '%'))}}}")
    header = "".join(f'[{name} "{_escaped(value)}"]\n' for name, value in tags.items() if value)
    return f"{header}\n{textwrap.fill(' '.join([*words, result]), 79, break_on_hyphens=False)}\n\n"


def _skip_to_standard_play(dialect: PgnDialect, state: Any, actions: list[int]) -> list[str]:
    """Play `actions` past the last one that readers would refuse, and return them as a comment."""
    replay, count = state.clone(), 0
    for number, action in enumerate(actions, 1):
        count = count if dialect.is_standard(replay, action) else number
        replay.apply_action(action)
    names = []
    for _ in range(count):
        names.append(dialect.pgn_move(state, actions[0]))
        state.apply_action(actions.pop(0))
    return [f"{{After {' '.join(names)}, of which only OpenSpiel allows the last.}}"] * bool(names)


def _escaped(value: object) -> str:
    return re.sub(r'(["\\])', r"\\\1", printable(str(value)))
