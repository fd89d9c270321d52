"""The game in progress, in memory that a worker shares with its supervisor.

Writing costs no system call, and what is written outlives a worker that hangs or dies.
"""

import math
import mmap
import os
import struct
import time
from typing import NamedTuple

from plywise.tournaments.records import GameRecord

from .schedule import Match

REFEREE = -1  # in place of a seat
AGENTS_STOPS = ("budget", "confident", "proved", "forced")
STOPS = (*AGENTS_STOPS, "chance", "opening")

_WATCH = struct.Struct("dqq")  # the fields of `Watch`
_GAME = struct.Struct("dd??6x")  # the least and greatest payoff, and the flags of `describe_game`
_MOVE = struct.Struct("qqdqqd")  # the fields of `_Move`
_MOVES_START = _WATCH.size + _GAME.size
_SIZE = _MOVES_START + 2_000_000 * _MOVE.size  # Only the pages that are written take room.


class Watch(NamedTuple):
    """What the supervisor keeps an eye on."""

    deadline: float  # on the clock of `time.monotonic`
    seat: int  # whose code is running
    moves: int


class _Move(NamedTuple):
    action: int
    mover: int
    seconds: float
    rollouts: int
    stop: int  # an index into STOPS
    value: float  # NaN if the agent gave none


class Forfeit(NamedTuple):
    seat: int
    termination: str
    reason: str
    traceback: str | None = None


class Journal:
    def __init__(self, descriptor: int) -> None:
        os.ftruncate(descriptor, _SIZE)
        self._memory = mmap.mmap(descriptor, _SIZE)
        self.length = 0
        self.warnings: list[list[str]] = [[], []]  # Only the worker knows each seat's warnings.

    def reset(self) -> None:
        self.length = 0
        self.warnings = [[], []]
        self.watch(REFEREE, math.inf)

    def describe_game(
        self, utilities: tuple[float, float], *, seeded_layout: bool, interpreted: bool
    ) -> None:
        _GAME.pack_into(self._memory, _WATCH.size, *utilities, seeded_layout, interpreted)

    def watch(self, seat: int, seconds: float) -> None:
        """Say whose code runs now, and how long it may take."""
        # `pack_into` would first clear what the supervisor may be reading, so bytes are assigned.
        self._memory[: _WATCH.size] = _WATCH.pack(time.monotonic() + seconds, seat, self.length)

    def add(
        self,
        action: int,
        mover: int,
        stop: str,
        seconds: float = 0,
        rollouts: int = 0,
        value: float | None = None,
    ) -> None:
        offset = _MOVES_START + self.length * _MOVE.size
        move = action, mover, seconds, rollouts, STOPS.index(stop)
        _MOVE.pack_into(self._memory, offset, *move, math.nan if value is None else value)
        self.length += 1

    def watched(self) -> Watch:
        return Watch(*_WATCH.unpack_from(self._memory))

    @property
    def idle(self) -> bool:
        """Whether the worker is between two jobs."""
        return self.watched().deadline == math.inf

    def record(self, match: Match, returns: list[float], termination: str) -> GameRecord:
        """The game as it is stored."""
        end = _MOVES_START + self.watched().moves * _MOVE.size
        moves = [_Move(*fields) for fields in _MOVE.iter_unpack(self._memory[_MOVES_START:end])]
        _, _, seeded_layout, interpreted = _GAME.unpack_from(self._memory, _WATCH.size)
        return {
            "id": match.id,
            "game": match.game.name,
            "budget": str(match.control),
            "pair": match.pair,
            "players": [player.label for player in match.players],
            "returns": returns,
            "termination": termination,
            "forfeit": None,
            "reason": None,
            "traceback": None,
            "seed": match.seed,
            "seeded_layout": seeded_layout,
            "interpreted": interpreted,
            "agent_seeds": list(match.agent_seeds),
            "position": match.opening.position,
            "moves": [move.action for move in moves],
            "movers": [move.mover for move in moves],
            "seconds": [round(move.seconds, 6) for move in moves],
            "rollouts": [move.rollouts for move in moves],
            "stops": [STOPS[move.stop] for move in moves],
            "values": [
                round(move.value, 4) if math.isfinite(move.value) else None for move in moves
            ],
            **({"warnings": self.warnings} if any(self.warnings) else {}),
        }

    def loss_for(self, seat: int) -> list[float]:
        """The payoffs of a game that `seat` gives up."""
        low, high, *_ = _GAME.unpack_from(self._memory, _WATCH.size)
        return [high, low] if seat else [low, high]

    def forfeit(self, match: Match, forfeit: Forfeit) -> GameRecord:
        seat, termination, reason, traceback = forfeit
        record = self.record(match, self.loss_for(seat), termination)
        return {**record, "forfeit": seat, "reason": reason, "traceback": traceback}

    def close(self) -> None:
        self._memory.close()
