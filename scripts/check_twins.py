"""Compare each twin with OpenSpiel at length, and check its shortcuts and hints with bounds checks.

Give the names of games or whole specs, or nothing for all.
"""

import argparse
import math
import random
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "tests/games/library"))

from twin_games import (
    PERFT,
    TWINS,
    check_hints,
    compare,
    perft,
    random_position,
    rollout_surprise,
)

from plywise.games import check_game, load_game
from plywise.games.cursors.searchable import Searchable

MOST_SURPRISE = 4.5  # standard errors


def check(name: str, moves: int, rollouts: int) -> None:
    variants = [*TWINS[name].variants, *TWINS[name].more] if name in TWINS else []
    specs = [f"{name}({variant})" for variant in variants] or [name]
    made = solved = 0
    surprises = []
    rng = random.Random(1)
    for spec in specs:
        game = load_game(spec)
        check_game(Searchable(game).game, games=4)
        made += compare(game, math.ceil(moves / len(specs)), seed=1)
        solved += check_hints(game, games=10, seed=1)
        for share in (0.3, 0.6, 0.9):
            state = random_position(game, rng, share)
            surprises.append(rollout_surprise(game, state, rollouts, rng.getrandbits(30)))
    print(
        f"{name}: {made:,} moves agree, and hints in {solved:,} solved positions; "
        f"roll-outs differ by {max(surprises):.1f} standard errors at most"
    )
    if max(surprises) > MOST_SURPRISE:
        raise SystemExit(f"The roll-outs of {name} are not uniform.")


def check_chess_positions(moves: int) -> None:
    """Compare the numbers of lines of each length (perft) with the published ones."""
    game = load_game("chess")
    made = 0
    for position, counts in PERFT.items():
        if (found := perft(game, position, len(counts))) != counts:
            raise SystemExit(f"From {position} there are {found} lines, not {counts}.")
        made += compare(game, moves // len(PERFT), seed=1, position=position)
    print(f"chess: perft agrees to depth 5 in {len(PERFT)} positions, and {made:,} moves from them")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("games", nargs="*", default=list(TWINS))
    parser.add_argument("--moves", type=int, default=1_000_000)
    parser.add_argument("--rollouts", type=int, default=2000)
    arguments = parser.parse_args()
    for game_name in arguments.games:
        check(game_name, arguments.moves, arguments.rollouts)
    if "chess" in arguments.games:
        check_chess_positions(arguments.moves // 5)
