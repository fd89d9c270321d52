"""A game's rules as machine code, with the memory that it works on."""

import contextlib
import math
import threading
from collections.abc import Mapping
from numbers import Integral
from time import perf_counter
from typing import Any

import numpy as np

from plywise.core.errors import GameError, OutOfTimeError, PlywiseError, quoted
from plywise.core.jit import Floats, Ints, Records, Routines, call_at, compiling_for, kernel
from plywise.core.rng import new_rng
from plywise.core.users_code import describe
from plywise.games.protocol import CHANCE, OVER

from .steps import PARAMETERS, SCRATCH, SCRATCH_FIELDS, Steps, described, explained

MAX_BRANCHING = 1_000_000
MAX_POSITION_BYTES = 2**20
_SPARE_MOVES = 4096  # so that too many moves are counted, and not just an index off an array
_TRIAL_GAMES, _TRIAL_MOVES = 30, 2000


class Scratch:
    """Where routines leave their answers: a header, and views of the moves and odds behind it."""

    def __init__(self, layout: np.dtype[Any]) -> None:
        whole = np.zeros(1, layout)
        self.head: Records = whole.view(np.uint8)[: SCRATCH.itemsize].view(SCRATCH)
        self.moves: Ints = whole["moves"][0]
        self.priors: Floats = whole["priors"][0]
        self.head["deadline"] = math.inf


class CompiledRules(threading.local):
    """A position is an array of words that holds a record: `turn`, `value` and the fields."""

    # Threads share what is in slots, and nothing else.
    __slots__ = ("_routines", "_scratch_layout", "guarded", "layout", "offers", "rules", "start")

    def __init__(self) -> None:
        self.scratch: Scratch | None = None  # each thread has its own

    def set_up(self, rules: Any, guarded: bool) -> "CompiledRules":
        _check_definition(rules)
        self.rules, self.guarded = rules, guarded
        self.layout, self.start = _first_position(rules)
        room = rules.branching + (_SPARE_MOVES if guarded else 8)
        self._scratch_layout = np.dtype(
            [*SCRATCH_FIELDS, ("moves", "i8", room), ("priors", "f8", room)]
        )
        steps = Steps(rules)
        self.offers = steps.offers
        self._routines = Routines(steps, (self.layout, self._scratch_layout), guarded)
        return self

    def address(self, routine: str) -> int:
        try:
            # A user's roll-outs spend nearly all their time in the loops of `legal`.
            with compiling_for(game=self.rules):
                return self._routines.address(routine, self.guarded and routine == "play_randomly")
        except GameError as error:
            raise explained(error, self.offers) from error.__cause__

    def rollout_address(self, kind: str) -> int:
        """Of a routine, or for `random` and `informed` the best that the game allows."""
        if kind == "informed" and "informed_rollout" in self.offers:
            kind = "informed_rollout"
        elif kind == "informed" and self.offers.keys() & {"informed_move", "promising_moves"}:
            kind = "play_informed"
        elif kind in ("random", "informed"):
            kind = "random_rollout" if "random_rollout" in self.offers else "play_randomly"
        return self.address(kind)

    def new_scratch(self) -> Scratch:
        return Scratch(self._scratch_layout)

    def run(self, routine: str, words: Ints, argument: int = 0) -> tuple[int, Scratch]:
        """Call a routine from Python. Returns the turn, and the desk with the rest."""
        scratch = self.scratch = self.scratch or self.new_scratch()
        return _call(self.address(routine), words, scratch.head, argument), scratch

    def words_of(self, fields: Mapping[str, Any]) -> Ints:
        """The first position, with other values in `fields`."""
        words = self.start.copy()
        record = words.view(self.layout)
        for name, value in fields.items():
            record[name] = value
        return words

    def try_out(self, games: int, moves: int, seed: int = 0, seconds: float = 0.05) -> None:
        """Play random games, in which the guards raise any mistake."""
        self.address("play_randomly")
        scratch = self.scratch = self.new_scratch()
        scratch.head["rng"], until = new_rng(seed), perf_counter() + seconds
        scratch.head["deadline"] = until
        with contextlib.suppress(OutOfTimeError):
            for _ in range(games):
                if perf_counter() < until:
                    self.run("play_randomly", self.start.copy(), moves)
        self.scratch = None

    def serves(self, rules: Any) -> bool:
        """False for a copy of the rules, and once a user's have been changed in memory."""
        if self.rules is not rules or not self.guarded:
            return self.rules is rules
        layout, self.start = _first_position(rules)
        current = {name: getattr(rules, name, None) for name in self.offers}
        return layout == self.layout and current == self.offers and not self._routines.outdated()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()  # addresses mean nothing in another process

    def __deepcopy__(self, memo: object) -> None:
        return None


