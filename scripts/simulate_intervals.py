"""How often the 95% intervals hold the true rating, in simulated tournaments of many designs.

Every run draws a new field and new openings, which all its pairings share. The truth is the rating
that endless games would give.
"""

import argparse
import itertools
import math
import os
from collections import Counter
from dataclasses import dataclass

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from plywise.tournaments.statistics import tally
from plywise.tournaments.statistics.ratings import Field

ELO = 400 / math.log(10)


@dataclass(frozen=True)
class Design:
    """Strengths are in Elo. Entrant 0 is `lead` above the others, who scatter by `spread`."""

    entrants: int
    games: int  # for each pairing and game
    gauntlet: bool = False
    lead: float = 200
    spread: float = 0
    advantages: tuple[float, ...] = (40,)  # of moving first, in each game
    draws: float = 0  # the share of draws between equal players
    repeats: bool = False  # whether both games of a pair have the same luck
    lopsided: float = 0  # the deviation of an opening's advantage
    suits: float = 0  # the deviation of an entrant's strength from opening to opening
    finished: float = 1  # the share of the schedule that has been played


def gauntlet(opponents, games, **details):
    return Design(opponents + 1, games, gauntlet=True, **details)


OPENINGS = {"lopsided": 200, "suits": 50}
DESIGNS = {
    "Match, 4 games": Design(2, 4),
    "Match, 20 games": Design(2, 20),
    "Match, 20 games, lead 500": Design(2, 20, lead=500),
    "Match, 100 games, draws": Design(2, 100, draws=0.6),
    "Match, 100 games, repeats": Design(2, 100, repeats=True),
    "Match, 100 games, uneven openings": Design(2, 100, **OPENINGS),
    "Round robin of 3, 2 games": Design(3, 2, spread=150),
    "Round robin of 4, 20 games": Design(4, 20, spread=150),
    "Round robin of 6, 20 games, draws": Design(6, 20, spread=150, draws=0.6),
    "Round robin of 8, 4 games": Design(8, 4, spread=150),
    "Round robin of 8, 10 games, uneven openings": Design(8, 10, spread=150, **OPENINGS),
    "Round robin of 30, 2 games": Design(30, 2, spread=200),
    "Round robin of 60, 2 games": Design(60, 2, spread=200),
    "Round robin of 30, 2 games, a tenth played": Design(30, 2, spread=200, finished=0.1),
    "Round robin of 20, 4 games": Design(20, 4, spread=150),
    "Round robin of 20, 4 games, uneven openings": Design(20, 4, spread=150, **OPENINGS),
    "Round robin of 6, 2 games of 3 kinds": Design(6, 2, spread=150, advantages=(0, 60, 200)),
    "Gauntlet of 4, 10 games": gauntlet(4, 10, spread=100),
    "Gauntlet of 4, 40 games": gauntlet(4, 40, spread=100),
    "Gauntlet of 40, 1 game": gauntlet(40, 1, spread=100),
    "Gauntlet of 40, 2 games, all equal": gauntlet(40, 2, lead=0),
    "Gauntlet of 40, 2 games": gauntlet(40, 2),
    "Gauntlet of 40, 2 games, spread 200": gauntlet(40, 2, spread=200),
    "Gauntlet of 40, 2 games, draws": gauntlet(40, 2, spread=100, draws=0.6),
    "Gauntlet of 40, 2 games, repeats": gauntlet(40, 2, repeats=True),
    "Gauntlet of 50, 4 games, lead 400": gauntlet(50, 4, lead=400),
    "Gauntlet of 50, 4 games, spread 300": gauntlet(50, 4, spread=300),
    "Gauntlet of 50, 10 games": gauntlet(50, 10, spread=100),
    "Gauntlet of 50, 10 games, lead 400, spread 300": gauntlet(50, 10, lead=400, spread=300),
    "Gauntlet of 20, 4 games, uneven openings": gauntlet(20, 4, spread=100, **OPENINGS),
    "Gauntlet of 20, 10 games, uneven openings": gauntlet(20, 10, spread=100, **OPENINGS),
    "Gauntlet of 30, 10 games, a third played": gauntlet(30, 10, spread=100, finished=0.33),
    "Gauntlet of 20, 2 games of 3 kinds": gauntlet(20, 2, spread=100, advantages=(0, 60, 200)),
    "Gauntlet of 50, 2 games, lead 600": gauntlet(50, 2, lead=600),
    "Gauntlet of 199, 2 games": gauntlet(199, 2, spread=100),
    "Gauntlet of 199, 4 games, lead 300": gauntlet(199, 4, lead=300),
    "Gauntlet of 199, 4 games, lead 400, spread 300": gauntlet(199, 4, lead=400, spread=300),
}


