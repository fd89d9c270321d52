"""The Bayesian search beside Delattre and Fournier's section 8."""

import functools
import math
import random
from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np
from bench import IMAGES, VARIANTS, main, match, percent, scaled, table, with_error
from matplotlib.figure import Figure

from plywise.agents import BayesAgent, Budget, Decision, make_agent
from plywise.games import Pearl, load_game
from plywise.games.states.moves import random_action

GOLDEN = (math.sqrt(5) - 1) / 2
GAMES = {"Pearl, depth 32": "pearl", "Pearl, depth 16": "pearl(depth=16)", **VARIANTS}


class Published(NamedTuple):
    """A cell of the paper's tables, with the iterations of both sides at the first move."""

    game: str
    milliseconds: int
    iterations: int
    mogo: str
    mogo_iterations: int
    score: float

    @property
    def bayes(self) -> str:
        return "prior=symp" if self.game.startswith("Pearl") else "prior=sym"


PUBLISHED = [
    Published("Pearl, depth 32", 1, 163, "a=3.5,b=5", 498, 57.7),
    Published("Pearl, depth 32", 1, 163, "a=2,b=3,keep=all", 442, 48.9),
    Published("Pearl, depth 16", 1, 301, "a=5,b=8.5", 1100, 56.4),
    Published("Pearl, depth 16", 1, 301, "a=5,b=7.5,keep=all", 954, 47.3),
    Published("7×6/4", 8, 146, "a=3,b=3.5", 254, 18.7),
    Published("7×6/4", 8, 146, "a=3.5,b=4,keep=all", 225, 18.9),
    Published("4×10/3", 1, 107, "a=4,b=5", 223, 44.5),
    Published("4×10/3", 1, 107, "a=2,b=2.5,keep=all", 257, 40.7),
    Published("15×15/3", 8, 72, "a=2.5,b=4", 100, 66.6),
    Published("15×15/3", 8, 72, "a=3,b=5,keep=all", 96, 65.9),
    Published("15×6/5", 8, 33, "a=0.5,b=0.5", 50, 56.1),
    Published("15×6/5", 8, 33, "a=0.5,b=0.5,keep=all", 45, 54.0),
    Published("misère 15×6/5", 1, 8, "a=1.5,b=3", 10, 56.5),
    Published("misère 15×6/5", 1, 8, "a=2,b=4,keep=all", 9, 55.8),
]


def pearl_agent(depth: int, seed: int) -> tuple[BayesAgent, Any]:
    game = Pearl(depth=depth, p=GOLDEN, seed=seed)
    return BayesAgent(game, seed, prior="symp", a=GOLDEN), game.new_initial_state()


def leaves(arguments: Namespace) -> None:
    """leaves needed to solve Pearl's game (section 8.11), over 4,000 trees"""

    def row(depth: int, published: float) -> list[object]:
        agents = (
            pearl_agent(depth, arguments.seed + run) for run in range(scaled(4000, arguments))
        )
        counts = [agent.choose(state, Budget(rollouts=10**6)).rollouts for agent, state in agents]
        return [depth, published, with_error(counts, ",.2f")]

    cases = {4: 6.84, 8: 47.14, 12: 323.51, 16: 2207.89}
    table(["Depth", "Paper", "plywise"], (row(*case) for case in cases.items()))


def win_probability(decision: Decision) -> float:
    """The probability that at least one of the moves is a forced win."""
    return 1 - math.prod(1 - (move.win_probability or 0) for move in decision.moves)


def plot(arguments: Namespace) -> None:
    """the squared error of the root's probability against iterations, over 500 trees"""
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    for axes, (depth, step) in zip(figure.subplots(1, 2), {8: 4, 16: 180}.items(), strict=True):
        errors = []
        for run in range(scaled(500, arguments)):
            agent, state = pearl_agent(depth, arguments.seed + run)
            decisions = [agent.choose(state, Budget(rollouts=step)) for _ in range(25)]
            truth = agent.choose(state, Budget(rollouts=10**6)).value or 0
            chances = map(win_probability, decisions)
            errors.append((np.array([GOLDEN, *chances]) - truth) ** 2)
        spread = np.std(errors, axis=0) / math.sqrt(len(errors))
        axes.errorbar(step * np.arange(26), np.mean(errors, axis=0), spread, fmt=".-")
        axes.set(title=f"depth {depth}", xlabel="iterations", ylabel="mean squared error")
    figure.savefig(IMAGES / "squared_error.png", dpi=100)


