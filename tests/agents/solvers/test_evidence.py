import math

import numpy as np
import pytest
from scipy.stats import binom

from plywise.agents import Budget, make_agent, solve
from plywise.agents.solvers import evidence
from plywise.agents.solvers.base import Goal
from plywise.agents.solvers.betting import UNBET, exp_from_below
from plywise.agents.solvers.costs import ABOVE, BELOW
from plywise.agents.solvers.runs import repeat, tree_source
from plywise.games import OracleTree, load_game

FOOLING = {
    "many rivals": [0.449] * 5 + [0.5] + [0.449] * 5,
    "equal leaves": [[0.449] * 4, [0.5] * 4, [0.449] * 4],
    "near zero": [[0.001, 0.02]] * 4 + [[0.052, 0.052]],
    "near one": [[1.0, 1.0]] + [[0.949, 0.99]] * 4,
    "deep": [np.full((2, 2, 2), mean).tolist() for mean in (0.449, 0.5, 0.449)],
}


def error_rate(means, delta):
    tree = OracleTree.from_means(means)
    return repeat(
        lambda seed: tree, "evidence", range(200), 0, epsilon=0.05, delta=delta
    ).error_rate


@pytest.mark.parametrize("delta", [0.1, 0.01])
@pytest.mark.parametrize("name", FOOLING)
def test_errors_stay_below_delta_on_trees_built_to_fool_it(name, delta):
    assert error_rate(FOOLING[name], delta) <= delta


@pytest.mark.parametrize("name", ["many rivals", "equal leaves"])
def test_the_same_check_fails_without_the_threshold(name, monkeypatch):
    monkeypatch.setattr(evidence, "threshold", lambda moves, delta: -math.inf)
    assert error_rate(FOOLING[name], 0.1) > 0.1


def test_the_fast_exponential_is_never_too_large():
    for x in np.linspace(-100, 300, 4001):
        assert exp_from_below(x) <= math.exp(x) * (1 + 1e-12)
    assert exp_from_below(5) == pytest.approx(math.exp(5), rel=0.01)


def reference(rule, leaf, level, side):
    bets, count, total = side * rule.bets, rule.counts[leaf], rule.totals[leaf]
    return UNBET + rule.weights @ np.exp(
        bets * total - count * np.log(1 - level + level * np.exp(bets))
    )


@pytest.mark.parametrize("side", [ABOVE, BELOW])
def test_the_bets_are_fair_at_the_true_mean(side):
    rule = evidence.Evidence(OracleTree.from_means([0.3, 0.5]), Goal(0.01, 0.1, 0)).rule
    cases = []
    for total in range(41):
        rule.counts[0], rule.totals[0] = 40, total
        cases.append(reference(rule, 0, 0.3, side))
    assert binom.pmf(range(41), 40, 0.3) @ cases == pytest.approx(1)


def test_a_stop_holds_at_every_level_of_a_fine_grid():
    tree, epsilon, delta = OracleTree.from_means([[0.6, 0.7], [0.5, 0.65], [0.55, 0.9]]), 0.02, 0.1
    for seed in range(5):
        solver = evidence.Evidence(tree, Goal(epsilon, delta, seed))
        leader, rule = solver.run(solver.limits).move, solver.rule
        for level in np.linspace(0, 1 - epsilon, 1000):
            with np.errstate(over="ignore"):
                above = min(reference(rule, 2 * leader + reply, level, ABOVE) for reply in (0, 1))
                for rival in {0, 1, 2} - {leader}:
                    below = [
                        reference(rule, 2 * rival + reply, level + epsilon, BELOW)
                        for reply in (0, 1)
                    ]
                    assert above * np.mean(below) >= 2 / delta * (1 - 1e-3)


def test_it_needs_far_fewer_samples_than_lucb():
    ours, theirs = (
        repeat(tree_source("benchmark"), solver, range(200), 0, epsilon=0, delta=0.1).mean_samples
        for solver in ("evidence", "lucb(bounds=kl)")
    )
    assert ours < theirs / 2.5


@pytest.mark.parametrize("sigma", [None, 0.5])
def test_the_epsilon_at_the_end_of_a_budget_holds_and_shrinks(sigma):
    medians = []
    for cap in (300, 3000):
        claims, errors = [], 0
        for seed in range(100):
            tree = OracleTree.random(branching=4, depth=2, sigma=sigma, seed=seed)
            solution = solve(tree, epsilon=0, max_samples=cap, seed=seed)
            if solution.stop == "budget" and solution.epsilon is not None:
                claims.append(solution.epsilon)
                errors += tree.values()[solution.move] < tree.values().max() - solution.epsilon
        assert len(claims) > 20
        assert errors <= 10
        medians.append(np.median(claims))
    assert medians[1] < medians[0] / 2


def test_the_agent_reports_its_certified_epsilon():
    game = load_game("connect_four")
    decision = make_agent("evidence", game, 1).choose(
        game.new_initial_state(), Budget(rollouts=2000)
    )
    assert (decision.stop, decision.delta, decision.depth) == ("budget", 0.05, 2)
    assert 0.02 < decision.epsilon < 0.5
