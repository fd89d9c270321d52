"""A user's TreeSolver solves trees and plays, and means what it does in Python."""

import functools
import inspect
import math
import pickle

import pytest

from plywise.agents import Budget, TreeSolver, solve
from plywise.games import OracleTree, PlywiseError, SpecError

MEANS = [[0.3, 0.8], [0.6, 0.7], [0.1, 0.9]]


class Widest(TreeSolver):
    scale: float = 1.0
    fault: int = 0

    def start(self):
        self.risk = self.delta / self.leaves

    def interval(self, leaf):  # (NaN)
        radius = self.scale * math.sqrt(
            math.log(4 * leaf.samples**2 / self.risk) / leaf.samples / 2
        )
        return math.nan if self.fault == 1 else leaf.mean - radius, leaf.mean + radius

    def next_leaf(self, moves):
        if self.fault == 2:
            return moves[len(moves)].leaf  # (IndexError)
        floor = max(move.low for move in moves)
        return max((m for m in moves if m.high >= floor), key=lambda m: m.high - m.low).leaf

    def answer(self, moves):  # (index of a move)
        for index, move in enumerate(moves):
            others = (other.high for place, other in enumerate(moves) if place != index)
            if max(others) <= move.low + self.epsilon:
                return index + 9 * (self.fault == 3)
        return None


def test_interpreted_it_draws_the_same_samples(caplog):
    tree = OracleTree.from_means(MEANS)
    compiled, python = (
        solve(tree, functools.partial(Widest, interpreted=flag), epsilon=0.1, seed=1)
        for flag in (False, True)
    )
    assert compiled.leaf_samples == python.leaf_samples
    assert (compiled.move, compiled.stop, compiled.guaranteed) == (1, "confident", False)
    assert "interpreted" not in caplog.text
    narrower = solve(tree, functools.partial(Widest, scale=0.5), epsilon=0.1, seed=1)
    assert narrower.samples < compiled.samples / 2


def test_it_takes_a_users_oracle_in_its_own_units():
    tree = OracleTree.from_sampler([[30, 80], [60, 70]], lambda mean, _: mean, bounds=(0, 100))
    solution = solve(tree, Widest, epsilon=5)
    assert (solution.move, solution.estimates[1]) == (1, pytest.approx(60))
    with pytest.raises(SpecError, match="is no solver"):
        solve(tree, dict)


@pytest.mark.parametrize("interpreted", [False, True])
@pytest.mark.parametrize(("fault", "text"), [(1, "NaN"), (2, "IndexError"), (3, "index of a move")])
def test_a_mistake_names_its_line(fault, text, interpreted):
    lines, first = inspect.getsourcelines(Widest)
    line = first + next(n for n, code in enumerate(lines) if f"({text})" in code)
    faulty = functools.partial(Widest, fault=fault, interpreted=interpreted)
    with pytest.raises(PlywiseError, match=text) as raised:
        solve(OracleTree.from_means(MEANS), faulty, epsilon=0.3, seed=1)
    assert f"test_tree_solver.py, line {line})" in str(raised.value)


def test_it_is_an_agent_that_claims_nothing():
    agent = pickle.loads(pickle.dumps(Widest("connect_four", 1, depth=2, epsilon=0.2)))
    state = agent.game.new_initial_state()
    state.apply_actions([0, 6, 0, 6, 0])
    decision = agent.choose(state, Budget(rollouts=5000))
    assert (decision.action, decision.depth, decision.epsilon) == (0, 2, None)
