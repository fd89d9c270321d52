import random

import numpy as np
import pytest
from toy_games import after, minimax

from plywise.core.jit import join
from plywise.games import Pearl
from plywise.games.cursors.searchable import Searchable


@pytest.mark.parametrize(("degree", "depth"), [(2, 5), (2, 6), (3, 3)])
def test_the_default_root_is_an_even_bet(degree, depth):
    games = (Pearl(degree=degree, depth=depth, seed=seed) for seed in range(1000))
    assert abs(np.mean([minimax(game.new_initial_state()) for game in games])) < 0.1


def test_sibling_leaves_are_independent_coin_flips():
    rng, root = random.Random(0), Pearl(depth=64, p=0.3, seed=7).new_initial_state()
    parents = [after(root, *rng.choices((0, 1), k=63)) for _ in range(2000)]
    wins = np.array(
        [[after(parent, side).returns()[0] > 0 for side in (0, 1)] for parent in parents]
    )
    assert wins.mean() == pytest.approx(0.3, abs=0.025)
    assert abs(np.corrcoef(wins.T)[0, 1]) < 0.07


def leaf_value(cursor, line, depth: int):
    cursor.follow(line, depth)
    return cursor.result()


@pytest.mark.parametrize("seed", [None, 5, 2**64 - 1])
def test_the_compiled_cursor_finds_the_same_leaves(seed):
    game, rng = Pearl(degree=3, depth=64, seed=seed), np.random.default_rng(0)
    cursor = (twin := Searchable(game)).new_cursor()
    for _ in range(100):
        path = rng.integers(3, size=64)
        cursor.load(twin.state(after(game.new_initial_state(), *path[:21])), np.inf)
        value = join(leaf_value, cursor, path[21:])(43)
        assert 2 * value - 1 == after(game.new_initial_state(), *path).returns()[0]
