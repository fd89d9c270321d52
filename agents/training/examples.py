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
_FLOAT_BYTES = 4
# So many random games show a game's length, or its actions too.
_GAMES_FOR_LENGTH, _GAMES_FOR_ACTIONS = 3, 100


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
    encode = Encoder(game)
    rng = random.Random(seed)
    length, width = _sizes(game)
    if _FLOAT_BYTES * games * length * (width + encode.size) > _MOST_BYTES:
        raise SpecError(
            f"The examples of {games:,} games would pass the limit of {_MOST_BYTES // 2**30} GB. "
            "Ask for fewer at a time."
        )
    player = make_agent(agent, game, derive_seed(seed)) if isinstance(agent, str) else agent
    observations, shares, results = [], [], []
    longest = min(10 * MAX_MOVES, most_moves(game))
    try:
        for _ in range(games):
            state = game.new_initial_state()
            moves = 0
            while (turn := turn_of(state)) != OVER and moves < longest:
                if turn == CHANCE:
                    state.apply_action(random_action(state, turn, rng))
                    continue
                decision = player.choose(state, budget)
                observations.append(encode(state))
                policy = dict(decision.policy)
                shares.append(policy)
                sampled = rng.choices(list(policy), list(policy.values()))[0]
                state.apply_action(sampled if moves < sampled_moves else decision.action)
                moves += 1
            result = state.returns()[0] if turn == OVER else 0.0
            results += [result] * moves
    finally:
        if player is not agent:
            player.close()
    return Examples(
        observations=np.array(observations, np.float32).reshape(-1, encode.size),
        policies=_policy_table(shares, width),
        results=np.array(results, np.float32),
    )


def _policy_table(shares: list[dict[int, float]], least_width: int) -> Any:
    """A row for each position, and a column for each action."""
    width = max(least_width, _width([action for policy in shares for action in policy]))
    table = np.zeros((len(shares), width), np.float32)
    for row, policy in zip(table, shares, strict=True):
        row[list(policy)] = list(policy.values())
    return table


def _sizes(game: Any) -> tuple[float, int]:
    """A game's length and the number of actions, from random games unless the game says."""
    declared = getattr(game, "num_distinct_actions", None)
    games = _GAMES_FOR_LENGTH if declared else _GAMES_FOR_ACTIONS
    rng = random.Random(0)
    positions = 0
    actions = set()
    start = game.new_initial_state()
    for _ in range(games):
        for state in play_randomly(start.clone(), rng, MAX_MOVES):
            if turn_of(state) not in (CHANCE, OVER):
                positions += 1
                actions.update(actions_of(state))
    return positions / games, declared() if declared else _width(actions)


def _width(actions: Any) -> int:
    if not 0 <= min(actions, default=0) <= max(actions, default=0) < _MOST_ACTIONS:
        raise GameError(
            f"A policy needs actions that are numbered from 0 to {_MOST_ACTIONS - 1:,}."
        )
    return int(max(actions, default=0)) + 1
