"""Games in which legal play can go on for longer than OpenSpiel 2.0 allows.

Their `rules` in `games/library` have `FAILS_AFTER`. `scripts/sweep_openspiel.py` looks for more.
"""

import math
from typing import Any

import pyspiel

from plywise.games.states.native import is_in_python, rules_of
from plywise.games.states.parameters import parameters_of, wrapped_in

from .registry import part_of


def most_moves(game: Any) -> float:
    """The moves after which `game` raises an error instead of ending. It then counts as drawn."""
    game = rules_of(game)
    if not isinstance(game, pyspiel.Game) or is_in_python(game):
        return math.inf
    layers = [parameters_of(game), *wrapped_in(parameters_of(game))]
    # The wrapper `start_at` has a history of moves that are already played.
    openings = ";".join(layer.get("history", "") for layer in layers)
    played = len(list(filter(None, openings.split(";"))))
    modules = [part_of(layer["name"], "rules") for layer in layers]
    return min(getattr(module, "FAILS_AFTER", math.inf) for module in modules) - played
