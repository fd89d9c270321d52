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
from .loading import checked_copy, examine
from .methods import described
from .state import RulesState, initial_state
from .steps import ROUTINES

_POSITIONS_PER_GAME = 250  # that are compared with Python
_GAMES_PER_GAME = 200  # compiled games are so much quicker
_ROLLOUTS, _DRAWS_PER_MOVE = 1500, 30
_SURPRISE = 5.5  # standard errors; chance alone gives this once in ten million checks


def check_rules(rules: object, games: int, max_moves: int, seed: int) -> None:
    """Run all of the methods with bounds checks, even in a game that has turned those off."""
    examine(rules, Effort(_POSITIONS_PER_GAME * games, seconds=games / 4, seed=seed + 1))
    runner, rng = checked_copy(rules), random.Random(seed)
    if isinstance(runner, CompiledRules):
        failing = runner.failing_seed(_GAMES_PER_GAME * games, max_moves, seconds=2)
        if failing is not None:
            runner.answer("play_randomly", runner.start, max_moves, failing)
    for game in range(games):
        state = (
            RulesState(runner, runner.start.copy())
            if isinstance(runner, CompiledRules)
            else initial_state(rules)
        )
        seen: list[RulesState] = []
        while not state.is_terminal() and len(seen) < max_moves:
            seen.append(state)
            _check_hints(state, rng)
            state = state.child(random_action(state, state.current_player(), rng))
        if seen and game < 4:
            _check_shortcuts(rng.choice(seen), rng, finite=state.is_terminal())


def _fault(state: RulesState, method: str, fault: str) -> GameError:
    where = described(state.runner.offers[method])
    return GameError(f"After the actions {state.history()}: {where} {fault}")


def _check_hints(state: RulesState, rng: random.Random) -> None:
    legal = state.legal_actions()
    for method in sorted(state.runner.offers.keys() & ROUTINES.keys()):
        if method == "move_merit" and not state.is_player_node():
            continue
        answer = state.answer(*ROUTINES[method], rng.getrandbits(48))
        if method == "promising_moves" and len(set(answer.moves) & set(legal)) < len(answer.moves):
            raise _fault(state, method, f"gave {answer.moves}, not distinct legal moves.")
        if method in ("random_move", "informed_move") and answer.action not in legal:
            raise _fault(state, method, f"gave {answer.action}, which is not legal.")


def _check_shortcuts(state: RulesState, rng: random.Random, finite: bool) -> None:
    """A solver's guarantee is about uniform play, so a shortcut must have its distribution."""
    offers, legal = state.runner.offers, state.legal_actions()
    if "random_move" in offers and state.is_player_node() and 1 < len(legal) <= 1000:
        seeds = (rng.getrandbits(48) for _ in legal * _DRAWS_PER_MOVE)
        counts = Counter(state.answer("play_randomly", 1, seed).action for seed in seeds)
        spread = sum((counts[a] - _DRAWS_PER_MOVE) ** 2 for a in legal) / _DRAWS_PER_MOVE
        if math.sqrt(2 * spread) - math.sqrt(2 * len(legal) - 3) > _SURPRISE:  # Fisher's χ²
            raise _fault(state, "random_move", "does not draw the legal moves equally often.")
    if "random_rollout" in offers and finite:
        quick, slow = (
            _results(state, routine, rng) for routine in ("random_rollout", "play_randomly")
        )
        error = math.sqrt((np.var(quick) + np.var(slow)) / _ROLLOUTS)
        if abs(np.mean(quick) - np.mean(slow)) > _SURPRISE * error + 1e-9:
            means = f"{np.mean(quick):.3f}, and uniform play {np.mean(slow):.3f}"
            raise _fault(state, "random_rollout", f"averages {means}.")


def _results(state: RulesState, routine: str, rng: random.Random) -> list[float]:
    answers = (state.answer(routine, 0, rng.getrandbits(48)) for _ in range(_ROLLOUTS))
    return [answer.value if answer.turn == OVER else 0.5 for answer in answers]