def score(lead):
    return 1 / (1 + np.exp(-lead / ELO))


def flattening(design):
    """The share of a lead that is left once scores are averaged over the openings.

    A mixture of logistic curves is nearly a flatter one, which is fitted here over 400 Elo.
    """
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    deviation = math.hypot(design.lopsided, math.sqrt(2) * design.suits)
    leads = np.linspace(0, 400, 41)
    mixed = score(leads[:, None] + deviation * nodes) @ weights / weights.sum()
    return leads @ np.log(mixed / (1 - mixed)) * ELO / (leads @ leads)


def simulate(design, rng):
    """One run in the order of the schedule: its pairs by opening, and the true strengths."""
    strengths = np.append(design.lead, rng.normal(0, design.spread, design.entrants - 1))
    labels = [str(entrant) for entrant in range(design.entrants)]
    pairings = list(itertools.combinations(range(design.entrants), 2))
    if design.gauntlet:
        pairings = [pairing for pairing in pairings if pairing[0] == 0]
    one, other = np.transpose(pairings)
    left = round(design.finished * len(pairings) * design.games * len(design.advantages))
    openings = []
    for number in range((design.games + 1) // 2):
        for game, advantage in enumerate(design.advantages):
            here = strengths + rng.normal(0, design.suits, design.entrants)
            seat = np.array([1, -1]) * rng.normal(advantage, design.lopsided)
            expected = score((here[one] - here[other])[:, None] + seat)
            drawn = design.draws * np.minimum(expected, 1 - expected)
            luck = rng.random((len(pairings), 1 if design.repeats else 2))
            is_won = luck < expected - drawn
            is_lost = luck >= expected + drawn
            points = np.select([is_won, is_lost], [1.0, 0.0], default=0.5)
            section, pairs = tally.Section(str(game), ""), []
            for (a, b), (first, second) in zip(pairings, points.tolist(), strict=True):
                if (count := min(2, design.games - 2 * number, left)) > 0:
                    there = tally.Outcome(section, labels[a], labels[b], first)
                    back = tally.Outcome(section, labels[b], labels[a], 1 - second)
                    pairs.append(tuple(sorted((there, back)[:count])))
                    left -= count
            if pairs:
                openings.append(pairs)
    return openings, dict(zip(labels, strengths, strict=True))


def measure(design, runs, seed):
    """Rows of (covered, error, width) for entrant 0 and for a random other."""
    rng = np.random.default_rng(seed)
    flatter = flattening(design)
    rows = []
    for _ in range(runs):
        openings, strengths = simulate(design, rng)
        pairs = Counter(itertools.chain(*openings))
        field = Field(pairs, openings if len(openings[0]) > 1 else ())
        mean = np.mean([strengths[label] for label in field.ranking])
        labels = ["0", str(rng.choice(sorted(set(field.ranking) - {"0"})))]
        truths = [flatter * (strengths[label] - mean) for label in labels]
        rows.append(judge(map(field.rating, labels), truths))
    return np.array(rows)


def judge(estimates, truths):
    return [
        (rating.low <= truth <= rating.high, rating.elo - truth, rating.high - rating.low)
        for rating, truth in zip(estimates, truths, strict=True)
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="a part of the designs' names")
    arguments = parser.parse_args()
    print("| Design | Covers | Others | Bias | Width |")
    print("|---" + "|--:" * 4 + "|")
    for name, design in DESIGNS.items():
        if arguments.only.lower() not in name.lower():
            continue
        rows = measure(design, arguments.runs, arguments.seed)
        (covers, bias, width), others = rows.mean(axis=0)
        error = rows[:, 0, 1].std() / math.sqrt(len(rows))
        cells = f"{covers:.1%} | {others[0]:.1%} | {bias:+.0f} ± {error:.0f} | {width:.0f}"
        print(f"| {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
