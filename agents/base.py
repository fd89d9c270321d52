"""The contract that every agent keeps."""

import math
import random
from time import perf_counter

from plywise.core.errors import BudgetError, GameError, GameOverError, quoted
from plywise.core.options import Seed, checked, validate
from plywise.core.rng import seed_or_fresh
from plywise.games.loading import load_game
from plywise.games.protocol import CHANCE, OVER, Game, State, actions_of, turn_of

from .budget import MAX_ROLLOUTS, Budget, Limits
from .decision import Decision, MoveStats


class Agent:
    """Chooses moves in one game. With a seed and a roll-out budget, its choices repeat exactly.

    Whatever takes time once, such as compiling, happens when the agent is made or unpickled.
    """

    def __init__(self, game: str | Game, seed: int | None = None) -> None:
        self.game = load_game(game)
        self._rng = random.Random(validate("seed", seed_or_fresh(seed), Seed))

    def choose(self, state: State, budget: Budget) -> Decision:
        """Choose for the player to move in any unfinished `state`, which is left unchanged."""
        started = perf_counter()
        actions = self._actions(state, budget)
        if len(actions) == 1:
            decision = Decision(actions[0], moves=[MoveStats(actions[0])], stop="forced")
        else:
            seconds = budget.seconds or math.inf
            reporting = min(30e-6 + 2e-6 * len(actions), seconds / 4)
            limits = Limits(started + seconds - reporting, budget.rollouts or MAX_ROLLOUTS)
            decision = self._decide(state, actions, limits)
        decision.seconds = perf_counter() - started
        return decision

    def prepare(self, state: State) -> None:
        """Get ready, off the clock, for a game that goes on from `state`. It is optional."""

    def close(self) -> None:
        """Let go of what the agent holds outside Python, such as an engine's process."""

    def reseed(self, seed: int) -> None:
        """Draw all further random numbers from `seed`, as a copy must that is to differ."""
        self._rng.seed(seed)

    @staticmethod
    def _actions(state: State, budget: Budget) -> list[int]:
        """The legal moves, once the request is found to make sense."""
        if not isinstance(budget, Budget):
            raise BudgetError(f"Give a Budget, such as Budget(seconds=0.1), not {quoted(budget)}.")
        turn = turn_of(state)
        if turn == OVER:
            raise GameOverError("The game is over, so there is no move to choose.")
        if turn == CHANCE:
            raise GameError("Chance is to move. Apply one of chance_outcomes() first.")
        actions = actions_of(state)
        if not actions:
            raise GameError("legal_actions() is empty although is_terminal() is false.")
        return actions

    def _decide(self, state: State, actions: list[int], limits: Limits) -> Decision:
        """Choose among two or more `actions`. A subclass defines this, or else `choose` itself."""
        raise NotImplementedError

    def _guess(self, actions: list[int]) -> Decision:
        return Decision(self._rng.choice(actions), moves=[MoveStats(action) for action in actions])

    def _next_seed(self) -> int:
        return self._rng.getrandbits(48)


class RandomAgent(Agent):
    """A uniformly random legal move."""

    @checked
    def __init__(self, game: str | Game, seed: int | None = None) -> None:
        super().__init__(game, seed)

    def _decide(self, state: State, actions: list[int], limits: Limits) -> Decision:
        return self._guess(actions)
