import itertools
import math
import runpy
from collections import Counter
from pathlib import Path

import numpy as np
import pyspiel
import pytest
from scipy.optimize import minimize

from plywise.tournaments.settings import Sprt
from plywise.tournaments.statistics.likelihood import Games, Likelihood
from plywise.tournaments.statistics.ratings import Field, rate
from plywise.tournaments.statistics.sprt import SequentialTest
from plywise.tournaments.statistics.tally import Outcome, Section, outcome_of

SECTION = Section("game", "1s")
SCRIPT = runpy.run_path(str(Path(__file__).parents[3] / "scripts" / "simulate_intervals.py"))


def pair(one, other, first_game, second_game):
    """Both games' points are those of `one`, who moves first in the first."""
    return Outcome(SECTION, one, other, first_game), Outcome(SECTION, other, one, 1 - second_game)


def expected(lead):
    return 1 / (1 + 10 ** (-lead / 400))


def test_ratings_equal_openspiels_where_the_seat_does_not_matter():
    wins = [[0, 600, 900], [300, 0, 500], [100, 350, 0]]
    draws = [[0, 100, 0], [100, 0, 150], [0, 150, 0]]
    pairs = Counter()
    for one, other in itertools.combinations(range(3), 2):
        for points, times in (
            (1, wins[one][other]),
            (0.5, draws[one][other]),
            (0, wins[other][one]),
        ):
            pairs[pair(str(one), str(other), points, points)] = 2 * times
    options = pyspiel.elo.default_elo_options()
    theirs = np.array(pyspiel.elo.compute_ratings_from_matrices(wins, draws, options))
    ratings = rate(+pairs)
    ours = [ratings.players[str(player)].elo for player in range(3)]
    assert ours == pytest.approx(theirs - theirs.mean(), abs=0.2)
    assert ratings.advantages["game"].elo == pytest.approx(0, abs=1e-6)


def simulate(rng, strengths, pairs, draws, lopsided, repeats):
    """Games with these true ratings and a first-move advantage of 40."""
    played = Counter()
    for one, other in itertools.combinations(strengths, 2):
        for _ in range(pairs):
            if rng.random() < lopsided:  # an opening that decides both games
                winner = rng.integers(2)
                played[pair(one, other, float(winner), 1.0 - winner)] += 1
                continue
            luck = [rng.random()] * 2 if repeats else rng.random(2)
            scores = [expected(strengths[one] - strengths[other] + seat) for seat in (40, -40)]
            halves = [draws * min(score, 1 - score) for score in scores]
            games = zip(luck, scores, halves, strict=True)
            points = ((int(u < s - h) + int(u < s + h)) / 2 for u, s, h in games)
            played[pair(one, other, *points)] += 1
    return played


@pytest.mark.parametrize(
    ("strengths", "pairs", "draws", "lopsided", "repeats"),
    [
        ({"a": 60, "b": -60}, 5, 0, 0, False),
        ({"a": 250, "b": -250}, 10, 0, 0, False),
        ({"a": 150, "b": 0, "c": -150}, 50, 0.6, 0, False),
        ({"a": 50, "b": -50}, 50, 0, 0, True),
        ({"a": 0, "b": 0}, 100, 0, 0.7, False),
    ],
)
def test_intervals_cover_the_truth_95_times_in_100(strengths, pairs, draws, lopsided, repeats):
    rng, covered = np.random.default_rng(0), []
    for _ in range(200):
        rating = Field(simulate(rng, strengths, pairs, draws, lopsided, repeats)).rating("a")
        covered.append(rating.low <= strengths["a"] <= rating.high)
    assert np.mean(covered) >= 0.92  # two standard errors below
    assert pairs < 50 or np.mean(covered) < 0.995


@pytest.mark.parametrize(
    ("design", "widest"),
    [
        ("Gauntlet of 40, 2 games, all equal", 280),
        ("Gauntlet of 50, 4 games, lead 400", 300),
        ("Gauntlet of 30, 10 games, a third played", 280),
        ("Gauntlet of 20, 2 games of 3 kinds", 240),
        ("Round robin of 8, 10 games, uneven openings", 200),
    ],
)
def test_intervals_cover_in_thin_designs_without_bias(design, widest):
    judged = SCRIPT["measure"](SCRIPT["DESIGNS"][design], runs=120, seed=0)
    (covered, error, width), (others_covered, _, _) = judged.mean(axis=0)
    assert min(covered, others_covered) >= 0.9  # two and a half standard errors below
    assert abs(error) < 25
    assert width < widest


def test_an_opening_that_suits_one_entrant_is_not_counted_once_for_each_opponent():
    results = [(1, 1), (1, 1), (1, 0), (1, 0), (0, 0), (0, 0)]
    openings = [[pair("a", f"b{n}", *points) for n in range(30)] for points in results]
    pairs = Counter(itertools.chain(*openings))
    shared, unrelated = Field(pairs, openings).rating("a"), Field(pairs).rating("a")
    assert shared.high - shared.low > 3 * (unrelated.high - unrelated.low)


