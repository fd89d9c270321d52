"""Games in which each player takes the move that a network likes best, and their TD(λ) targets."""

import math
from typing import Any

import numpy as np

from plywise.core.jit import Compiled, Floats, Ints, Records, scalars
from plywise.core.rng import Rng, below, new_rng, uniform
from plywise.games.evaluators.networks.board import network_board
from plywise.games.evaluators.networks.network import Network
from plywise.games.protocol import CHANCE, OVER, for_player

MAX_MOVES = 1000  # after which a game counts as drawn
_LAMBDA = 0.7
_EXPLORATION = 0.05  # the share of moves that are random
_NOISE = 0.1  # in the others, each move's value gets up to this much added
_MARGIN = 0.01  # of targets, from 0 and 1; weights would grow for ever to reach those
_OPENING = 6  # the most random moves at the start
# The values of the best move and of the one played, and the weight of what came of that one.
_STEP = np.dtype([("place", "i8"), ("best", "f8"), ("played", "f8"), ("carried", "f8")])


class Episode(Compiled):
    steps: Records  # [MAX_MOVES]
    no_moves: Ints
    rng: Rng
    head: Records

    def begin(self, explores: bool) -> None:
        head = self.head[0]
        head.length, head.explores = 0, explores
        head.opening = below(self.rng, _OPENING + 1)

    def choose(self, turn: int, values: Floats, count: int, place: int) -> int:
        """The index of a move. For chance, `values` are probabilities."""
        head, chosen = self.head[0], 0
        step = self.steps[head.length]
        step.place, step.best, step.played, step.carried = place, 0.0, 0.0, 1.0
        head.length += 1
        if turn == CHANCE:
            left = uniform(self.rng) - values[0]
            while left >= 0 and chosen + 1 < count:
                chosen += 1
                left -= values[chosen]
            return chosen
        best, highest = 0.0, -1.0
        for index in range(count):
            value = for_player(values[index], turn)
            noisy = value + _NOISE * uniform(self.rng) * head.explores
            best = max(best, value)
            if noisy > highest:
                chosen, highest = index, noisy
        if head.length <= head.opening or uniform(self.rng) < _EXPLORATION * head.explores:
            chosen = below(self.rng, count)
        step.best, step.played = for_player(best, turn), values[chosen]
        # As in Watkins's Q(λ), what follows a clearly worse move says nothing of the position.
        step.carried = _LAMBDA if abs(step.played - step.best) <= _NOISE else 0.0
        return int(chosen)

    def write_targets(self, result: float, targets: Floats) -> None:
        """Each is the best move's value, corrected by how the move played went against its own."""
        for ply in range(self.head[0].length - 1, -1, -1):
            step = self.steps[ply]
            result = step.best + step.carried * (result - step.played)
            targets[step.place] = min(max(result, _MARGIN), 1 - _MARGIN)


def new_episode(seed: int) -> Episode:
    head = scalars(length=0, opening=0, explores=False)
    return Episode(np.zeros(MAX_MOVES, _STEP), np.zeros(0, np.int64), new_rng(seed), head)


def board_at_start(network: Network) -> Any:
    board = network_board(network, has_move_values=True)
    board.load(network.searchable.game.new_initial_state(), 0, math.inf)
    return board


def practise(episode: Any, learner: Any, board: Any, games: int) -> None:
    """Play both sides, and give the learner every position. The board must have move values."""
    for _ in range(games):
        episode.begin(True)
        turn = board.follow(episode.no_moves, 0)
        for _ in range(MAX_MOVES):
            board.estimate()
            place, count = learner.remember(turn), board.legal()
            turn = board.play(board.moves[episode.choose(turn, board.priors, count, place)])
            if turn == OVER:
                break
        episode.write_targets(board.value() if turn == OVER else 0.5, learner.targets)


def duel(episode: Any, first: Any, second: Any) -> float:
    """Player 0's result in a game between two boards' networks."""
    episode.begin(False)
    first.follow(episode.no_moves, 0)
    turn = second.follow(episode.no_moves, 0)
    for _ in range(MAX_MOVES):
        board = second if turn == 1 else first
        count = board.legal()
        action = board.moves[episode.choose(turn, board.priors, count, 0)]
        first.play(action)
        turn = second.play(action)
        if turn == OVER:
            return float(second.value())
    return 0.5