class AsInThePaper:
    """Has `first` roll-outs at the start, and more as they get shorter, as a clock would allow.

    Once it has proved a loss it moves at random, since Algorithm 13 then sees all moves as equal.
    """

    def __init__(self, game: Any, seed: int, *, spec: str, first: int, length: float) -> None:
        self._agent, self._rng = make_agent(spec, game, seed), random.Random(seed)
        self._work = first * length

    def choose(self, state: Any, budget: Budget) -> int:
        rollouts = round(self._work / mean_length(state, 8, self._rng))
        decision = self._agent.choose(state, Budget(rollouts=max(rollouts, 1)))
        lost = decision.stop == "proved" and decision.value == 0
        return int(self._rng.choice(state.legal_actions()) if lost else decision.action)


def mean_length(state: Any, games: int, rng: random.Random) -> float:
    moves = 0
    for _ in range(games):
        copy = state.clone()
        while not copy.is_terminal():
            copy.apply_action(random_action(copy, 0, rng))
            moves += 1
    return moves / games


def counts(arguments: Namespace) -> None:
    """the score of bayes at the paper's iteration counts: 1,000 and 400 games"""

    def row(case: Published) -> list[object]:
        game = GAMES[case.game]
        sides = [("bayes", case.bayes, case.iterations), ("mogo", case.mogo, case.mogo_iterations)]
        length = mean_length(load_game(game).new_initial_state(), 500, random.Random(0))
        fixed = [f"{name}({options},rollouts={n})" for name, options, n in sides]
        growing = [
            functools.partial(AsInThePaper, spec=f"{name}({options})", first=n, length=length)
            for name, options, n in sides
        ]
        settings = {"rollouts": 1, "seed": arguments.seed}
        scores = [
            percent(match(game, *fixed, games=scaled(1000, arguments), **settings)),
            percent(match(game, *growing, games=scaled(400, arguments), **settings)),
        ]
        return [
            case.game,
            f"`{case.mogo}`",
            f"{case.iterations} / {case.mogo_iterations}",
            case.score,
            *scores,
        ]

    table(["Game", "`mogo`", "Iterations", "Paper", "Fixed", "Growing"], map(row, PUBLISHED))


def sensitivity(arguments: Namespace) -> None:
    """how the score of bayes moves with the iteration counts, over 1,000 games"""

    def row(case: Published, ours: int, theirs: int) -> list[object]:
        counts = ours * case.iterations, theirs * case.mogo_iterations
        agents = (
            f"bayes({case.bayes},rollouts={counts[0]})",
            f"mogo({case.mogo},rollouts={counts[1]})",
        )
        settings = {"games": scaled(1000, arguments), "rollouts": 1, "seed": arguments.seed}
        score = percent(match(GAMES[case.game], *agents, **settings))
        return [case.game, f"`{case.mogo}`", f"{counts[0]} / {counts[1]}", score]

    cases = [(PUBLISHED[1], 1, 2), (PUBLISHED[11], 4, 4)]
    table(["Game", "`mogo`", "Iterations", "Score"], (row(*case) for case in cases))


def equal_time(arguments: Namespace) -> None:
    """the score of bayes at 1 ms a move, over 400 games; timed"""

    def row(case: Published) -> list[object]:
        agents = f"bayes({case.bayes})", f"mogo({case.mogo})"
        settings = {"games": scaled(400, arguments), "time": "1ms", "seed": arguments.seed}
        return [case.game, f"`{case.mogo}`", percent(match(GAMES[case.game], *agents, **settings))]

    table(["Game", "`mogo`", "Score"], map(row, PUBLISHED))


def cost(arguments: Namespace) -> None:
    """an iteration of bayes over one of mogo(keep=all), in 20 searches of 1,000; timed"""

    def row(case: Published) -> list[object]:
        game = load_game(GAMES[case.game])
        budget = Budget(rollouts=1000)
        ratios = []
        for seed in range(scaled(20, arguments)):
            specs = f"bayes({case.bayes})", f"mogo({case.mogo})"
            ours, theirs = (
                make_agent(s, game, seed).choose(game.new_initial_state(), budget) for s in specs
            )
            ratios.append(ours.seconds / ours.rollouts / (theirs.seconds / theirs.rollouts))
        return [case.game, with_error(ratios, ".2f")]

    table(["Game", "Ratio"], map(row, PUBLISHED[1::2]))


if __name__ == "__main__":
    main(__doc__, leaves, plot, counts, sensitivity, equal_time, cost)
