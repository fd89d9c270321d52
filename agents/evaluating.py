"""What searches and solvers share: an evaluator, and the game in the form that suits it."""

from typing import Any

from plywise.core.jit import compiling_for
from plywise.games.evaluators.leaves import Leaves
from plywise.games.protocol import Game, State

from .base import Agent
from .budget import Limits
from .decision import Decision

LeafOptions = tuple[Any, int, int]  # evaluator, rollout_moves and batch


class EvaluatingAgent(Agent):
    """Searches a game's compiled rules, and its own in positions that those do not cover."""

    def __init__(self, game: str | Game, seed: int | None, leaves: LeafOptions) -> None:
        super().__init__(game, seed)
        evaluator, rollout_moves, batch = leaves
        with compiling_for(game=self.game):
            self._leaves = Leaves(self.game, evaluator, self._next_seed(), rollout_moves, batch)
        self._preferred = self._leaves
        if "_constructing" not in vars(self):
            self._equip()

    def _equip(self) -> None:
        self._evaluator = self._leaves.name
        with self._studying_game(), compiling_for(game=self.game, agent=self):
            self._set_up()

    def _set_up(self) -> None:
        """Make the boards for `_leaves`, and compile what a search needs."""
        raise NotImplementedError

    def _search(self, state: State, root: Any, actions: list[int], limits: Limits) -> Decision:
        """Choose in `state`, which is `root` in the game that is searched."""
        raise NotImplementedError

    def prepare(self, state: State) -> None:
        if not state.is_terminal():
            self._root_for(state)

    def _decide(self, state: State, actions: list[int], limits: Limits) -> Decision:
        decision = self._search(state, self._root_for(state), actions, limits)
        decision.evaluator = self._evaluator
        return decision

    def _root_for(self, state: State) -> Any:
        """Change to the form of the game that covers `state`, which seldom is another."""
        root = self._preferred.searchable.state(state)
        if (root is not None) != (self._leaves is self._preferred):
            self._leaves = self._preferred.without_twin() if root is None else self._preferred
            self._equip()
        return state if root is None else root
