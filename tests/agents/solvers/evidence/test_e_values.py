"""The steps of the proof in docs/evidence.md, checked on the solver's own numbers."""

import itertools
import math

import numpy as np
import pytest

from plywise.agents.budget import Limits
from plywise.agents.solvers.base import Goal
from plywise.agents.solvers.divergences import ABOVE, BELOW
from plywise.agents.solvers.evidence.e_values import CASH
from plywise.agents.solvers.evidence.solver import Evidence
from plywise.games import OracleTree

DISTRIBUTIONS = {
    "fair coin": {0.0: 0.5, 1.0: 0.5},
    "biased coin": {0.0: 0.7, 1.0: 0.3},
    "rare jackpot": {0.1: 0.98, 1.0: 0.02},
    "rare ruin": {0.0: 0.01, 0.95: 0.99},
    "mostly draws": {0.0: 0.05, 0.5: 0.85, 1.0: 0.1},
    "lopsided": {0.0: 0.2, 0.8: 0.5, 0.9: 0.3},
}
STATE = ("counts", "totals", "sums", "opening_sums", "stakes", "most_samples", "node_bounds")


def rule_for(means, sigma=None):
    """The rule, run as plain Python on records, with bets that open within a few samples."""
    rule = Evidence(OracleTree.from_means(means, sigma=sigma), Goal(0.0, 0.1, 0)).rule
    bets = rule.bets.copy()
    bets["opens"] = np.maximum(np.arange(len(bets)) - 2, 0) / 4
    return as_python(rule.replacing(bets=bets))


def as_python(rule):
    named = {k: v for k, v in rule.as_dict().items() if getattr(v, "dtype", np.dtype(int)).names}
    return rule.replacing(**{name: array.view(np.recarray) for name, array in named.items()})


def expected(rule, leaves, distribution, payoff):
    """The exact mean of `payoff()` after a sample from each of `leaves` in turn."""
    if not leaves:
        return payoff()
    saved, total = [getattr(rule, name).copy() for name in STATE], 0.0
    for sample, chance in distribution.items():
        rule.observe(leaves[0], sample)
        total += chance * expected(rule, leaves[1:], distribution, payoff)
        for name, before in zip(STATE, saved, strict=True):
            getattr(rule, name)[:] = before
    return total


def with_unopened(rule, level, side):
    """The evidence about the first move, a lone leaf, with the capital not yet staked."""
    rule._select_claim(2, 0)
    unopened = rule.bets.weight[rule.sums[0].opened :].sum()
    return math.exp(rule._strength(1, level, side)) + unopened


@pytest.mark.parametrize("side", [ABOVE, BELOW])
@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_the_bets_are_fair_at_best_at_the_true_mean(name, side):
    distribution, rule = DISTRIBUTIONS[name], rule_for([0.5, 0.5])
    mean = sum(sample * chance for sample, chance in distribution.items())
    for past in ([], [max(distribution)] * 12, [min(distribution)] * 20):
        for sample in past:  # the step must be fair after any history, however unlikely
            rule.observe(0, sample)
        now = with_unopened(rule, mean, side)
        later = expected(rule, [0] * 3, distribution, lambda: with_unopened(rule, mean, side))
        assert later <= now * (1 + 1e-6)
        assert past or (now == pytest.approx(1) and later > 0.9)


@pytest.mark.parametrize("side", [ABOVE, BELOW])
def test_the_bets_on_gaussian_leaves_are_exactly_fair(side):
    points, weights = np.polynomial.hermite_e.hermegauss(9)
    normal = dict(zip(7 + 3 * points, weights / weights.sum(), strict=True))
    rule = rule_for([7, 7], sigma=3)
    mean = expected(rule, [0, 0], normal, lambda: with_unopened(rule, 7, side))
    assert mean == pytest.approx(1, abs=1e-4)


def test_the_product_is_fair_at_best_when_the_moves_share_a_leaf():
    # Leaf 1 is shared. With both values at 0.5, a pivot keeps it to one side.
    shared = {"mean": 0.5, "id": "both"}
    rule = rule_for([[0.5, shared], [shared, 0.5]])
    rule._set_pivot(1, 1)

    def weakest():
        products = []
        for claim in (2, 3):
            rule._select_claim(claim, 0)
            products.append(rule._strength(1, 0.5, ABOVE) + rule._strength(4, 0.5, BELOW))
        return math.exp(min(products))

    assert 0.1 < expected(rule, [1, 0, 2, 1, 0, 2], DISTRIBUTIONS["fair coin"], weakest) <= 1


def sampled(tree, epsilon, seed):
    solver = Evidence(tree, Goal(epsilon, 0.1, seed))
    return solver.run(Limits(rollouts=10**6)).move, as_python(solver.rule)


def test_no_way_to_be_wrong_gets_more_than_the_whole_capital():
    tree = OracleTree.random(branching=3, depth=4, seed=3)
    _, rule = sampled(tree, 0.01, 0)
    assert rule.bets.weight.sum() + CASH == pytest.approx(1)
    assert rule.sums.opened.max() > 4
    leaves = tree.layout.leaf_nodes
    for stakes in rule.stakes[: rule.sums.opened.max()]:
        above, below = (stakes[side][leaves].reshape(3, 3, 3, 3) for side in ("above", "below"))
        assert above.max(3).sum(2).max() <= 1 + 1e-12
        assert below.sum(3).max(2).sum(1).max() <= 1 + 1e-12
        assert stakes.share[tree.layout.moves].sum() == pytest.approx(1)


def reference(rule, move, rival, levels, side):
    """A move's evidence in a tree of depth two, written from the manual's formulas."""
    cases = []
    for node in rule.moves[move] + np.array([1, 2]):
        leaf = rule.nodes.leaf[node]
        leaf_sums, wealth = rule.sums[leaf], 0.0
        for k in range(leaf_sums.opened):
            size, shares = rule.bets["fraction"][k], rule.stakes.share[k]
            gain, slope, squares, cubes, fourths = (
                leaf_sums[name] - rule.opening_sums[k, leaf][name]
                for name in rule.opening_sums.dtype.names
            )
            tail = sum(size**power / power for power in range(4, 400))
            growth = side * (size * (gain - levels * slope) + size**3 / 3 * cubes)
            growth -= size**2 / 2 * squares + tail * fourths
            ours, theirs = shares[rule.moves[[move, rival]]]
            share = ours / (1 - theirs) if side == ABOVE else shares[node]
            wealth += rule.bets.weight[k] * share * np.exp(np.minimum(growth, 300))
        cases.append(wealth)
    return CASH + (np.minimum(*cases) if side == ABOVE else sum(cases))


def test_a_stop_holds_at_every_level_of_a_fine_grid():
    tree, levels = OracleTree.from_means([[0.6, 0.7], [0.55, 0.65]]), np.linspace(0, 1, 2000)
    for epsilon, seed in itertools.product((0, 0.02), range(10)):
        move, rule = sampled(tree, epsilon, seed)
        above = reference(rule, move, 1 - move, levels, ABOVE)
        below = reference(rule, 1 - move, move, levels + epsilon, BELOW)
        assert 10 * (1 - 1e-6) <= (above * below).min() < 20
