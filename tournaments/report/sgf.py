"""A stored game in the Smart Game Format, version 4."""

import re
import textwrap
from typing import Any

from plywise.core.errors import printable
from plywise.games.records.stones import BLACK, WHITE, StonesDialect
from plywise.tournaments.records import GameRecord

from .endings import UNFINISHED, ending_of, event_of, loser_of

_LETTERS = {BLACK: "B", WHITE: "W"}
_MARKS = {"resignation": "R", "time": "T"}  # Any other forfeit is marked F.
_LINE_WIDTH = 79


def write_sgf(
    dialect: StonesDialect, record: GameRecord, state: Any, extra_tags: dict[str, str] | None = None
) -> str:
    """One game tree, whose legal moves start from `state`. Such trees in a row are a collection."""
    set_up = _set_up(dialect, state)
    nodes = []
    for action in record["moves"]:
        if (move := dialect.sgf_move(action)) is not None:
            nodes.append(f";{_LETTERS[state.current_player()]}[{move}]")
        state.apply_action(action)
    is_square = dialect.rows == dialect.columns
    properties = {
        "FF": 4,
        "GM": dialect.sgf_number,
        "CA": "UTF-8",
        "SZ": dialect.rows if is_square else f"{dialect.columns}:{dialect.rows}",
        **dialect.sgf_properties(),
        "EV": event_of(record),
        "RO": record["pair"] + 1 if "pair" in record else None,
        "PB": record["players"][BLACK],
        "PW": record["players"][WHITE],
        "RE": _result(dialect, record, state),
        "GC": ending_of(record, ["Black", "White"]),
        **{name.upper(): value for name, value in (extra_tags or {}).items()},
    }
    root = "".join(f"{name}[{_escaped(value)}]" for name, value in properties.items() if value)
    moves = textwrap.fill(" ".join(nodes), _LINE_WIDTH, break_on_hyphens=False)
    return f"(;{root}{set_up}\n{moves})\n"


def _set_up(dialect: StonesDialect, state: Any) -> str:
    """The stones that stand before the first move, and who moves."""
    stones = dialect.stones(state)
    if not stones:
        return ""
    text = ""
    for colour, name in (BLACK, "AB"), (WHITE, "AW"):
        points = "".join(f"[{dialect.sgf_move(cell)}]" for cell in stones if stones[cell] == colour)
        if points:
            text += name + points
    return f"{text}PL[{_LETTERS[state.current_player()]}]"


def _result(dialect: StonesDialect, record: GameRecord, last: Any) -> str:
    if record["termination"] == UNFINISHED:
        return ""
    if (loser := loser_of(record)) is None:
        return "0"
    if record["termination"] == "normal":
        return dialect.result(last)
    winner = _LETTERS[1 - loser]
    mark = _MARKS.get(record["termination"], "F")
    return f"{winner}+{mark}"


def _escaped(value: object) -> str:
    return re.sub(r"([\]\\])", r"\\\1", printable(str(value)))
