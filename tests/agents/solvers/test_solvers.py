import math
import random

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import rel_entr
from scipy.stats import chi2, kstest, norm
from toy_games import after

from plywise.agents import Budget, RewardMap, lower_bound, make_agent, solve
from plywise.agents.solvers.agent import solver_for
from plywise.agents.solvers.base import PAUSE, Goal, Solver
from plywise.agents.solvers.confidence import interval_around
from plywise.agents.solvers.published.scr import Scr
from plywise.agents.solvers.runs import BENCHMARK, repeat, tree_source
from plywise.agents.solvers.solve import SOLVERS
from plywise.core.jit import bind
from plywise.games import OracleTree, SpecError, TreeError, load_game
from plywise.games.oracle.tree import true_values

every_solver = pytest.mark.parametrize("solver", SOLVERS)
STYLISED = "(bounds=kl,rate=stylised,union_bound=false)"


@pytest.mark.parametrize("count", [1, 7, 500, 10**7])
@pytest.mark.parametrize("mean", [0, 1e-4, 0.3, 0.5, 0.99, 1])
def test_kl_bounds_are_those_of_scipy_rounded_outward(mean, count):
    def excess(q):
        return count * (rel_entr(mean, q) + rel_entr(1 - mean, 1 - q)) - 9

    low, high = interval_around(float(mean), 9 / count, 0.5, True)
    for ours, end in ((low, 1e-15), (high, 1 - 1e-15)):
        exact = brentq(excess, mean, end, xtol=1e-15) if excess(end) > 0 else round(end)
        assert abs(ours - mean) >= abs(exact - mean) - 1e-11
        assert abs(ours - mean) == pytest.approx(abs(exact - mean), rel=1e-4, abs=1e-11)


@pytest.mark.parametrize(
    ("tree", "solver", "epsilon", "published", "runs"),
    [
        ("benchmark", f"lucb{STYLISED}", 0, 2460, 300),
        ("benchmark", f"ugape{STYLISED}", 0, 2419, 300),
        ("benchmark", f"m_lucb{STYLISED}", 0, 2399, 300),
        ("benchmark", "find_top_winner(union_bound=false)", 0, 17_097, 300),
        ("random", "lucb(bounds=kl)", 0.01, 141_811, 20),
        ("random", "find_top_winner", 0.01, 2_254_560, 20),
    ],
)
def test_sample_counts_are_those_of_kaufmann_and_koolen(tree, solver, epsilon, published, runs):
    result = repeat(tree_source(tree), solver, range(runs), 0, epsilon=epsilon, delta=0.1)
    allowed = max(3 * result.samples_standard_error, 0.05 * published)
    assert result.mean_samples == pytest.approx(published, abs=allowed)


def papers_choice(counts, totals, solver):
    """The leaf that section 2.3 samples in a tree of depth two, or None if it stops."""
    surprise = math.log(counts.size / 0.1)
    rate = surprise + 3 * math.log(surprise) + 1.5 * np.log(np.log(counts) + 1)
    means, radii = totals / counts, np.sqrt(rate / (2 * counts))
    low, high, replies = (means - radii).min(1), (means + radii).min(1), (means - radii).argmin(1)
    moves = range(len(counts))
    if solver == "lucb":
        best = max(moves, key=lambda move: means[move, replies[move]])
    else:
        best = min(moves, key=lambda move: np.delete(high, move).max() - low[move])
    rival = max((move for move in moves if move != best), key=lambda move: high[move])
    move = max(best, rival, key=lambda move: high[move] - low[move])
    return None if high[rival] - low[best] < 0.01 else move * counts.shape[1] + replies[move]


def test_lucb_and_ugape_each_choose_by_their_own_rule():
    rng, tree, differences = np.random.default_rng(0), OracleTree.random(branching=4, depth=2), 0
    for _ in range(300):
        counts = rng.integers(20, 3000, (4, 4)).astype(float)
        totals, choices = counts * rng.uniform(0.3, 0.7, (4, 4)), set()
        for solver in ("lucb", "ugape"):
            search = solver_for(SOLVERS[solver], {}, tree, Goal(0.01, 0.1, 0))
            rule = bind(search.rule)
            rule.counts[:], rule.totals[:] = counts.ravel(), totals.ravel()
            choices.add(expected := papers_choice(counts, totals, solver))
            with search._hooks.running():
                rule.refresh()
                assert rule.next_leaf() == (PAUSE if expected is None else expected)
        differences += len(choices) > 1
    assert differences


@pytest.mark.parametrize("sigma", [0.2, 3])
def test_gaussian_leaves_have_the_stated_deviation(sigma):
    tree = OracleTree.from_means([1, 2], sigma=sigma)
    oracle = bind(tree.layout.oracle(1, math.inf))
    assert kstest([oracle.draw(1) for _ in range(20_000)], norm(2, sigma).cdf).pvalue > 1e-3
    assert lower_bound(tree).t_star == pytest.approx(8 * sigma**2, rel=1e-3)
    # A rate of z²/2 stands for z standard errors.
    interval = interval_around(2.0, norm.isf(0.025) ** 2 / 2 / 25, sigma, False)
    assert interval == pytest.approx(norm(2, sigma / 5).interval(0.95))


