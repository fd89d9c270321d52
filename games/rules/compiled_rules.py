"""A game's rules as machine code, with the memory that it works on."""

import enum
import math
import threading
from time import perf_counter
from types import SimpleNamespace
from typing import Any

import numpy as np

from plywise.core.compiler.job import Mode
from plywise.core.compiler.layout import Layout
from plywise.core.errors import GameError, OutOfTimeError
from plywise.core.jit import Floats, Ints, Records, Routines, call_routine, compiling_for

from .methods import first_fields
from .steps import SCRATCH, SCRATCH_FIELDS, SCRATCH_LISTS, SPARE_MOVES, Answer, Steps, answer_from

_BLANK = np.zeros((), SCRATCH)
_BLANK["deadline"] = math.inf
_UNGUARDED_SPARE_MOVES = 8  # The lists of unguarded rules have so much room beyond `branching`.


class Scratch:
    """Where routines leave their answers: a header, and views of the lists behind it."""

    def __init__(self, layout: np.dtype[Any]) -> None:
        whole = np.zeros(1, layout)
        self.head: Records = whole.view(np.uint8)[: SCRATCH.itemsize].view(SCRATCH)
        self.moves: Ints = whole["moves"][0]
        self.probabilities: Floats = whole["probabilities"][0]
        self.merits: Floats = whole["merits"][0]
        self.head["deadline"] = math.inf


class CompiledRules(threading.local):
    """Runs the rules' routines on positions, which are arrays of 64-bit words.

    The words hold a record of `turn`, `value` and the game's fields.
    """

    # Threads share what is in slots, and nothing else. Each thread runs `__init__` again, so the
    # shared parts are made by `set_up`.
    __slots__ = (
        "_routines",
        "_scratch_layout",
        "always_lists",
        "enums",
        "layout",
        "mode",
        "offers",
        "rules",
        "start",
    )

    def __init__(self) -> None:
        self.scratch: Scratch | None = None  # Each thread has its own.

    def set_up(self, steps: Steps, layout: Layout, mode: Mode) -> "CompiledRules":
        self.rules = steps.rules
        self.offers = steps.offers
        self.always_lists = steps.always_lists
        self.layout = layout
        self.mode = mode
        first = first_fields(self.rules)
        self.start = layout.packed(first)
        # The record holds these fields as plain integers, and a state turns them back.
        self.enums = {
            name: type(value)
            for name, value in first.items()
            if isinstance(value, enum.IntEnum | enum.IntFlag)
        }
        room = steps.branching + (SPARE_MOVES if mode.guarded else _UNGUARDED_SPARE_MOVES)
        lists = [(name, kind, room) for name, kind in SCRATCH_LISTS.items()]
        self._scratch_layout = np.dtype([*SCRATCH_FIELDS, *lists])
        position = layout if mode.python else layout.dtype
        self._routines = Routines(steps, (position, self._scratch_layout), mode)
        return self

    def address(self, routine: str) -> int:
        """Where a routine's machine code is. The first call compiles it."""
        # A user's roll-outs spend nearly all their time in the loops of `legal`.
        unrolled = self.mode.python and routine == "play_randomly"
        with compiling_for(game=self.rules):
            return self._routines.address(routine, unrolled=unrolled)

    def new_scratch(self) -> Scratch:
        return Scratch(self._scratch_layout)

    def run(self, routine: str, words: Ints, argument: int = 0) -> tuple[int, Scratch]:
        """Call a routine from Python. Returns the turn, and the scratch with the rest."""
        scratch = self.scratch = self.scratch or self.new_scratch()
        return call_routine(self.address(routine), words, scratch.head, argument), scratch

    def answer(self, routine: str, words: Ints, argument: int = 0, seed: int = 0) -> Answer:
        """What a routine gives for a copy of the position."""
        words = words.copy()
        scratch = self.scratch = self.scratch or self.new_scratch()
        scratch.head[0] = _BLANK
        scratch.head["rng"] = seed
        if routine == "rate_moves":
            self.run("list_moves", words)
        turn, _ = self.run(routine, words, argument)
        head = SimpleNamespace(**dict(zip(SCRATCH.names or (), scratch.head[0], strict=True)))
        return answer_from(routine, turn, head, scratch)

    def failing_seed(self, games: int, moves: int, seconds: float) -> int | None:
        """The seed of the first random game in which the guards find a mistake, if there is one."""
        self.address("play_randomly")  # It is compiled before the clock starts.
        scratch = self.new_scratch()
        deadline = perf_counter() + seconds
        scratch.head["deadline"] = deadline
        for seed in range(games):
            scratch.head["rng"] = seed
            try:
                call_routine(self.address("play_randomly"), self.start.copy(), scratch.head, moves)
            except GameError:
                return seed
            except OutOfTimeError:
                break
            if perf_counter() > deadline:
                break
        return None
