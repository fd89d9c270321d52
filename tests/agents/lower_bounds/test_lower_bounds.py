import itertools
import math

import numpy as np
import pytest

from plywise.agents import hardness, lower_bound, proof_sets, solve
from plywise.agents.solvers.runs import BENCHMARK
from plywise.games import OracleTree, TreeError


def test_the_benchmark_gives_the_papers_figures():
    bound = lower_bound(OracleTree.from_means(BENCHMARK))
    assert (round(bound.t_star, 1), round(bound.samples, 1)) == (259.9, 456.9)
    papers = [0.3633, 0.1057, 0.0532, 0.3738, 0, 0, 0.1040, 0, 0]
    assert bound.weights == pytest.approx(papers, abs=1e-4)


@pytest.mark.parametrize("epsilon", [0, 0.1])
def test_two_gaussian_arms_have_the_closed_form(epsilon):
    bound = lower_bound(OracleTree.from_means([1, 0.5], sigma=2), epsilon=epsilon, delta=0.05)
    assert bound.t_star == pytest.approx(8 * 2**2 / (0.5 + epsilon) ** 2, rel=1e-5)
    assert bound.tau_star == pytest.approx(bound.t_star * math.log(5))
    assert not bound.asymptotic


@pytest.mark.parametrize("sigma", [None, 1.0])
@pytest.mark.parametrize("seed", range(3))
def test_the_recursion_agrees_with_listing_all_proof_sets(seed, sigma):
    means = np.random.default_rng(seed).random((3, 2, 2, 2)).tolist()
    means[1][0][0][0] = {"exact": 0.5}
    tree = OracleTree.from_means(means, sigma=sigma)
    by_recursion = lower_bound(tree, tolerance=1e-4).t_star
    tree.layout.shares_leaves = True
    assert lower_bound(tree, tolerance=1e-4).t_star == pytest.approx(by_recursion, rel=1e-3)


def test_a_shared_leaf_can_make_a_tie_on_its_own():
    # Lowering the shared leaf to 0 makes both moves equal, as does raising 0 to 1.
    shared = {"mean": 1, "id": "s"}
    bound = lower_bound(OracleTree.from_means([[shared], [shared, 0]], sigma=1))
    assert bound.t_star == pytest.approx(8, rel=1e-4)


def test_exact_leaves_and_ties():
    assert lower_bound(OracleTree.from_means([{"exact": 1}, 0], sigma=1)).t_star == pytest.approx(2)
    assert lower_bound(OracleTree.from_means([{"exact": 1}, 0.5])).t_star == 0
    assert lower_bound(OracleTree.from_means([0.5, 0.5])).t_star == math.inf
    assert lower_bound(OracleTree.from_means([0.5, 0.5]), epsilon=0.1).asymptotic
    with pytest.raises(TreeError, match="1,000 leaves"):
        lower_bound(OracleTree.random(branching=11))


def test_proof_sets_are_the_minimal_sets_that_bound_a_move():
    def value(leaves):
        return min(max(leaves[0:2]), max(leaves[2:4]))

    tree = OracleTree.from_means([[[0.1, 0.2], [0.3, 0.4]], 0.5])
    subsets = [frozenset(s) for size in range(5) for s in itertools.combinations(range(4), size)]
    for upper, others in ((True, 1), (False, -1)):
        enough = [s for s in subsets if value([0 if i in s else others for i in range(4)]) == 0]
        minimal = {s for s in enough if not any(other < s for other in enough)}
        assert set(proof_sets(tree, 0, upper=upper)) == minimal


def test_hardness_follows_the_definitions_and_bounds_the_samples():
    tree = OracleTree.from_means([[0.6, 0.9], [0.4, 0.5], [0.1, 0.2]])
    measures = hardness(tree)

    def total(*gaps):
        return pytest.approx(sum(gap**-2 for gap in gaps))

    assert measures.h_ugape == total(0.2, 0.3, 0.2, 0.2, 0.5, 0.5)
    assert measures.h_lucb == total(0.2, 0.3, 0.2, 0.2, 0.2, 0.2)
    assert measures.h_micro == total(0.1, 0.4, 0.1, 0.1, 0.4, 0.4)
    fewest = lower_bound(tree).samples
    for solver in ("ugape", "lucb", "lucb_micro"):
        samples = solve(tree, solver, epsilon=0, seed=1).samples
        assert fewest < samples < getattr(measures, f"{solver}_samples")