@every_solver
def test_the_units_of_gaussian_leaves_do_not_matter(solver):
    def samples(unit):
        means = 0.5 + unit * (np.array([[0.3, 0.6], [0.6, 0.7], [0.45, 0.9]]) - 0.5)
        tree = OracleTree.from_means(means.tolist(), sigma=0.5 * unit)
        return repeat(
            lambda _: tree, solver, range(60), 0, epsilon=unit / 32, delta=0.1
        ).mean_samples

    assert [samples(1 / 8), samples(8)] == pytest.approx([samples(1)] * 2, rel=0.3)


def test_scr_samples_by_equation_5_3():
    tree = OracleTree.from_means(BENCHMARK, sigma=0.5)
    epochs = {math.ceil(4 ** (m - 1) * 0.25 * chi2.ppf(1 - 0.1 / 2**m, 9)) for m in range(1, 12)}
    assert set(solve(tree, "scr", epsilon=0, seed=1).leaf_samples) <= epochs


@pytest.mark.parametrize(("radius", "survives"), [(0.245, True), (0.2448, False)])
def test_scr_prunes_at_the_exact_distance(radius, survives):
    # For 0.5 to be the maximum, all three must meet at 0.7: a distance of sqrt(0.06) = 0.24495.
    tree = OracleTree.from_means([0.8, 0.8, 0.5])
    solver = Scr(tree, Goal(0, 0.1, 0), "all")
    solver.radius = radius
    solver._prune(true_values(tree))
    assert solver.alive.tolist() == [True, True, True, survives]


@every_solver
@pytest.mark.parametrize("sigma", [None, 0.5])
def test_errors_stay_below_delta_when_rivals_lie_just_beyond_epsilon(solver, sigma):
    tree = OracleTree.from_means(
        [[0.399, 0.45]] * 3 + [[0.5, 0.5]] + [[0.399, 0.399]] * 3, sigma=sigma
    )
    result = repeat(lambda seed: tree, solver, range(100), 0, epsilon=0.1, delta=0.1)
    assert result.first.guaranteed
    assert result.unfinished == 0
    assert result.error_rate <= 0.1


def nested(rng, depth):
    if depth == 0 or rng.random() < 0.2:
        mean = rng.choice([0, 0.25, 0.5, 0.75, 1])
        return {"exact": mean} if rng.random() < 0.4 else mean
    return [nested(rng, depth - 1) for _ in range(rng.randint(1, 3))]


def value_of(node, best=min):
    if isinstance(node, list):
        return best(value_of(child, max if best is min else min) for child in node)
    return node["exact"] if isinstance(node, dict) else node


@every_solver
@pytest.mark.parametrize("sigma", [None, 0.3])
def test_uneven_trees_with_exact_leaves_and_ties_are_solved(solver, sigma):
    rng = random.Random(0)
    for seed in range(60):
        moves = [nested(rng, 1 if solver == "m_lucb" else 3) for _ in range(rng.randint(1, 4))]
        tree, values = OracleTree.from_means(moves, sigma=sigma), list(map(value_of, moves))
        solution = solve(tree, solver, epsilon=0.1, delta=1e-4, max_samples=10**7, seed=seed)
        assert solution.stop != "budget"
        assert values[solution.move] == max(values)
        assert solution.samples == sum(solution.leaf_samples)
        for value, (low, high) in zip(values, solution.intervals, strict=True):
            assert low <= value <= high


@every_solver
@pytest.mark.parametrize("cap", [1, 5, 333])
def test_a_cap_stops_at_once_with_a_best_guess(solver, cap):
    tree = OracleTree.from_means([[0.2, 0.9], [0.8, 0.9], [0.8, 0.8]])
    solution = solve(tree, solver, epsilon=0, max_samples=cap, seed=1)
    assert (solution.samples, solution.stop) == (cap, "budget")
    assert cap < 100 or solution.move > 0


@every_solver
def test_a_tie_reaches_the_default_cap_and_says_so(solver, monkeypatch):
    monkeypatch.setattr("plywise.agents.solvers.solve.CAP_FOR_TIES", 50_000)
    tree = OracleTree.from_means([0.5, 0.5])
    solution = solve(tree, solver, epsilon=0, delta=1e-4, seed=1)
    assert (solution.stop, solution.samples) == ("budget", 50_000)
    assert "tied" in solution.note
    assert solve(tree, solver, epsilon=0, delta=1e-4, seconds=0.01, seed=1).stop == "budget"


@every_solver
def test_shared_leaves_are_sampled_once_or_refused(solver):
    shared = {"mean": 0.6, "id": "shared"}
    tree = OracleTree.from_means([[shared, 0.3], [shared, 0.9]])
    if solver == "scr":
        with pytest.raises(TreeError, match="not shared"):
            solve(tree, solver)
    else:
        solution = solve(tree, solver, seed=1)
        assert (solution.move, len(solution.leaf_samples)) == (1, 3)


