"""Stored games as frames for the report's replay."""

import contextlib
import functools
import heapq
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from plywise.core.errors import PlywiseError
from plywise.core.specs import parse_spec
from plywise.games.loading import load_game
from plywise.games.protocol import with_seed
from plywise.games.records.positions import start_state
from plywise.games.states.moves import actions_of
from plywise.games.views.browser.frames import board_of
from plywise.games.views.pictures import plain_picture
from plywise.games.views.view import view_of
from plywise.tournaments.records import GameRecord

from .endings import loser_of

MAX_REPLAYS = 300
_MAX_CELLS = 12_000_000  # A page draws this many. In a drawing as text, each character counts.
_KEPT = ("game", "budget", "players", "returns", "termination", "reason", "position")
_BY_MOVE = ("moves", "movers", "stops", "seconds", "rollouts", "values")


def replays(records: Iterable[GameRecord]) -> list[dict[str, Any]]:
    """Some of the games, in their stored order, with rare results and endings among them."""
    chosen = {}
    room = _MAX_CELLS
    for *_, index, record in heapq.nsmallest(MAX_REPLAYS, _ranked(records)):
        chosen[index], cells = _replay(record)
        room -= cells
        if room <= 0:
            break
    return [chosen[index] for index in sorted(chosen)]


def _ranked(records: Iterable[GameRecord]) -> Iterator[tuple[int, bool, int, GameRecord]]:
    """The first game of each kind comes before the second of any."""
    seen: Counter[tuple[Any, ...]] = Counter()
    for index, record in enumerate(records):
        loser = loser_of(record)
        winner = None if loser is None else record["players"][1 - loser]
        kind = record["game"], frozenset(record["players"]), winner, record["termination"]
        seen[kind] += 1
        yield seen[kind], record["termination"] == "normal", index, record


def _replay(record: GameRecord) -> tuple[dict[str, Any], int]:
    """A game as the page's script takes it, and the number of cells that were drawn."""
    replay = {key: record.get(key) for key in (*_KEPT, *_BY_MOVE)}
    replay["names"] = [str(action) for action in record["moves"]]
    cells = 0
    if game := _trusted_game(record["game"]):
        with contextlib.suppress(PlywiseError):
            start = start_state(with_seed(game, record.get("seed", 0)), record.get("position"))
            drawn, cells = _drawn(start, record["moves"])
            replay |= drawn
    return replay, cells


@functools.cache
def _trusted_game(name: str) -> Any:
    """The game, unless loading it would run code that someone else's folder names."""
    with contextlib.suppress(PlywiseError):
        if not name.startswith("<") and not parse_spec(name).names_users_code:
            return load_game(name)
    return None


def _drawn(start: Any, moves: list[int]) -> tuple[dict[str, Any], int]:
    """The moves' names and the drawings, with their size. Illegal moves give nothing."""
    view = view_of(start)
    state = start.clone()
    first = view.draw(start)
    pictures = [plain_picture(start)]
    cells_per_position = len(first.rows) * len(first.rows[0]) if first else len(pictures[0])
    cells = cells_per_position * (len(moves) + 1)
    names = []
    for action in moves:
        if state.is_terminal() or action not in actions_of(state):
            return {}, 0
        names.append(view.name(state, action))
        state.apply_action(action)
        if not first and cells <= _MAX_CELLS:
            pictures.append(plain_picture(state))
    if cells > _MAX_CELLS:
        return {"names": names}, cells
    if first:
        board = board_of(first, filter(None, view.diagrams(start, moves)))
        return {"names": names, "board": board}, cells
    return {"names": names, "pictures": pictures if any(pictures) else None}, cells
