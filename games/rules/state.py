"""The states of a `Rules` game. They move by the same machine code as the searches."""

import operator
from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from plywise.core.errors import IllegalMoveError, quoted
from plywise.core.jit import Ints, Records, call_at, kernel
from plywise.games.common_methods import CommonMethods
from plywise.games.protocol import CHANCE, OVER

from .compiled_rules import CompiledRules, compiled_rules_of


class RulesState(CommonMethods):
    """`words` is replaced by each move and never changed, so clones share it."""

    def __init__(
        self, compiled_rules: CompiledRules, words: Ints, history: Sequence[int] = ()
    ) -> None:
        self.game, self.compiled_rules = compiled_rules.rules, compiled_rules
        self._history = tuple(history)
        self._arrive(words)

    def _arrive(self, words: Ints) -> None:
        turn, scratch = self.compiled_rules.run("list_moves", words)
        count = 0 if turn == OVER else scratch.head["count"][0]
        self.words, self._turn = words, turn
        self._actions: list[int] = scratch.moves[:count].tolist()
        self._probabilities: list[float] = scratch.priors[:count].tolist() if turn == CHANCE else []

    @property
    def now(self) -> Any:
        """A copy of the position, as the rules' methods get it."""
        record = self.words.copy().view(self.compiled_rules.layout)
        fields = {name: record[name][0] for name in self.compiled_rules.layout.names or ()}
        return SimpleNamespace(**{k: v if v.ndim else v.item() for k, v in fields.items()})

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
        words = self.words.copy()
        self.compiled_rules.run("advance", words, action)
        self._arrive(words)
        self._history += (action,)

    def after(self, actions: Sequence[int]) -> "RulesState | None":
        """The state after many moves, in one call; None if one of them is not legal."""
        words, compiled_rules = self.words.copy(), self.compiled_rules
        scratch = compiled_rules.run("list_moves", words)[1]
        quick = not compiled_rules.guarded and hasattr(self.game, "allows_action")
        is_legal = compiled_rules.address("is_legal") if quick else 0
        routines = compiled_rules.address("advance"), compiled_rules.address("list_moves"), is_legal
        if not _replay(routines, words, scratch.head, scratch.moves, np.array(actions, np.int64)):
            return None
        return RulesState(compiled_rules, words, (*self._history, *actions))

    def returns(self) -> list[float]:
        lead = 2 * float(self.words.view(np.float64)[1]) - 1 if self._turn == OVER else 0.0
        return [lead, 0.0 - lead]

    def history(self) -> list[int]:
        return list(self._history)

    def position_key(self) -> bytes:
        return self.words.tobytes()

    def action_to_string(self, *player_and_action: int) -> str:
        name, action = self.compiled_rules.offers.get("move_name"), player_and_action[-1]
        return str(name(self.now, action) if name else action)

    def __getattr__(self, name: str) -> Any:
        """A state has `cells` only if its game has."""
        if name == "cells" and "cells" in self.compiled_rules.offers:
            return lambda: self.game.cells(self.now)
        raise AttributeError(f"The state of a Rules game has no attribute {name!r}.")

    def __str__(self) -> str:
        if "picture" in self.compiled_rules.offers:
            return str(self.game.picture(self.now))
        fields = list(vars(self.now).items())[2:]
        with np.printoptions(linewidth=100):
            return "\n".join(f"{k}:{chr(10) if np.ndim(v) > 1 else ' '}{v}" for k, v in fields)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.game, self.words.tobytes(), self._history)


def initial_state(rules: Any) -> RulesState:
    compiled_rules = compiled_rules_of(rules)
    return RulesState(compiled_rules, compiled_rules.start.copy())


def state_with(rules: Any, fields: Mapping[str, Any], history: Sequence[int]) -> RulesState:
    """The first position of `rules`, with other values in `fields`."""
    compiled_rules = compiled_rules_of(rules)
    return RulesState(compiled_rules, compiled_rules.words_of(fields), history)


def _restored(rules: Any, words: bytes, history: Sequence[int]) -> RulesState:
    return RulesState(compiled_rules_of(rules), np.frombuffer(words, np.int64).copy(), history)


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