@pytest.mark.parametrize(
    "solver",
    [
        "lucb(bounds=kl)",
        "ugape(rate=practical)",
        "lucb(union_bound=false)",
        "scr(dimension=surviving)",
    ],
)
def test_settings_without_a_proof_claim_none(solver):
    assert not solve(OracleTree.from_means([0.1, 0.9]), solver).guaranteed
    game = load_game("connect_four")
    spec = solver.replace(")", ",epsilon=0.5,depth=2)")
    decision = make_agent(spec, game, 1).choose(game.new_initial_state(), Budget(rollouts=10**5))
    assert (decision.stop, decision.epsilon) == ("confident", None)


@pytest.mark.parametrize(
    "options",
    [{"delta": 0}, {"delta": 1}, {"epsilon": -1}, {"epsilon": math.nan}, {"max_samples": 0}],
)
def test_an_impossible_goal_is_refused(options):
    with pytest.raises(SpecError, match=next(iter(options))):
        solve(OracleTree.from_means(BENCHMARK), **options)


def test_m_lucb_refuses_a_deeper_tree():
    with pytest.raises(TreeError, match="depth 2"):
        solve(OracleTree.random(branching=2, depth=3), "m_lucb")


@pytest.mark.parametrize("noise", [{"bounds": (-1, 2)}, {"sigma": 0.3}])
@pytest.mark.parametrize(
    ("payoffs", "best"),
    [(lambda m: [min(m[0], m[1]), m[2]], 1), (lambda m: [m[0] + m[1], 2 * m[2], m[0]], 0)],
)
def test_lucb_micro_solves_a_monotone_reward_map(payoffs, best, noise):
    means = [0.1, 1.5, 0.5]
    problem = RewardMap(payoffs, lambda i, rng: means[i] + rng.uniform(-0.3, 0.3), 3, **noise)
    solution = solve(problem, "lucb_micro", epsilon=0, seed=1)
    assert (solution.move, solution.stop) == (best, "confident")


def test_a_falling_reward_map_is_refused():
    with pytest.raises(TreeError, match="not monotone"):
        solve(RewardMap(np.negative, lambda i, rng: 0.5, 2, bounds=(0, 1)))


@every_solver
@pytest.mark.parametrize("rollouts", [1, 50, 5000])
@pytest.mark.parametrize("name", ["connect_four", "openspiel:connect_four"])
def test_an_agent_never_misses_a_win_or_a_block_at_once(solver, name, rollouts):
    game = load_game(name)
    agent = make_agent(f"{solver}(epsilon=0.9)", game, seed=rollouts)
    for moves, right in (
        ((5, 6, 5, 6, 5, 6), 5),
        ((1, 6, 1, 6, 1), 1),
        ((3, 4, 2, 2, 1, 2), 0),
    ):
        state = after(game.new_initial_state(), *moves)
        assert agent.choose(state, Budget(rollouts=rollouts)).action == right


@pytest.mark.parametrize(
    ("name", "rollouts", "depth"),
    [("connect_four", 500, 2), ("connect_four", 40_000, 3), ("pearl(degree=300)", 5000, 1)],
)
def test_the_depth_follows_the_budget_and_the_branching(name, rollouts, depth):
    game = load_game(name)
    decision = make_agent("lucb", game, 1).choose(
        game.new_initial_state(), Budget(rollouts=rollouts)
    )
    assert decision.depth == depth


@pytest.mark.parametrize(
    ("spec", "leaves"),
    [
        ("evidence(depth=3)", 238),
        ("evidence(depth=4)", 1120),
        ("lucb(depth=3)", 238),
        ("evidence(depth=3,transpositions=false)", 343),
        ("scr(depth=3)", 343),
    ],
)
def test_an_agent_merges_transpositions_unless_told_not_to(spec, leaves, monkeypatch):
    # 238 and 1,120 are the numbers of Connect Four positions after three and four moves.
    game, seen, run = load_game("connect_four"), [], Solver.run
    monkeypatch.setattr(Solver, "run", lambda s, limits: seen.append(s.tree) or run(s, limits))
    make_agent(spec, game, 1).choose(game.new_initial_state(), Budget(rollouts=10))
    assert seen[-1].leaves == leaves


def test_an_agent_merges_transpositions_only_where_that_is_sound():
    game = load_game("connect_four")
    agent = make_agent("lucb_micro(depth=3,transpositions=true)", game, 1)
    assert agent.choose(game.new_initial_state(), Budget(rollouts=100_000)).action == 3
    with pytest.raises(TreeError, match="position_key"):
        make_agent("lucb_micro(transpositions=true)", "openspiel:hex")
    with pytest.raises(SpecError, match="transpositions"):
        make_agent("scr(transpositions=true)", game)
