"""The states of a `Rules` game. They move by the same steps as the searches."""

import operator
import pickle
from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any, Self

import numpy as np

from plywise.core.errors import IllegalMoveError, quoted
from plywise.core.jit import Ints, Records, call_at, kernel
from plywise.games.protocol import CHANCE, OVER
from plywise.games.states.common_methods import CommonMethods

from .interpreted import InterpretedRules, Position, copy_of
from .loading import runner_of
from .methods import in_python
from .steps import Answer

_TURN, _VALUE = 0, 1  # A position's first two words hold these, and the game's fields follow.
_NO_ROUTINE = 0  # It stands for the address of a routine that the game lacks.


class RulesState(CommonMethods):
    """A state of compiled rules, whose position is the record in `words`.

    Each move replaces `words` and never changes it, so clones can share it.
    """

    def __init__(self, runner: Any, words: Ints, history: Sequence[int] = ()) -> None:
        self.game = runner.rules
        self.runner = runner
        self._history = tuple(history)
        self._arrive(words)

    def _arrive(self, words: Ints) -> None:
        """Make `words` this state's position, and list its moves."""
        turn, scratch = self.runner.run("list_moves", words)
        count = 0 if turn == OVER else scratch.head["count"][0]
        self.words = words
        self._turn: int = turn
        self._actions: list[int] = scratch.moves[:count].tolist()
        self._probabilities: list[float] = (
            scratch.probabilities[:count].tolist() if turn == CHANCE else []
        )

    @property
    def now(self) -> Any:
        """A copy of the position, as the rules' methods get it."""
        fields = self.runner.layout.unpacked(self.words)
        for name, kind in self.runner.enums.items():
            fields[name] = next((member for member in kind if member == fields[name]), fields[name])
        return SimpleNamespace(**fields)

    def answer(self, routine: str, argument: int = 0, seed: int = 0) -> Answer:
        """What a routine of `steps` gives here."""
        return self.runner.answer(routine, self.words, argument, seed)  # type: ignore[no-any-return]

    def current_player(self) -> int:
        return self._turn

    def legal_actions(self, player: int | None = None) -> list[int]:
        return self._actions.copy() if player in (None, self._turn) else []

    def chance_outcomes(self) -> list[tuple[int, float]]:
        return list(zip(self._actions, self._probabilities, strict=False))

    def apply_action(self, action: int) -> None:
        action = operator.index(action)
        if action not in self._actions:
            raise IllegalMoveError(f"Action {action} is not one of {quoted(self._actions)}.")
        self._arrive(self._advanced(action))
        self._history += (action,)

    def _advanced(self, action: int) -> Any:
        words = self.words.copy()
        self.runner.run("advance", words, action)
        return words

    def after(self, actions: Sequence[int]) -> "RulesState | None":
        """The state after many moves, which are played in one call, or None if one is not legal."""
        runner = self.runner
        words = self.words.copy()
        _, scratch = runner.run("list_moves", words)
        can_test_one_move = not runner.mode.guarded and getattr(self.game, "allows_action", None)
        is_legal = runner.address("is_legal") if can_test_one_move else _NO_ROUTINE
        routines = runner.address("advance"), runner.address("list_moves"), is_legal
        if not _replay(routines, words, scratch.head, scratch.moves, np.array(actions, np.int64)):
            return None
        return RulesState(runner, words, (*self._history, *actions))

    def returns(self) -> list[float]:
        lead = 2 * self._value() - 1 if self._turn == OVER else 0.0
        return [lead, 0.0 - lead]  # Negating it would make a draw -0.0.

    def _value(self) -> float:
        return float(self.words.view(np.float64)[_VALUE])

    def history(self) -> list[int]:
        return list(self._history)

    def position_key(self) -> bytes:
        return self.words.tobytes()

    def action_to_string(self, *player_and_action: int) -> str:
        action = player_and_action[-1]
        move_name = self.runner.offers.get("move_name")
        return str(in_python(move_name, self.now, action) if move_name else action)

    def __getattr__(self, name: str) -> Any:
        """A state has `cells` only if its game has."""
        if name == "cells" and "cells" in self.runner.offers:
            return lambda: in_python(self.game.cells, self.now)
        raise AttributeError(f"The state of a Rules game has no attribute {name!r}.")

    def __str__(self) -> str:
        if "picture" in self.runner.offers:
            return str(in_python(self.game.picture, self.now))
        lines = []
        with np.printoptions(linewidth=100):
            for name, value in vars(self.now).items():
                if name not in ("turn", "value"):
                    is_grid = getattr(value, "ndim", 0) > 1
                    lines.append(f"{name}:\n{value}" if is_grid else f"{name}: {value}")
        return "\n".join(lines)

    def __reduce__(self) -> tuple[Any, ...]:
        return state_with, (self.game, vars(self.now), self._history)


