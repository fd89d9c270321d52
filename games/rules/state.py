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


class RulesState(CommonMethods):
    """`words` is replaced by each move and never changed, so clones share it."""

    def __init__(self, runner: Any, words: Ints, history: Sequence[int] = ()) -> None:
        self.game, self.runner = runner.rules, runner
        self._history = tuple(history)
        self._arrive(words)

    def _arrive(self, words: Ints) -> None:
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
        self.runner.run("advance", words := self.words.copy(), action)
        return words

    def after(self, actions: Sequence[int]) -> "RulesState | None":
        """The state after many moves, in one call; None if one of them is not legal."""
        words, runner = self.words.copy(), self.runner
        scratch = runner.run("list_moves", words)[1]
        quick = not runner.mode.guarded and getattr(self.game, "allows_action", None)
        is_legal = runner.address("is_legal") if quick else 0
        routines = runner.address("advance"), runner.address("list_moves"), is_legal
        if not _replay(routines, words, scratch.head, scratch.moves, np.array(actions, np.int64)):
            return None
        return RulesState(runner, words, (*self._history, *actions))

    def returns(self) -> list[float]:
        lead = 2 * float(self.words.view(np.float64)[1]) - 1 if self._turn == OVER else 0.0
        return [lead, 0.0 - lead]

    def history(self) -> list[int]:
        return list(self._history)

    def position_key(self) -> bytes:
        return self.words.tobytes()

    def action_to_string(self, *player_and_action: int) -> str:
        name, action = self.runner.offers.get("move_name"), player_and_action[-1]
        return str(in_python(name, self.now, action) if name else action)

    def __getattr__(self, name: str) -> Any:
        """A state has `cells` only if its game has."""
        if name == "cells" and "cells" in self.runner.offers:
            return lambda: in_python(self.game.cells, self.now)
        raise AttributeError(f"The state of a Rules game has no attribute {name!r}.")

    def __str__(self) -> str:
        if "picture" in self.runner.offers:
            return str(in_python(self.game.picture, self.now))
        fields = list(vars(self.now).items())[2:]
        with np.printoptions(linewidth=100):
            return "\n".join(
                f"{k}:{chr(10) if getattr(v, 'ndim', 0) > 1 else ' '}{v}" for k, v in fields
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return state_with, (self.game, vars(self.now), self._history)


class InterpretedState(RulesState):
    """`words` is the position itself. It is copied at the first move after a clone."""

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
            self.words, self._is_shared = copy_of(self.words), False
        return self.words

    def clone(self) -> Self:
        self._is_shared = True
        return super().clone()

    def _advanced(self, action: int) -> Any:
        self.runner.run("advance", now := self.own_position(), self.scratch, action)
        return now

    def returns(self) -> list[float]:
        lead = 2 * float(self.words.value) - 1 if self._turn == OVER else 0.0
        return [lead, 0.0 - lead]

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
    advance, list_moves, is_legal = routines
    for action in line:
        legal = is_legal != 0 and call_at(is_legal, words, scratch, action) != 0
        for index in range(scratch[0].count if words[0] != OVER and not is_legal else 0):
            legal |= moves[index] == action
        if not legal:
            return False
        call_at(advance, words, scratch, action)
        if not is_legal:
            call_at(list_moves, words, scratch, 0)
    return True
