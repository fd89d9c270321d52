"""What searches and solvers share: an evaluator, and the game in the form that suits it."""

from typing import Any, NamedTuple

from plywise.core.jit import compiling_for
from plywise.games.evaluators.choice import EvaluatorChoice
from plywise.games.protocol import Game, State

from .base import Agent
from .budget import Limits
from .decision import Decision


class EvaluatorOptions(NamedTuple):
    """The arguments of `EvaluatorChoice` that an agent decides."""

    evaluator: Any
    rollout_moves: int
    batch: int = 1
    twin_beside_model: bool = False


class EvaluatingAgent(Agent):
    """Searches a game's compiled rules, and its own rules in positions that those do not cover."""

    def __init__(self, game: str | Game, seed: int | None, evaluator: EvaluatorOptions) -> None:
        super().__init__(game, seed)
        with compiling_for(game=self.game):
            choice = EvaluatorChoice(self.game, seed=self._next_seed(), **evaluator._asdict())
        self._evaluator_choice = self._preferred_choice = choice
        # A user's own __init__ may still have attributes to set. See `compiling_after`.
        if "_constructing" not in vars(self):
            self._equip()

    def _equip(self) -> None:
        self._evaluator_name = self._evaluator_choice.name
        with self._studying_game(), compiling_for(game=self.game, agent=self):
            self._set_up()

    def _set_up(self) -> None:
        """Make the cursors and evaluators for `_evaluator_choice`, and compile what they need."""
        raise NotImplementedError

    def _search(self, state: State, root: Any, actions: list[int], limits: Limits) -> Decision:
        """Choose in `state`, which is `root` in the game that is searched."""
        raise NotImplementedError

    def prepare(self, state: State) -> None:
        if not state.is_terminal():
            self._root_for(state)

    def _decide(self, state: State, actions: list[int], limits: Limits) -> Decision:
        decision = self._search(state, self._root_for(state), actions, limits)
        decision.evaluator = self._evaluator_name
        return decision

    def _root_for(self, state: State) -> Any:
        """`state` in the game to search. If need be, this changes to the form that covers it."""
        preferred = self._preferred_choice
        root = preferred.searchable.state(state)
        is_covered, uses_preferred = root is not None, self._evaluator_choice is preferred
        if is_covered != uses_preferred:
            self._evaluator_choice = preferred if is_covered else preferred.without_twin()
            self._equip()
        return root if is_covered else state
