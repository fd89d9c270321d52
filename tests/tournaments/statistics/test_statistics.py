import itertools
import math
from collections import Counter

import numpy as np
import pyspiel
import pytest

from plywise.tournaments.settings import Sprt
from plywise.tournaments.statistics.ratings import rate
from plywise.tournaments.statistics.sprt import SequentialTest
from plywise.tournaments.statistics.tally import Outcome, Section, outcome_of

SECTION = Section("game", "1s")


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
        rating = rate(simulate(rng, strengths, pairs, draws, lopsided, repeats)).players["a"]
        covered.append(rating.low <= strengths["a"] <= rating.high)
    assert np.mean(covered) >= 0.92  # two standard errors below
    assert pairs < 50 or np.mean(covered) < 0.995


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
