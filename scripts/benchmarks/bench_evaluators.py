"""What evaluators gain. Run nothing else meanwhile. Scores are percentages."""

import time
from argparse import Namespace
from typing import Any

from bench import main, match, percent, scaled, table, with_error

from plywise.agents import Budget, UCTAgent, make_agent
from plywise.games import load_game

INFORMED = "evidence(evaluator=informed)"
RIVALS = ["uct", "uct(evaluator=informed)"]
GAMES = ["connect_four", "hex(board_size=7)", "clobber"]


def informed(arguments: Namespace) -> None:
    """evidence with informed leaves against uct, at 3 ms and 100 games a cell"""
    settings = {"games": scaled(100, arguments), "opening_plies": 2, "seed": arguments.seed}

    def row(game: str) -> list[object]:
        matches = (match(game, INFORMED, rival, time="3ms", **settings) for rival in RIVALS)
        return [f"`{game}`", *map(percent, matches)]

    table(["Game", *(f"`{rival}`" for rival in RIVALS)], map(row, GAMES))


class Model:
    """Stands for a network: a call takes `pause` seconds, whatever the size of its batch."""

    def __init__(self, game: Any, pause: float = 0.0) -> None:
        self.pause = pause

    def evaluate_batch(self, states: list[Any]) -> list[list[float]]:
        until = time.perf_counter() + self.pause
        while time.perf_counter() < until:
            pass
        return [[lead, -lead] for lead in map(self.lead, states)]

    @staticmethod
    def lead(state: Any) -> float:
        """Stones in the middle column count most, then those in the three and five around it."""
        first, second = state.stones
        bands = [((1 << 7 * width) - 1) << 7 * (3 - width // 2) for width in (1, 3, 5)]
        lead = sum((first & band).bit_count() - (second & band).bit_count() for band in bands)
        return float(lead / (4 + abs(lead)))


def batches(arguments: Namespace) -> None:
    """uct with batch=32 over batch=1, in Connect Four"""
    game, ratios = load_game("connect_four"), []
    for seed in range(scaled(10, arguments)):
        agents = (UCTAgent(game, seed, evaluator=Model(game, 0.001), batch=n) for n in (32, 1))
        many, few = (a.choose(game.new_initial_state(), Budget(seconds=0.2)) for a in agents)
        ratios.append(many.rollouts / few.rollouts)
    ours, theirs = (f"uct(evaluator={__file__}:Model,batch={n})" for n in (32, 1))
    make_agent(ours, game)
    games = scaled(400, arguments)
    settings = {"games": games, "rollouts": 2000, "opening_plies": 2, "seed": arguments.seed}
    rows = [
        [f"Leaves in 200 ms at 1 ms a call, {len(ratios)} searches", with_error(ratios, ".1f")],
        [
            f"Score at 2,000 leaves, {games} games",
            percent(match("connect_four", ours, theirs, **settings)),
        ],
    ]
    table(["Measure", "Result"], rows)


if __name__ == "__main__":
    main(__doc__, informed, batches)
