import math

import numpy as np
import pytest

from plywise.agents import Budget, make_agent, solve
from plywise.agents.solvers.base import PAUSE, Goal
from plywise.agents.solvers.evidence import solver as evidence
from plywise.agents.solvers.runs import repeat, tree_source
from plywise.core.jit import bind
from plywise.games import OracleTree, load_game

SHARED = {"mean": 0.5, "id": "all"}
FOOLING = {
    "one leaf in all": [[SHARED, 0.449]] * 3 + [[SHARED, 0.9]] + [[0.449, SHARED]] * 3,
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
    monkeypatch.setattr(evidence, "threshold", lambda delta: -math.inf)
    assert error_rate(FOOLING[name], 0.1) > 0.1


def test_a_leaf_that_looks_constant_until_a_rare_sample_does_not_fool_it():
    def draw(key, rng):  # the trap's mean is 0.855, but it often starts with a long run of 0.9
        return 0.87 if key == "safe" else 0.9 * (rng.random() > 0.05)

    tree = OracleTree.from_sampler(["trap", "safe"], draw, bounds=(0, 1))
    runs = [solve(tree, epsilon=0.01, delta=0.3, seed=seed) for seed in range(60)]
    assert sum(run.move == 0 for run in runs) <= 0.3 * 60


@pytest.mark.parametrize("sigma", [None, 0.5])
def test_a_tie_through_one_shared_leaf_is_settled_at_epsilon_zero(sigma):
    shared = {"mean": 0.6, "id": "all"}
    tree = OracleTree.from_means([[shared, 0.9], [0.8, shared], [shared, 0.75]], sigma=sigma)
    for seed in range(20):
        assert solve(tree, epsilon=0, max_samples=20_000, seed=seed).stop == "confident"


def test_trees_that_draw_on_a_few_shared_leaves_are_solved():
    rng = np.random.default_rng(0)
    for seed in range(150):
        means, ids = rng.permutation(7) / 8 + 0.1, rng.integers(7, size=(3, 2, 2))
        leaves = np.array([{"mean": mean, "id": str(i)} for i, mean in enumerate(means)])
        values = means[ids].max(2).min(1)
        tree = OracleTree.from_means(leaves[ids].tolist())
        solution = solve(tree, epsilon=0, delta=1e-4, max_samples=10**6, seed=seed)
        assert (solution.stop, values[solution.move]) == ("confident", values.max())


def test_quiet_leaves_need_far_fewer_samples_than_coins():
    def samples(draw):
        tree = OracleTree.from_sampler([[0.5, 0.6], [0.4, 0.55]], draw, bounds=(0, 1))
        return np.mean([solve(tree, epsilon=0, seed=seed).samples for seed in range(30)])

    coins = samples(lambda mean, rng: rng.random() < mean)
    assert samples(lambda mean, rng: mean + rng.uniform(-0.2, 0.2)) < coins / 3


def test_samples_may_come_late_and_from_leaves_that_were_not_asked_for():
    tree, rng = (
        OracleTree.from_means([[0.3, 0.7], [0.6, 0.7], [0.4, 0.5]]),
        np.random.default_rng(0),
    )
    solver = evidence.Evidence(tree, Goal(0, 0.01, 0))
    rule, waiting = bind(solver.rule, "next_leaf", "observe"), [5, 0]
    while waiting[-1] != PAUSE and rule.counts.sum() < 50_000:
        for leaf in [waiting.pop(0), int(rng.integers(6))] * 4:
            rule.observe(leaf, float(rng.random() < tree.means[leaf]))
        waiting.append(rule.next_leaf())
    assert (waiting[-1], rule.next_leaf(), solver.conclude()) == (PAUSE, PAUSE, 1)


def test_it_needs_far_fewer_samples_than_lucb():
    ours, theirs = (
        repeat(tree_source("benchmark"), solver, range(200), 0, epsilon=0, delta=0.1).mean_samples
        for solver in ("evidence", "lucb(bounds=kl)")
    )
    assert ours < theirs / 3.5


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
