"""Compare the searches' proofs with brute force, in whole games of self-play of every small twin.

Give specs of games, or nothing for all. The agents and budgets take turns from game to game.
"""

import argparse
import itertools
import sys
from collections import Counter
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "tests/agents/search"))
sys.path.append(str(Path(__file__).parent.parent / "tests/games/library"))

from brute_force import BruteForce, check_self_play
from twin_games import SMALL

from plywise.games import load_game
from plywise.games.states.moves import has_chance

GAMES = [
    *SMALL,
    "connect_four(columns=4,rows=4)",
    "connect_four(columns=5,rows=4,x_in_row=3)",
    "misere(game=clobber(rows=3,columns=4))",
    "misere(game=tic_tac_toe())",
]
AGENTS = [
    "champion(memory=4)",
    "champion(memory=0.1)",
    "champion(memory=0.3,threads=3)",
    "champion(memory=4,hints=false)",
    "uct(memory=0.1)",
    "uct(memory=0.2,threads=2)",
    "bayes(memory=0.1)",
]
ROLLOUTS = [100, 300, 2000]


def check(spec: str, games: int, positions: int) -> Counter[str]:
    truth = BruteForce(spec)
    checked = Counter({"games": games})
    agents = AGENTS
    if has_chance(load_game(spec)):
        agents = [agent for agent in AGENTS if not agent.startswith("bayes")]
    settings = itertools.cycle(itertools.product(ROLLOUTS, agents))
    for seed, (rollouts, agent) in enumerate(itertools.islice(settings, games)):
        checked += check_self_play(spec, truth, agent, seed, rollouts, positions)
    print(spec, dict(checked), flush=True)
    return checked


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("specs", nargs="*", default=GAMES)
    parser.add_argument("--games", type=int, default=105, help="the games to play of each spec")
    parser.add_argument(
        "--positions", type=int, default=5000, help="the new positions to solve for each game"
    )
    arguments = parser.parse_args()
    counts = [check(spec, arguments.games, arguments.positions) for spec in arguments.specs]
    print("No false claim in", dict(sum(counts, Counter[str]())))
