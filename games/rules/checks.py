"""The checks of a `Rules` game that go beyond the protocol: its shortcuts and hints are true."""

import math
import random
from collections import Counter

import numpy as np

from plywise.core.errors import GameError
from plywise.games.protocol import OVER
from plywise.games.states.moves import random_action

from .agreement import Effort
from .compiled_rules import CompiledRules
from .loading import Runner, checked_copy, examine
from .methods import described
from .state import RulesState, initial_state
from .steps import ROUTINES

# For each game that is asked for, so many positions are compared with Python, and so many games
# are played compiled.
_POSITIONS_PER_GAME = 250
_COMPILED_GAMES_PER_GAME = 200
_GAMES_WITH_SHORTCUTS = 4  # The shortcuts are slow to check, so only the first games do it.
_ROLLOUTS = 1500
_DRAWS_PER_MOVE = 30
_MOST_MOVES_TO_DRAW = 1000
_SEED_BITS = 48
_SURPRISE = 5.5  # Chance alone gives so many standard errors once in ten million checks.


def check_rules(rules: object, games: int, max_moves: int, seed: int) -> None:
    """Run all of the methods with bounds checks, even in a game that has turned those off."""
    examine(rules, Effort(_POSITIONS_PER_GAME * games, seconds=games / 4, seed=seed + 1))
    runner = checked_copy(rules)
    if isinstance(runner, CompiledRules):
        failing = runner.failing_seed(_COMPILED_GAMES_PER_GAME * games, max_moves, seconds=2)
        if failing is not None:
            # Playing that game again raises its error.
            runner.answer("play_randomly", runner.start, max_moves, failing)
    rng = random.Random(seed)
    for game in range(games):
        state = _first_state(runner)
        seen: list[RulesState] = []
        while not state.is_terminal() and len(seen) < max_moves:
            seen.append(state)
            _check_hints(state, rng)
            state = state.child(random_action(state, state.current_player(), rng))
        if seen and game < _GAMES_WITH_SHORTCUTS:
            # A solver's guarantee is about uniform play, so a shortcut must have its distribution.
            sample = rng.choice(seen)
            _check_random_move(sample, rng)
            if state.is_terminal():
                _check_random_rollout(sample, rng)


def _first_state(runner: Runner) -> RulesState:
    if isinstance(runner, CompiledRules):
        return RulesState(runner, runner.start.copy())
    return initial_state(runner.rules)


def _fault(state: RulesState, method: str, fault: str) -> GameError:
    where = described(state.runner.offers[method])
    return GameError(f"After the actions {state.history()}: {where} {fault}")


def _check_hints(state: RulesState, rng: random.Random) -> None:
    legal = state.legal_actions()
    for method in sorted(state.runner.offers.keys() & ROUTINES.keys()):
        if method == "move_merit" and not state.is_player_node():
            continue
        routine, argument = ROUTINES[method]
        answer = state.answer(routine, argument, seed=rng.getrandbits(_SEED_BITS))
        if method == "promising_moves" and len(set(answer.moves) & set(legal)) < len(answer.moves):
            raise _fault(state, method, f"gave {answer.moves}, not distinct legal moves.")
        if method in ("random_move", "informed_move") and answer.action not in legal:
            raise _fault(state, method, f"gave {answer.action}, which is not legal.")


def _check_random_move(state: RulesState, rng: random.Random) -> None:
    """Test by χ² that `random_move` draws all legal moves equally often."""
    legal = state.legal_actions()
    if "random_move" not in state.runner.offers or not state.is_player_node():
        return
    if not 1 < len(legal) <= _MOST_MOVES_TO_DRAW:
        return
    routine, argument = ROUTINES["random_move"]
    seeds = (rng.getrandbits(_SEED_BITS) for _ in range(len(legal) * _DRAWS_PER_MOVE))
    counts = Counter(state.answer(routine, argument, seed).action for seed in seeds)
    chi_squared = sum((counts[action] - _DRAWS_PER_MOVE) ** 2 for action in legal) / _DRAWS_PER_MOVE
    freedom = len(legal) - 1
    # By Fisher's approximation, this is a standard normal number.
    surprise = math.sqrt(2 * chi_squared) - math.sqrt(2 * freedom - 1)
    if surprise > _SURPRISE:
        raise _fault(state, "random_move", "does not draw the legal moves equally often.")


def _check_random_rollout(state: RulesState, rng: random.Random) -> None:
    """Test that `random_rollout` has the mean result of uniform play."""
    if "random_rollout" not in state.runner.offers:
        return
    quick = _results(state, "random_rollout", rng)
    slow = _results(state, "play_randomly", rng)
    error = math.sqrt((np.var(quick) + np.var(slow)) / _ROLLOUTS)
    if abs(np.mean(quick) - np.mean(slow)) > _SURPRISE * error + 1e-9:
        means = f"{np.mean(quick):.3f}, and uniform play {np.mean(slow):.3f}"
        raise _fault(state, "random_rollout", f"averages {means}.")


def _results(state: RulesState, routine: str, rng: random.Random) -> list[float]:
    answers = (state.answer(routine, seed=rng.getrandbits(_SEED_BITS)) for _ in range(_ROLLOUTS))
    return [answer.value if answer.turn == OVER else 0.5 for answer in answers]
