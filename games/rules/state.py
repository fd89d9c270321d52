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

from .machine import Machine, machine_of


class RulesState(CommonMethods):
    """`words` is replaced by each move and never changed, so clones share it."""

    def __init__(self, machine: Machine, words: Ints, history: Sequence[int] = ()) -> None:
        self.game, self.machine = machine.rules, machine
        self._history = tuple(history)
        self._arrive(words)

    def _arrive(self, words: Ints) -> None:
        turn, desk = self.machine.run("settle", words)
        count = 0 if turn == OVER else desk.head["count"][0]
        self.words, self._turn = words, turn
        self._actions: list[int] = desk.moves[:count].tolist()
        self._odds: list[float] = desk.odds[:count].tolist() if turn == CHANCE else []

    @property
    def now(self) -> Any:
        """A copy of the position, as the rules' methods get it."""
        record = self.words.copy().view(self.machine.layout)
        fields = {name: record[name][0] for name in self.machine.layout.names or ()}
        return SimpleNamespace(**{k: v if v.ndim else v.item() for k, v in fields.items()})

    def current_player(self) -> int:
        return self._turn

    def legal_actions(self, player: int | None = None) -> list[int]:
        return self._actions.copy() if player in (None, self._turn) else []

    def chance_outcomes(self) -> list[tuple[int, float]]:
        return list(zip(self._actions, self._odds, strict=False))

    def apply_action(self, action: int) -> None:
        action = operator.index(action)
        if action not in self._actions:
            raise IllegalMoveError(f"Action {action} is not one of {quoted(self._actions)}.")
        words = self.words.copy()
        self.machine.run("advance", words, action)
        self._arrive(words)
        self._history += (action,)

    def after(self, actions: Sequence[int]) -> "RulesState | None":
        """The state after many moves, in one call; None if one of them is not legal."""
        words, machine = self.words.copy(), self.machine
        desk = machine.run("settle", words)[1]
        quick = not machine.guarded and hasattr(self.game, "admits")
        admit = machine.address("admit") if quick else 0
        routines = machine.address("advance"), machine.address("settle"), admit
        if not _replay(routines, words, desk.head, desk.moves, np.array(actions, np.int64)):
            return None
        return RulesState(machine, words, (*self._history, *actions))

    def returns(self) -> list[float]:
        lead = 2 * float(self.words.view(np.float64)[1]) - 1 if self._turn == OVER else 0.0
        return [lead, 0.0 - lead]

    def history(self) -> list[int]:
        return list(self._history)

    def position_key(self) -> bytes:
        return self.words.tobytes()

    def action_to_string(self, *player_and_action: int) -> str:
        name, action = self.machine.offers.get("move_name"), player_and_action[-1]
        return str(name(self.now, action) if name else action)

    def __getattr__(self, name: str) -> Any:
        """A state has `cells` only if its game has."""
        if name == "cells" and "cells" in self.machine.offers:
            return lambda: self.game.cells(self.now)
        raise AttributeError(f"The state of a Rules game has no attribute {name!r}.")

    def __str__(self) -> str:
        if "picture" in self.machine.offers:
            return str(self.game.picture(self.now))
        fields = list(vars(self.now).items())[2:]
        with np.printoptions(linewidth=100):
            return "\n".join(f"{k}:{chr(10) if np.ndim(v) > 1 else ' '}{v}" for k, v in fields)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.game, self.words.tobytes(), self._history)


def initial_state(rules: Any) -> RulesState:
    machine = machine_of(rules)
    return RulesState(machine, machine.start.copy())


def state_with(rules: Any, fields: Mapping[str, Any], history: Sequence[int]) -> RulesState:
    """The first position of `rules`, with other values in `fields`."""
    machine = machine_of(rules)
    return RulesState(machine, machine.words_of(fields), history)


def _restored(rules: Any, words: bytes, history: Sequence[int]) -> RulesState:
    return RulesState(machine_of(rules), np.frombuffer(words, np.int64).copy(), history)


@kernel
def _replay(
    routines: tuple[int, int, int], words: Ints, desk: Records, moves: Ints, line: Ints
) -> bool:
    advance, settle, admit = routines
    for action in line:
        legal = admit != 0 and call_at(admit, words, desk, action) != 0
        for index in range(desk[0].count if words[0] != OVER and not admit else 0):
            legal |= moves[index] == action
        if not legal:
            return False
        call_at(advance, words, desk, action)
        if not admit:
            call_at(settle, words, desk, 0)
    return True
