"""champion against puct, when both have the same user's evaluator with a prior.

Scores are percentages. Run nothing else meanwhile.
"""

import math
import statistics
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
from bench import main, match, mean_and_error, percent, scaled, table

from plywise.agents import train
from plywise.core.jit import join
from plywise.games.evaluators.choice import EvaluatorChoice
from plywise.games.evaluators.compiled import CompiledEvaluator
from plywise.games.evaluators.pair import Recipe, new_pair
from plywise.games.protocol import for_player

TUNED_ON = ["connect_four", "hex(board_size=7)", "breakthrough(rows=6,columns=6)"]
HELD_OUT = ["othello", "y(board_size=8)", "mancala", "clobber"]
SELF_PLAY_GAMES = 3000
TEMPERATURE = 0.1  # A move that is worth this much less gets 1/e of the prior.
NO_MOVES = np.zeros(0, np.int64)


class Model:
    """Stands for a user's model, and has only the methods of OpenSpiel's evaluators.

    With a `network` its values are the network's, and its prior is the softmax of their moves'.
    Without one it plays a random game and has a uniform prior, as OpenSpiel's own evaluator does.
    """

    def __init__(self, game: Any, seed: int, network: str | None = None) -> None:
        choice = EvaluatorChoice(game, network or "random")
        recipe = Recipe(leaves="random")
        if network:
            recipe = Recipe(leaves="network", network=choice.new_network(), move_values=True)
        self.pair, self.seeds = new_pair(choice.searchable, recipe), np.random.default_rng(seed)
        self.study = join(study, *self.pair.parts, NO_MOVES)

    def look_at(self, state: Any, *, lists_moves: bool) -> float:
        self.pair.load(self.pair.searchable.state(state), int(self.seeds.integers(2**48)), math.inf)
        return self.study(lists_moves)

    def evaluate(self, state: Any) -> list[float]:
        lead = 2 * self.look_at(state, lists_moves=False) - 1
        return [lead, -lead]

    def prior(self, state: Any) -> list[tuple[int, float]]:
        count = len(actions := state.legal_actions())
        if not self.pair.recipe.move_values:
            return [(action, 1 / count) for action in actions]
        self.look_at(state, lists_moves=True)
        values, player = self.pair.evaluator.advice.move_values[:count], state.current_player()
        weights = np.exp([for_player(value, player) / TEMPERATURE for value in values.tolist()])
        actions, shares = self.pair.cursor.moves[:count], weights / weights.sum()
        return list(zip(actions.tolist(), shares.tolist(), strict=True))


def study(cursor: Any, evaluator: CompiledEvaluator, no_moves: Any, lists_moves: bool) -> float:
    cursor.follow(no_moves, 0)
    if lists_moves:
        cursor.list_moves()
        evaluator.advise(cursor)
    return evaluator.value(cursor)


def compare(arguments: Namespace, games: list[str], **budget: Any) -> None:
    settings = {"games": scaled(60, arguments), "opening_plies": 2, "seed": arguments.seed}
    columns: list[list[list[float]]] = [[], []]

    def row(game: str, folder: str) -> list[str]:
        network = Path(folder, f"{games.index(game)}.npz")
        train(game, out=network, games=SELF_PLAY_GAMES, workers=1)
        models = f"{__file__}:Model(network={network})", f"{__file__}:Model"
        for column, model in zip(columns, models, strict=True):
            agents = (f"{name}(evaluator={model},memory=16)" for name in ("champion", "puct"))
            column.append(match(game, *agents, **budget, **settings))
        return [f"`{game}`", *(percent(column[-1]) for column in columns)]

    def mean(column: list[list[float]]) -> str:
        means, errors = zip(*map(mean_and_error, column), strict=True)
        return (
            f"{100 * statistics.fmean(means):.1f} ± {100 * math.hypot(*errors) / len(errors):.1f}"
        )

    def rows(folder: str) -> Any:
        yield from (row(game, folder) for game in games)
        yield ["Mean", *map(mean, columns)]

    with tempfile.TemporaryDirectory() as folder:
        header = [
            f"Game, {settings['games']} games a cell",
            "A network",
            "Roll-outs, uniform prior",
        ]
        table(header, rows(folder))


def tuned_on(arguments: Namespace) -> None:
    """the games that chose champion's constants, at 200 simulations a move"""
    compare(arguments, TUNED_ON, rollouts=200)


def held_out(arguments: Namespace) -> None:
    """other games, at 200 simulations a move"""
    compare(arguments, HELD_OUT, rollouts=200)


def clock(arguments: Namespace) -> None:
    """the held-out games on a clock"""
    compare(arguments, HELD_OUT, time=arguments.time or "20ms")


if __name__ == "__main__":
    main(
        __doc__,
        tuned_on,
        held_out,
        clock,
        time="for a move in the section `clock`; by default 20ms",
    )
