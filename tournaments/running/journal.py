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
STOPS = ("budget", "confident", "proved", "forced", "chance", "opening")

_WATCH = struct.Struct("dqq")  # deadline, the seat whose code is running, moves so far
_GAME = struct.Struct("dd??6x")  # the least and greatest payoff, and the flags of `describe_game`
_MOVE = struct.Struct("qqdqqd")  # action, mover, seconds, roll-outs, stop, value or NaN
_MOVES_START = _WATCH.size + _GAME.size
_SIZE = _MOVES_START + 2_000_000 * _MOVE.size  # sparse: only written pages take room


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
        self.warnings: list[list[str]] = [[], []]  # of each seat; only the worker knows them

    def reset(self) -> None:
        self.length, self.warnings = 0, [[], []]
        self.watch(REFEREE, math.inf)

    def describe_game(
        self, utilities: tuple[float, float], *, seeded_layout: bool, interpreted: bool
    ) -> None:
        _GAME.pack_into(self._memory, _WATCH.size, *utilities, seeded_layout, interpreted)

    def watch(self, seat: int, seconds: float) -> None:
        """Say whose code runs now, and how long it may take."""
        # Assigning finished bytes, since pack_into first clears what the supervisor may be reading.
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

    def watched(self) -> tuple[float, int, int]:
        """The deadline, the seat and the number of moves."""
        return _WATCH.unpack_from(self._memory)

    @property
    def idle(self) -> bool:
        """Whether the worker is between two jobs."""
        return self.watched()[0] == math.inf

    def record(self, match: Match, returns: list[float], termination: str) -> GameRecord:
        """The game as it is stored."""
        end = _MOVES_START + self.watched()[2] * _MOVE.size
        moves = list(_MOVE.iter_unpack(self._memory[_MOVES_START:end]))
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
            "moves": [move[0] for move in moves],
            "movers": [move[1] for move in moves],
            "seconds": [round(move[2], 6) for move in moves],
            "rollouts": [move[3] for move in moves],
            "stops": [STOPS[move[4]] for move in moves],
            "values": [round(move[5], 4) if math.isfinite(move[5]) else None for move in moves],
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
