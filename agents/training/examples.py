"""`self_play`: an agent's games against itself, as arrays for a learner of the user's own."""

import random
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from plywise.agents.base import Agent
from plywise.agents.budget import Budget
from plywise.agents.registry import make_agent
from plywise.core.errors import GameError, SpecError
from plywise.core.options import Seed, checked
from plywise.core.rng import derive_seed
from plywise.games.evaluators.networks.encoder import Encoder
from plywise.games.loading import load_game
from plywise.games.protocol import CHANCE, OVER, Game, turn_of
from plywise.games.spiel.lengths import most_moves
from plywise.games.states.moves import actions_of, play_randomly, random_action

from .episodes import MAX_MOVES

_MOST_ACTIONS, _MOST_BYTES = 2**20, 2**33


class Examples(NamedTuple):
    """Arrays of float32, with a row for each position in which a player moved."""

    observations: Any  # as `Encoder` gives them
    policies: Any  # each action's share of the search's visits
    results: Any  # player 0's payoff at the end of the game


@checked
def self_play(
    game: str | Game,
    agent: str | Agent,
    budget: Budget,
    *,
    games: Annotated[int, Field(ge=1, le=10**7)] = 100,
    seed: Seed = 0,
    sampled_moves: Annotated[int, Field(ge=0)] = 10,
) -> Examples:
    """Let `agent` play both sides, and give the `observations`, `policies` and `results`.

    So that games differ, their first `sampled_moves` are drawn in proportion to the visits.
    """
    game = load_game(game)
    encode, rng = Encoder(game), random.Random(seed)
    length, width = _sizes(game)
    if 4 * games * length * (width + encode.size) > _MOST_BYTES:
        raise SpecError(
            f"The examples of {games:,} games would pass the limit of {_MOST_BYTES // 2**30} GB. "
            "Ask for fewer at a time."
        )
    player = make_agent(agent, game, derive_seed(seed)) if isinstance(agent, str) else agent
    observations, shares, results = [], [], []
    longest = min(10 * MAX_MOVES, most_moves(game))
    try:
        for _ in range(games):
            state, moves = game.new_initial_state(), 0
            while (turn := turn_of(state)) != OVER and moves < longest:
                if turn == CHANCE:
                    state.apply_action(random_action(state, turn, rng))
                    continue
                decision = player.choose(state, budget)
                observations.append(encode(state))
                shares.append(policy := dict(decision.policy))
                sampled = rng.choices(list(policy), list(policy.values()))[0]
                state.apply_action(sampled if moves < sampled_moves else decision.action)
                moves += 1
            results += [state.returns()[0] if turn == OVER else 0.0] * moves
    finally:
        if player is not agent:
            player.close()
    width = max(width, _width([action for policy in shares for action in policy]))
    policies = np.zeros((len(shares), width), np.float32)
    for row, policy in zip(policies, shares, strict=True):
        row[list(policy)] = list(policy.values())
    table = np.array(observations, np.float32).reshape(-1, encode.size)
    return Examples(table, policies, np.array(results, np.float32))


def _sizes(game: Any) -> tuple[float, int]:
    """A game's length and the number of actions, from random games unless the game says."""
    rng, declared = random.Random(0), getattr(game, "num_distinct_actions", None)
    games, positions, actions = 3 if declared else 100, 0, set()
    start = game.new_initial_state()
    for _ in range(games):
        for state in play_randomly(start.clone(), rng, MAX_MOVES):
            if turn_of(state) >= 0:
                positions += 1
                actions.update(actions_of(state))
    return positions / games, declared() if declared else _width(actions)


def _width(actions: Any) -> int:
    if not 0 <= min(actions, default=0) <= max(actions, default=0) < _MOST_ACTIONS:
        raise GameError(
            f"A policy needs actions that are numbered from 0 to {_MOST_ACTIONS - 1:,}."
        )
    return int(max(actions, default=0)) + 1
