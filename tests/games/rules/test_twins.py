"""A twin is the same game as OpenSpiel's."""

import random

import pytest
from twin_games import SPECS, compare, random_position, rollout_surprise

from plywise.games import load_game


@pytest.mark.parametrize("spec", SPECS)
def test_a_twin_agrees_with_openspiel_at_every_move_and_in_its_rollouts(spec):
    game = load_game(spec)
    compare(game, moves=4000, seed=0)
    state = random_position(game, random.Random(0), 0.6)
    assert rollout_surprise(game, state, rollouts=400, seed=1) < 4