def test_the_advantage_is_as_unsure_as_its_few_openings_make_it():
    rng, covered = np.random.default_rng(0), []
    design = SCRIPT["Design"](6, 10, lead=0, advantages=(0,), lopsided=200)
    for _ in range(100):
        openings, _ = SCRIPT["simulate"](design, rng)
        advantage = Field(Counter(itertools.chain(*openings)), openings).advantage("0")
        covered.append(advantage.low <= 0 <= advantage.high)
    assert np.mean(covered) >= 0.9


@pytest.mark.parametrize("strengths", [(100, 0, -50, -50), (900, 300, -300, -900)])
@pytest.mark.parametrize("z", [-2.5, 2.0])
def test_the_ends_of_an_interval_are_where_scipy_finds_the_deviance(strengths, z):
    rng = np.random.default_rng(0)
    pairs = simulate(rng, dict(zip("abcd", strengths, strict=True)), 3, 0.2, 0, False)

    def loss(x):
        rows = [(value, 0.5) for value in x]
        for game in itertools.chain(*pairs.elements()):
            lead = x["abcd".index(game.first)] - x["abcd".index(game.second)] + x[4]
            rows.append((lead, game.points))
        return sum(np.logaddexp(0, lead) - points * lead for lead, points in rows)

    likelihood, contrast = Likelihood(Games(pairs)), np.array([3, -1, -1, -1, 0]) / 4
    free = minimize(loss, np.zeros(5))
    assert likelihood.best == pytest.approx(free.x, abs=1e-3)
    end = contrast @ free.x + likelihood.shift_for(contrast, z)
    held = minimize(loss, free.x, constraints={"type": "eq", "fun": lambda x: contrast @ x - end})
    assert math.sqrt(2 * (held.fun - free.fun)) == pytest.approx(abs(z), abs=0.005)


def test_any_results_give_ordered_finite_figures():
    rng = np.random.default_rng(0)
    for _ in range(100):
        openings = [[] for _ in range(rng.integers(1, 4))]
        for opening in openings:
            for _ in range(rng.integers(1, 6)):
                labels, points = rng.choice(list("abcde"), 2, False), rng.integers(3, size=2) / 2
                opening += [pair(*labels, *points)[: rng.integers(1, 3)]] * rng.choice([1, 1, 300])
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            ratings = rate(Counter(itertools.chain(*openings)), openings)
        for estimate in (*ratings.players.values(), *ratings.advantages.values()):
            assert -1e5 < estimate.low < estimate.elo < estimate.high < 1e5
        assert all(0.5 - 1e-5 <= chance <= 1 for chance in ratings.superiority.values())


def test_the_first_move_advantage_is_recovered():
    played = simulate(np.random.default_rng(0), {"a": 100, "b": -100}, 5000, 0.3, 0, False)
    advantage = rate(played).advantages["game"]
    assert 20 < advantage.low < 40 < advantage.high < 60


@pytest.mark.parametrize(
    ("points", "times", "least", "most"),
    [
        ((1, 1), 10, 0.999, 1),
        ((0.5, 0.5), 10, 0.5, 0.5),
        ((1, 0), 10, 0.5, 0.5),
        ((1, 1), 1, 0.5, 0.95),
    ],
)
def test_extreme_results_give_finite_and_honest_intervals(points, times, least, most):
    ratings = rate({pair("a", "b", *points): times})
    rating = ratings.players["a"]
    assert -2000 < rating.low < rating.elo - 20 < rating.elo + 20 < rating.high < 2000
    assert least - 1e-6 <= ratings.superiority["a"] <= most + 1e-6
    assert (rating.low > 0) == (least > 0.975)


def test_the_first_mover_need_not_be_player_0():
    record = {"game": "chess", "budget": "1s", "players": ["black", "white"]}
    outcome = outcome_of({**record, "movers": [-1, 1, 0], "returns": [-3, 3]})
    assert (outcome.first, outcome.points) == ("white", 1)


@pytest.mark.parametrize(("elo", "wrong"), [(0, "H1"), (60, "H0")])
def test_the_sprt_keeps_its_error_rates(elo, wrong):
    rng, verdicts, score = np.random.default_rng(0), [], expected(elo)
    odds = [1 - score - 0.15, 0.3, score - 0.15]
    for _ in range(400):
        test = SequentialTest(Sprt(elo0=0, elo1=60, alpha=0.1, beta=0.1))
        results = iter(rng.choice([0, 0.5, 1], (2000, 2), p=odds).sum(axis=1))
        while not test.verdict:
            test.add(next(results))
        verdicts.append(test.verdict)
    assert 0.03 < verdicts.count(wrong) / 400 < 0.1 + 2 * math.sqrt(0.09 / 400)


@pytest.mark.parametrize(("points", "verdict"), [(0, "H0"), (1, "H0"), (2, "H1")])
def test_the_sprt_ends_when_all_pairs_are_alike(points, verdict):
    test = SequentialTest(Sprt(elo0=0, elo1=10))
    while not test.verdict:
        test.add(points)
        assert sum(test.counts) < 200
    assert test.verdict == verdict