class InterpretedState(RulesState):
    """A state of rules that run as Python, whose `words` is the position object itself.

    Clones share the position until one of them makes a move.
    """

    words: Any
    _is_shared = False

    def __init__(self, runner: InterpretedRules, now: Any, history: Sequence[int] = ()) -> None:
        self.scratch = runner.new_scratch()
        super().__init__(runner, now, history)

    def _arrive(self, words: Any) -> None:
        scratch = self.scratch
        turn = self._turn = self.runner.run("list_moves", words, scratch)
        self.words = words
        self._actions = [] if turn == OVER else scratch.moves[: scratch.count].tolist()
        self._probabilities = (
            scratch.probabilities[: scratch.count].tolist() if turn == CHANCE else []
        )

    @property
    def now(self) -> Any:
        return SimpleNamespace(**vars(copy_of(self.words)))

    def own_position(self) -> Any:
        """The position, for this state alone to change."""
        if self._is_shared:
            self.words = copy_of(self.words)
            self._is_shared = False
        return self.words

    def clone(self) -> Self:
        self._is_shared = True
        return super().clone()

    def _advanced(self, action: int) -> Any:
        now = self.own_position()
        self.runner.run("advance", now, self.scratch, action)
        return now

    def _value(self) -> float:
        return float(self.words.value)

    def position_key(self) -> bytes:
        """Equal positions may pickle differently, but different ones never pickle alike."""
        try:
            return pickle.dumps(vars(self.words))
        except Exception:
            return pickle.dumps(self._history)

    def __getattr__(self, name: str) -> Any:
        if name == "promising_actions" and "promising_moves" in self.runner.offers:
            return lambda: self.answer("list_promising").moves
        return super().__getattr__(name)


def initial_state(rules: Any) -> RulesState:
    runner = runner_of(rules)
    if isinstance(runner, InterpretedRules):
        return InterpretedState(runner, runner.first_position())
    return RulesState(runner, runner.start.copy())


def state_with(rules: Any, fields: Mapping[str, Any], history: Sequence[int]) -> RulesState:
    """The first position of `rules`, with other values in `fields`."""
    runner = runner_of(rules)
    if isinstance(runner, InterpretedRules):
        now = Position(**vars(runner.first_position()) | dict(fields))
        return InterpretedState(runner, now, history)
    return RulesState(runner, runner.layout.packed(fields, runner.start), history)


@kernel
def _replay(
    routines: tuple[int, int, int], words: Ints, scratch: Records, moves: Ints, line: Ints
) -> bool:
    """Play the actions of `line`, and say whether all were legal. The first moves are listed."""
    advance, list_moves, is_legal = routines
    for action in line:
        if is_legal != _NO_ROUTINE:
            if not call_at(is_legal, words, scratch, action):
                return False
            call_at(advance, words, scratch, action)
        else:
            if words[_TURN] == OVER or not _is_listed(action, moves, scratch[0].count):
                return False
            call_at(advance, words, scratch, action)
            call_at(list_moves, words, scratch, 0)
    return True


def _is_listed(action: int, moves: Ints, count: int) -> bool:
    for index in range(count):  # noqa: SIM110 - Numba cannot compile a generator here.
        if moves[index] == action:
            return True
    return False
