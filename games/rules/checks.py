"""The checks of a `Rules` game that go beyond the protocol: its shortcuts and hints are true."""

import math
import random
from collections import Counter

import numpy as np

from plywise.core.errors import GameError
from plywise.core.rng import new_rng
from plywise.games.protocol import OVER, random_action

from .machine import Machine
from .state import RulesState
from .steps import described

_GAMES_PER_GAME = 200  # compiled games are so much quicker
_ROLLOUTS, _DRAWS_PER_MOVE = 1500, 30
_SURPRISE = 5.5  # standard errors; chance alone gives this once in ten million checks


def check_rules(rules: object, games: int, max_moves: int, seed: int) -> None:
    """Run all of the methods with bounds checks, even in a game that has turned those off."""
    machine, rng = Machine().set_up(rules, guarded=True), random.Random(seed)
    machine.try_out(_GAMES_PER_GAME * games, max_moves, seed, seconds=2)
    machine.run("settle", machine.start.copy())[1].head["rng"] = new_rng(seed)
    for game in range(games):
        state = RulesState(machine, machine.start.copy())
        seen: list[RulesState] = []
        while not state.is_terminal() and len(seen) < max_moves:
            seen.append(state)
            _check_hints(state)
            state = state.child(random_action(state, state.current_player(), rng))
        if seen and game < 4:
            _check_shortcuts(rng.choice(seen), finite=state.is_terminal())


def _fault(state: RulesState, method: str, fault: str) -> GameError:
    where = described(state.machine.offers[method])
    return GameError(f"After the actions {state.history()}: {where} {fault}")


def _check_hints(state: RulesState) -> None:
    machine, legal = state.machine, state.legal_actions()
    if "promising_moves" in machine.offers:
        desk = machine.run("shortlist", state.words.copy())[1]
        promising = desk.moves[: desk.head["count"][0]].tolist()
        if len(set(promising) & set(legal)) < len(promising):
            raise _fault(state, "promising_moves", f"gave {promising}, not distinct legal moves.")
    for method, routine in (("random_move", "play_randomly"), ("informed_move", "play_informed")):
        if method in machine.offers and (action := _drawn(state, routine)) not in legal:
            raise _fault(state, method, f"gave {action}, which is not legal.")
    if "move_merit" in machine.offers and state.is_player_node():
        machine.run("settle", words := state.words.copy())
        machine.run("rate", words)
    for method, routine in _ROUTINES.items():
        if method in machine.offers:
            machine.run(routine, state.words.copy())


_ROUTINES = {
    "value_bounds": "bound",
    "moves_left": "bound",
    "position_hash": "identify",
    **{name: name for name in ("random_rollout", "informed_rollout", "evaluate")},
}


def _drawn(state: RulesState, routine: str) -> int:
    return int(state.machine.run(routine, state.words.copy(), 1)[1].head["action"][0])


def _check_shortcuts(state: RulesState, finite: bool) -> None:
    """A solver's guarantee is about uniform play, so a shortcut must have its distribution."""
    machine, legal = state.machine, state.legal_actions()
    if "random_move" in machine.offers and state.is_player_node() and 1 < len(legal) <= 1000:
        counts = Counter(_drawn(state, "play_randomly") for _ in legal * _DRAWS_PER_MOVE)
        spread = sum((counts[a] - _DRAWS_PER_MOVE) ** 2 for a in legal) / _DRAWS_PER_MOVE
        if math.sqrt(2 * spread) - math.sqrt(2 * len(legal) - 3) > _SURPRISE:  # Fisher's χ²
            raise _fault(state, "random_move", "does not draw the legal moves equally often.")
    if "random_rollout" in machine.offers and finite:
        quick, slow = (_results(state, routine) for routine in ("random_rollout", "play_randomly"))
        error = math.sqrt((np.var(quick) + np.var(slow)) / _ROLLOUTS)
        if abs(np.mean(quick) - np.mean(slow)) > _SURPRISE * error + 1e-9:
            means = f"{np.mean(quick):.3f}, and uniform play {np.mean(slow):.3f}"
            raise _fault(state, "random_rollout", f"averages {means}.")


def _results(state: RulesState, routine: str) -> list[float]:
    runs = (state.machine.run(routine, state.words.copy()) for _ in range(_ROLLOUTS))
    return [float(desk.head["value"][0]) if turn == OVER else 0.5 for turn, desk in runs]
