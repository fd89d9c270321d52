"""The checks of a `Rules` game that go beyond the protocol: its shortcuts and hints are true."""

import math
import random
from collections import Counter

import numpy as np

from plywise.core.errors import GameError
from plywise.core.rng import new_rng
from plywise.games.protocol import OVER, random_action

from .compiled_rules import CompiledRules
from .state import RulesState
from .steps import described

_GAMES_PER_GAME = 200  # compiled games are so much quicker
_ROLLOUTS, _DRAWS_PER_MOVE = 1500, 30
_SURPRISE = 5.5  # standard errors; chance alone gives this once in ten million checks


def check_rules(rules: object, games: int, max_moves: int, seed: int) -> None:
    """Run all of the methods with bounds checks, even in a game that has turned those off."""
    compiled_rules, rng = CompiledRules().set_up(rules, guarded=True), random.Random(seed)
    compiled_rules.try_out(_GAMES_PER_GAME * games, max_moves, seed, seconds=2)
    compiled_rules.run("list_moves", compiled_rules.start.copy())[1].head["rng"] = new_rng(seed)
    for game in range(games):
        state = RulesState(compiled_rules, compiled_rules.start.copy())
        seen: list[RulesState] = []
        while not state.is_terminal() and len(seen) < max_moves:
            seen.append(state)
            _check_hints(state)
            state = state.child(random_action(state, state.current_player(), rng))
        if seen and game < 4:
            _check_shortcuts(rng.choice(seen), finite=state.is_terminal())


def _fault(state: RulesState, method: str, fault: str) -> GameError:
    where = described(state.compiled_rules.offers[method])
    return GameError(f"After the actions {state.history()}: {where} {fault}")


def _check_hints(state: RulesState) -> None:
    compiled_rules, legal = state.compiled_rules, state.legal_actions()
    if "promising_moves" in compiled_rules.offers:
        scratch = compiled_rules.run("list_promising", state.words.copy())[1]
        promising = scratch.moves[: scratch.head["count"][0]].tolist()
        if len(set(promising) & set(legal)) < len(promising):
            raise _fault(state, "promising_moves", f"gave {promising}, not distinct legal moves.")
    for method, routine in (("random_move", "play_randomly"), ("informed_move", "play_informed")):
        if method in compiled_rules.offers and (action := _drawn(state, routine)) not in legal:
            raise _fault(state, method, f"gave {action}, which is not legal.")
    if "move_merit" in compiled_rules.offers and state.is_player_node():
        compiled_rules.run("list_moves", words := state.words.copy())
        compiled_rules.run("rate_moves", words)
    for method, routine in _ROUTINES.items():
        if method in compiled_rules.offers:
            compiled_rules.run(routine, state.words.copy())


_ROUTINES = {
    "value_bounds": "bound",
    "moves_left": "bound",
    "position_hash": "hash_position",
    **{name: name for name in ("random_rollout", "informed_rollout", "evaluate")},
}


def _drawn(state: RulesState, routine: str) -> int:
    return int(state.compiled_rules.run(routine, state.words.copy(), 1)[1].head["action"][0])


def _check_shortcuts(state: RulesState, finite: bool) -> None:
    """A solver's guarantee is about uniform play, so a shortcut must have its distribution."""
    compiled_rules, legal = state.compiled_rules, state.legal_actions()
    if "random_move" in compiled_rules.offers and state.is_player_node() and 1 < len(legal) <= 1000:
        counts = Counter(_drawn(state, "play_randomly") for _ in legal * _DRAWS_PER_MOVE)
        spread = sum((counts[a] - _DRAWS_PER_MOVE) ** 2 for a in legal) / _DRAWS_PER_MOVE
        if math.sqrt(2 * spread) - math.sqrt(2 * len(legal) - 3) > _SURPRISE:  # Fisher's χ²
            raise _fault(state, "random_move", "does not draw the legal moves equally often.")
    if "random_rollout" in compiled_rules.offers and finite:
        quick, slow = (_results(state, routine) for routine in ("random_rollout", "play_randomly"))
        error = math.sqrt((np.var(quick) + np.var(slow)) / _ROLLOUTS)
        if abs(np.mean(quick) - np.mean(slow)) > _SURPRISE * error + 1e-9:
            means = f"{np.mean(quick):.3f}, and uniform play {np.mean(slow):.3f}"
            raise _fault(state, "random_rollout", f"averages {means}.")


def _results(state: RulesState, routine: str) -> list[float]:
    runs = (state.compiled_rules.run(routine, state.words.copy()) for _ in range(_ROLLOUTS))
    return [float(scratch.head["value"][0]) if turn == OVER else 0.5 for turn, scratch in runs]
