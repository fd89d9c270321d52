"""The speed of the searches, as ratios within one run. Run nothing else meanwhile."""

import multiprocessing
import random
import time
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import pyspiel
from bench import VARIANTS, main, scaled, table, with_error

from plywise.agents import AgentBot, Budget, make_agent
from plywise.games import ConnectFour, load_game
from plywise.games.states.native import rules_of

SIMULATIONS = 20_000


def our_rate(spec: str, game: Any, budget: Budget, seed: int) -> float:
    """Simulations a second in a new agent's first search, with all its overhead."""
    agent, state = make_agent(spec, game, seed), game.new_initial_state()
    started = time.perf_counter()
    return agent.choose(state, budget).rollouts / (time.perf_counter() - started)


def their_rate(game: Any, seed: int) -> float:
    """MCTSBot's constant of 2 on payoffs of ±1 equals our default of 1 on values in [0, 1]."""
    rules = (
        pyspiel.load_game(game.openspiel_spec())
        if isinstance(game, ConnectFour)
        else rules_of(game)
    )
    evaluator = pyspiel.RandomRolloutEvaluator(1, seed)
    bot = pyspiel.MCTSBot(rules, evaluator, 2.0, SIMULATIONS, 1000, True, seed, False)
    started = time.perf_counter()
    root = bot.mcts_search(rules.new_initial_state())
    return float(root.explore_count / (time.perf_counter() - started))


def bot_rate(game: Any, seed: int) -> float:
    bot = AgentBot(game, "uct", Budget(rollouts=SIMULATIONS), seed)
    started = time.perf_counter()
    bot.step(game.new_initial_state())
    return float(bot.decision.rollouts / (time.perf_counter() - started))


def ratios(arguments: Namespace) -> None:
    """uct over pyspiel.MCTSBot at 20,000 simulations a search, taking turns"""

    def row(name: str, game: Any, searches: int, as_bot: bool = False) -> list[object]:
        pairs = []
        for seed in range(scaled(searches, arguments)):
            budget = Budget(rollouts=SIMULATIONS)
            ours = bot_rate(game, seed) if as_bot else our_rate("uct", game, budget, seed)
            pairs.append((ours, their_rate(game, seed)))
        rates = [f"{rate:,.0f}" for rate in np.mean(pairs, axis=0)]
        return [name, len(pairs), *rates, with_error([a / b for a, b in pairs], ".2f")]

    bundled = [(name, load_game(VARIANTS[name]), 20) for name in ("7×6/4", "15×6/5", "15×15/3")]
    adapted = [("openspiel:hex(board_size=7)", 10), ("openspiel:breakthrough", 4)]
    cases = [
        *bundled,
        ("7×6/4 through `AgentBot`", pyspiel.load_game("connect_four"), 20, True),
        *((name, load_game(name), searches) for name, searches in adapted),
    ]
    table(["Game", "Searches", "`uct` /s", "`MCTSBot` /s", "Ratio"], (row(*c) for c in cases))


def first_search(arguments: Namespace) -> None:
    """a new uct's first 0.3 s in pentago over pyspiel.MCTSBot, each time in a new process"""
    rates = []
    for seed in range(scaled(10, arguments)):
        # A process that has had an agent before would hand its memory on, already mapped.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            rates.append(process.submit(first_rates, "pentago", seed).result())
    means = [f"{rate:,.0f}" for rate in np.mean(rates, axis=0)]
    ratio = with_error([ours / theirs for ours, theirs in rates], ".1f")
    table(["Searches", "`uct` /s", "`MCTSBot` /s", "Ratio"], [[len(rates), *means, ratio]])


def first_rates(spec: str, seed: int) -> tuple[float, float]:
    game = load_game(spec)
    return our_rate("uct", game, Budget(seconds=0.3), seed), their_rate(game, seed)


def scaling(arguments: Namespace) -> None:
    """rates on 7×6 with a million simulations, and with two threads"""
    game, seeds = load_game("connect_four"), range(scaled(10, arguments))

    def ratio(one: tuple[str, Budget], other: tuple[str, Budget]) -> str:
        rates = [[our_rate(spec, game, b, seed) for spec, b in (one, other)] for seed in seeds]
        return with_error([a / b for a, b in rates], ".2f")

    long, short, timed = Budget(rollouts=10**6), Budget(rollouts=SIMULATIONS), Budget(seconds=0.2)
    rows = [["`uct`: a million simulations over 20,000", ratio(("uct", long), ("uct", short))]]
    for name in ("uct", "champion"):
        threaded = ratio((f"{name}(threads=2)", timed), (name, timed))
        rows.append([f"`{name}`: two threads over one, at 200 ms", threaded])
    table([f"Rate, over {len(seeds)} searches", "Ratio"], rows)


def deadlines(arguments: Namespace) -> None:
    """how long a move of 10 ms takes, over whole games on all bundled games"""

    def row(spec: str) -> list[object]:
        seconds: list[float] = []
        rng = random.Random(arguments.seed)
        while len(seconds) < scaled(1000, arguments):
            game = load_game(rng.choice([*VARIANTS.values(), "pearl"]))
            agents = [make_agent(spec, game, rng.getrandbits(32)) for _ in range(2)]
            state = game.new_initial_state()
            while not state.is_terminal():
                started = time.perf_counter()
                action = agents[state.current_player()].choose(state, Budget(seconds=0.01)).action
                seconds.append(time.perf_counter() - started)
                state.apply_action(action)
        times = 1e3 * np.array(seconds)
        return [f"`{spec}`", len(times), f"{np.mean(times <= 11):.1%}", f"{times.max():.1f}"]

    specs = [
        "flat",
        "uct",
        "mogo",
        "mogo(keep=all)",
        "bayes",
        "lucb",
        "scr",
        "evidence",
        "champion",
    ]
    table(["Agent", "Moves", "Within 11 ms", "Longest, ms"], map(row, specs))


if __name__ == "__main__":
    main(__doc__, ratios, first_search, scaling, deadlines)
