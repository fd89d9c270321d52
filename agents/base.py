"""The contract that every agent keeps."""

import contextlib
import functools
import inspect
import math
import random
from collections.abc import Callable, Iterator
from time import perf_counter
from typing import Any, NoReturn

from plywise.core.collector import no_collections
from plywise.core.errors import BudgetError, GameError, GameOverError, quoted
from plywise.core.options import Seed, checked, validate
from plywise.core.rng import seed_or_fresh
from plywise.games.checking.conformance import quick_fault
from plywise.games.checking.faults import blame
from plywise.games.library.bundled import BUNDLED
from plywise.games.loading import load_game
from plywise.games.protocol import CHANCE, NO_MOVES, OVER, Game, State, turn_of
from plywise.games.states.moves import actions_of
from plywise.games.states.native import is_in_python, rules_of
from plywise.games.states.pickling import Sealed

from .budget import MAX_ROLLOUTS, Budget, Limits
from .decision import WIDE_ROOT, Decision, MoveStats
from .reseeding import reseed_generators

_SECONDS_PER_MOVE = 1.2e-6


def _blaming(choose: Callable[..., Any]) -> Callable[..., Any]:
    """Make a subclass's own `choose` tell the game's faults from its own, as Agent's does."""

    @functools.wraps(choose)
    def guarded(self: Any, state: Any, *arguments: Any, **options: Any) -> Any:
        root = state
        try:
            root = state.clone()  # as it was, whatever `choose` does to it
            if self._game_fault:
                raise GameError(self._game_fault)
            if not root.is_terminal():
                actions_of(root)  # refuses what are no integers
            return choose(self, state, *arguments, **options)
        except Exception as error:
            _raise_blamed(error, root)

    return guarded


def _raise_blamed(error: Exception, root: State) -> NoReturn:
    blamed = blame(error, root) if hasattr(root, "apply_action") else error
    if blamed is error:
        raise error
    raise blamed from error


class Agent(Sealed):
    """Chooses moves in one game. With a seed and a roll-out budget, its choices repeat exactly.

    Whatever takes time once, such as compiling, happens when the agent is made or unpickled.
    """

    _game_fault: str | None = None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if inspect.isfunction(vars(cls).get("choose")):
            cls.choose = _blaming(cls.choose)  # type: ignore[method-assign]

    def __init__(self, game: str | Game, seed: int | None = None) -> None:
        self.game = load_game(game)
        if is_in_python(rules_of(self.game)) and type(self.game) not in BUNDLED.values():
            self._game_fault = quick_fault(self.game)
        self._rng = random.Random(validate("seed", seed_or_fresh(seed), Seed))

    def choose(self, state: State, budget: Budget) -> Decision:
        """Choose for the player to move in any unfinished `state`, which is left unchanged.

        Raises GameError if the game's rules fail on the way.
        """
        try:
            return self._choose(state, budget)
        except Exception as error:
            _raise_blamed(error, state)

    @contextlib.contextmanager
    def _studying_game(self) -> Iterator[None]:
        """For what a constructor learns by playing: the rules can fail there too."""
        try:
            yield
        except Exception as error:
            if self._game_fault:
                raise GameError(self._game_fault) from error
            _raise_blamed(error, self.game.new_initial_state())

    def _choose(self, state: State, budget: Budget) -> Decision:
        started = perf_counter()
        actions = self._actions(state, budget)
        if len(actions) == 1:
            decision = Decision(actions[0], moves=[MoveStats(actions[0])], stop="forced")
        else:
            seconds = budget.seconds or math.inf
            # Reporting on thousands of moves takes much of a short budget.
            most = max(seconds / 4, min(_SECONDS_PER_MOVE * len(actions), 0.9 * seconds))
            reporting = min(30e-6 + 2e-6 * len(actions), most)
            limits = Limits(started + seconds - reporting, budget.rollouts or MAX_ROLLOUTS)
            # So many new objects would set off a full collection, which outlasts a short budget.
            hurried = len(actions) > WIDE_ROOT and seconds <= 1
            with no_collections() if hurried else contextlib.nullcontext():
                decision = self._decide(state, actions, limits)
        decision.seconds = perf_counter() - started
        return decision

    def prepare(self, state: State) -> None:
        """Get ready, off the clock, for a game that goes on from `state`. It is optional."""

    def close(self) -> None:
        """Let go of what the agent holds outside Python, such as an engine's process."""

    def reseed(self, seed: int) -> None:
        """Draw all further random numbers from `seed`, as a copy must that is to differ."""
        reseed_generators(self, seed)

    def _actions(self, state: State, budget: Budget) -> list[int]:
        """The legal moves, once the request is found to make sense."""
        if not isinstance(budget, Budget):
            raise BudgetError(f"Give a Budget, such as Budget(seconds=0.1), not {quoted(budget)}.")
        if self._game_fault:
            raise GameError(self._game_fault)
        turn = turn_of(state)
        if turn == OVER:
            raise GameOverError("The game is over, so there is no move to choose.")
        if turn == CHANCE:
            raise GameError("Chance is to move. Apply one of chance_outcomes() first.")
        actions = actions_of(state)
        if not actions:
            raise GameError(NO_MOVES)
        return actions

    def _decide(self, state: State, actions: list[int], limits: Limits) -> Decision:
        """Choose among two or more `actions`. A subclass defines this, or else `choose` itself."""
        raise NotImplementedError

    def _guess(self, actions: list[int]) -> Decision:
        return Decision(self._rng.choice(actions), moves=list(map(MoveStats, actions)))

    def _next_seed(self) -> int:
        return self._rng.getrandbits(48)


class RandomAgent(Agent):
    """A uniformly random legal move."""

    @checked
    def __init__(self, game: str | Game, seed: int | None = None) -> None:
        super().__init__(game, seed)

    def _decide(self, state: State, actions: list[int], limits: Limits) -> Decision:
        return self._guess(actions)