def compiled_rules_of(rules: Any) -> CompiledRules:
    """Compiled at first use, when a user's rules also get a short trial."""
    compiled_rules = vars(rules).get("_compiled_rules")
    if not isinstance(compiled_rules, CompiledRules) or not compiled_rules.serves(rules):
        compiled_rules = CompiledRules().set_up(rules, bool(rules.check_bounds))
        for routine in ("list_moves", "advance"):
            compiled_rules.address(routine)
        if compiled_rules.guarded:
            with compiling_for(game=rules):
                compiled_rules.try_out(_TRIAL_GAMES, _TRIAL_MOVES)
        vars(rules)["_compiled_rules"] = compiled_rules
    return compiled_rules


@kernel
def _call(address: int, words: Ints, scratch: Records, argument: int) -> int:
    return call_at(address, words, scratch, argument)


def _check_definition(rules: Any) -> None:
    name = type(rules).__name__
    for method in ("start", "legal", "play"):
        if getattr(getattr(rules, method), "__qualname__", f"Rules.{method}") == f"Rules.{method}":
            raise GameError(f"{name} lacks {method}({', '.join(['self', *PARAMETERS[method]])}).")
    branching = getattr(rules, "branching", None)
    if not isinstance(branching, Integral) or not 1 <= int(branching) <= MAX_BRANCHING:
        raise GameError(
            f"{name} must set self.branching, the most legal moves in any position, to a whole "
            f"number from 1 to {MAX_BRANCHING:,}, not {quoted(branching)}."
        )


def _first_position(rules: Any) -> tuple[np.dtype[Any], Ints]:
    try:
        given = rules.start()
    except PlywiseError:
        raise
    except Exception as error:
        raise GameError(f"{described(rules.start)} failed with {describe(error)}") from error
    try:
        fields = _fields_from(given)
    except ValueError as error:
        raise GameError(f"{described(rules.start)} {error}") from None
    packed = np.dtype([(name, a.dtype, a.shape) for name, a in fields.items()], align=True)
    if packed.itemsize > MAX_POSITION_BYTES:
        raise GameError(f"{described(rules.start)} gives more than the limit of 1 MB.")
    record = np.zeros(1, packed)
    for name, array in fields.items():
        record[name] = array
    return packed, record.view(np.int64)


def _fields_from(given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise ValueError(f"must return a dict of the position's fields, not {quoted(given)}.")
    turn, value = given.get("turn", 0), given.get("value", 0.5)
    if not isinstance(turn, Integral) or turn not in (0, 1, CHANCE, OVER):
        raise ValueError(f"gives the turn {quoted(turn)}, not 0, 1, CHANCE or OVER.")
    if not isinstance(value, int | float | np.number) or not 0 <= value <= 1:
        raise ValueError(f"gives the value {quoted(value)}, not a number from 0 to 1.")
    fields = {"turn": np.array(turn, np.int64), "value": np.array(value, np.float64)}
    for name, content in given.items():
        try:
            array = np.asarray(content)
        except ValueError:
            array = np.array(None)
        fits = array.dtype.kind in "biuf" and array.dtype.name not in ("float16", "float128")
        if not (isinstance(name, str) and name.isidentifier() and fits and array.size):
            raise ValueError(
                f"gives {name!r}: {quoted(content)}. A field has a name, and is a number of up to "
                "64 bits or an array of them that is not empty."
            )
        fields.setdefault(name, array)
    return fields
