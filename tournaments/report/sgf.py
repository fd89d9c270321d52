"""A stored game in the Smart Game Format, version 4."""

import re
import textwrap
from typing import Any

from plywise.core.errors import printable
from plywise.games.records.stones import BLACK, WHITE, StonesDialect
from plywise.tournaments.records import GameRecord

from .endings import UNFINISHED, ending_of, event_of, loser_of

_MARKS = {"resignation": "R", "time": "T"}  # and F for any other forfeit


def write_sgf(
    dialect: StonesDialect, record: GameRecord, state: Any, extra_tags: dict[str, str] | None = None
) -> str:
    """One game tree, whose legal moves start from `state`. Such trees in a row are a collection."""
    set_up = _set_up(dialect, state)
    nodes = []
    for action in record["moves"]:
        if (move := dialect.sgf_move(action)) is not None:
            nodes.append(f";{'BW'[state.current_player()]}[{move}]")
        state.apply_action(action)
    properties = {
        "FF": 4,
        "GM": dialect.sgf_number,
        "CA": "UTF-8",
        "SZ": dialect.rows
        if dialect.rows == dialect.columns
        else f"{dialect.columns}:{dialect.rows}",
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
    return f"(;{root}{set_up}\n{textwrap.fill(' '.join(nodes), 79, break_on_hyphens=False)})\n"


def _set_up(dialect: StonesDialect, state: Any) -> str:
    """The stones that stand before the first move, and who moves."""
    stones, text = dialect.stones(state), ""
    for colour, name in (BLACK, "AB"), (WHITE, "AW"):
        points = "".join(f"[{dialect.sgf_move(cell)}]" for cell in stones if stones[cell] == colour)
        text += points and name + points
    return text and f"{text}PL[{'BW'[state.current_player()]}]"


def _result(dialect: StonesDialect, record: GameRecord, last: Any) -> str:
    if record["termination"] == UNFINISHED:
        return ""
    if (loser := loser_of(record)) is None:
        return "0"
    if record["termination"] == "normal":
        return dialect.result(last)
    return f"{'WB'[loser]}+{_MARKS.get(record['termination'], 'F')}"


def _escaped(value: object) -> str:
    return re.sub(r"([\]\\])", r"\\\1", printable(str(value)))
