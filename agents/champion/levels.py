"""The champion's levels below the top: it searches less, and now and then overlooks its best move.

Few roll-outs alone would not do, since a game's hints see every direct threat. Overlooking alone
would not either, since among many moves the second best is nearly as good.
"""

import random
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field

from plywise.agents.decision import Decision, MoveStats, best_move
from plywise.games.evaluators.choice import EvaluatorChoice
from plywise.games.protocol import Game, State, for_player, turn_of, utility_range, value_of
from plywise.games.states.moves import random_game
from plywise.games.states.native import is_native
from plywise.games.states.pickling import once_per_game

TOP_LEVEL = 10
Level = Annotated[int, Field(ge=1, le=TOP_LEVEL)]

_CARELESSNESS = (0.95, 0.54, 0.34, 0.22, 0.145, 0.095, 0.06, 0.03, 0.0)  # from level 1 up
_FIRST_ROLLOUTS = 10
_MOST_ROLLOUTS = 2**14  # With more, small games would leave the top level no lead.
# For each way to run a game: how many legal moves a search may list, and its fewest roll-outs.
_COMPILED, _NATIVE, _PYTHON = (8e6, 1000), (3e6, 100), (3e5, 100)
_GAMES, _PLIES = 4, 150


def rollouts_at(level: int, choice: EvaluatorChoice) -> int:
    """A level's roll-outs for each move.

    They grow by the same factor from level to level, and in a slow game that factor is smaller.
    No clock has a say, so that every machine plays the same moves.
    """
    if choice.runs_compiled:
        work, fewest = _COMPILED
    else:
        work, fewest = _NATIVE if is_native(choice.searchable.source) else _PYTHON
    highest = min(max(work / _moves_listed(choice.searchable.game), fewest), _MOST_ROLLOUTS)
    height = (level - 1) / (TOP_LEVEL - 2)
    rollouts = int(_FIRST_ROLLOUTS * (highest / _FIRST_ROLLOUTS) ** height + 0.5)
    # The last step has little carelessness left to shed, so its search must gain more.
    return 2 * rollouts if level == TOP_LEVEL - 1 else rollouts


@once_per_game
def _moves_listed(game: Game) -> float:
    """The legal moves in all positions of a random game, as a measure of a roll-out's cost."""
    rng = random.Random(0)
    states = (state for _ in range(_GAMES) for state in random_game(game, rng, _PLIES))
    return 1 + sum(len(state.legal_actions()) for state in states if turn_of(state) >= 0) / _GAMES


def choose_at(
    level: int,
    searched: Decision,
    state: State,
    game: Game,
    rank: Callable[[MoveStats], Any],
    rng: random.Random,
) -> Decision:
    """A win at once, or else the best of the moves that are not overlooked."""
    moves = rng.sample(searched.moves, len(searched.moves))  # Ties then fall at random.
    if win := _win_at_once(state, game, moves):
        stop = "proved" if win.low == 1 else searched.stop
        return replace(searched, action=win.action, stop=stop, line=[win.action])
    # It misses the best move no more often than a random player, and each next one half as often.
    careless = _CARELESSNESS[level - 1]
    while rng.random() < careless * (1 - 1 / len(moves)):
        moves.remove(best_move(moves, rank))
        careless /= 2
    action = best_move(moves, rank).action
    if action == searched.action:
        return searched
    return replace(searched, action=action, stop="budget", line=[action])


def _win_at_once(state: State, game: Game, moves: list[MoveStats]) -> MoveStats | None:
    """The move that ends the game with the greatest lead. A short search may have missed it."""
    player, utilities, wins = turn_of(state), utility_range(game), []
    for move in moves:
        child = state.clone()
        child.apply_action(move.action)
        if child.is_terminal():
            value = for_player(value_of(child.returns(), utilities), player)
            move.value = move.low = move.high = value
            move.proved, move.plies = True, 1
            if value > 0.5:
                wins.append(move)
    return max(wins, key=lambda move: move.low, default=None)
