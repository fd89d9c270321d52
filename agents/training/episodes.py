"""Games in which each player takes the move that a network likes best, and their TD(λ) targets."""

import math
from typing import Any

import numpy as np

from plywise.core.jit import Compiled, Floats, Ints, Records, scalars
from plywise.core.rng import Rng, below, draw_index, new_rng, uniform
from plywise.games.evaluators.evaluator import Advice
from plywise.games.evaluators.networks.network import Network
from plywise.games.evaluators.pair import Pair, Recipe, new_pair
from plywise.games.protocol import CHANCE, OVER, for_player

MAX_MOVES = 1000  # A longer game counts as drawn.
_LAMBDA = 0.7
_EXPLORATION = 0.05  # the share of moves that are random
_NOISE = 0.1  # For the others, up to this much is added to each move's value.
_MARGIN = 0.01  # Targets keep so far from 0 and 1, which weights would grow for ever to reach.
_MOST_OPENING_MOVES = 6  # Each game begins with up to so many random moves.
# A step has the values of the best move and of the played one, and the weight of what follows it.
_STEP = np.dtype([("place", "i8"), ("best", "f8"), ("played", "f8"), ("carried", "f8")])


class Episode(Compiled):
    steps: Records  # [MAX_MOVES]
    no_moves: Ints
    rng: Rng
    head: Records

    def begin_exploring(self) -> None:
        self._begin(_NOISE, _EXPLORATION)

    def begin_greedily(self) -> None:
        self._begin(0.0, 0.0)

    def _begin(self, noise: float, exploration: float) -> None:
        head = self.head[0]
        head.length = 0
        head.noise, head.exploration = noise, exploration
        head.opening = below(self.rng, _MOST_OPENING_MOVES + 1)

    def choose(self, turn: int, advice: Advice, count: int, place: int) -> int:
        """The index of a listed move. The position's target is to be written at `place`."""
        head = self.head[0]
        step = self.steps[head.length]
        head.length += 1
        step.place = place
        if turn == CHANCE:
            # The result passes through chance unchanged.
            step.best, step.played, step.carried = 0.0, 0.0, 1.0
            return draw_index(self.rng, advice.probabilities, count)
        chosen, best, highest = 0, 0.0, -1.0
        for index in range(count):
            value = for_player(advice.move_values[index], turn)
            noisy = value + head.noise * uniform(self.rng)
            best = max(best, value)
            if noisy > highest:
                chosen, highest = index, noisy
        if head.length <= head.opening or uniform(self.rng) < head.exploration:
            chosen = below(self.rng, count)
        step.best, step.played = for_player(best, turn), advice.move_values[chosen]
        # As in Watkins's Q(λ), what follows a clearly worse move says nothing of the position.
        step.carried = _LAMBDA if abs(step.played - step.best) <= _NOISE else 0.0
        return int(chosen)

    def write_targets(self, result: float, targets: Floats) -> None:
        """A target is the best move's value, plus how far the played move exceeded its own."""
        for ply in range(self.head[0].length - 1, -1, -1):
            step = self.steps[ply]
            result = step.best + step.carried * (result - step.played)
            targets[step.place] = min(max(result, _MARGIN), 1 - _MARGIN)


def new_episode(seed: int) -> Episode:
    head = scalars(length=0, opening=0, noise=0.0, exploration=0.0)
    return Episode(np.zeros(MAX_MOVES, _STEP), np.zeros(0, np.int64), new_rng(seed), head)


def pair_at_start(network: Network) -> Pair:
    """A pair whose evaluator gives the network's value of each move."""
    pair = new_pair(network.searchable, Recipe(leaves="network", network=network, move_values=True))
    pair.load(network.searchable.game.new_initial_state(), 0, math.inf)
    return pair


def _choose_action(episode: Any, cursor: Any, evaluator: Any, turn: int, place: int) -> int:
    count = cursor.list_moves()
    evaluator.advise(cursor)
    return int(cursor.moves[episode.choose(turn, evaluator.advice, count, place)])


def practise(episode: Any, learner: Any, cursor: Any, evaluator: Any, games: int) -> None:
    """Play both sides, and give the learner every position."""
    for _ in range(games):
        episode.begin_exploring()
        turn = cursor.follow(episode.no_moves, 0)
        for _ in range(MAX_MOVES):
            evaluator.value(cursor)  # The learner keeps the position that the network saw last.
            place = learner.remember(turn)
            turn = cursor.play(_choose_action(episode, cursor, evaluator, turn, place))
            if turn == OVER:
                break
        episode.write_targets(cursor.result() if turn == OVER else 0.5, learner.targets)


def duel(episode: Any, cursor: Any, first: Any, second: Any) -> float:
    """Player 0's result in a game between the networks of two evaluators."""
    episode.begin_greedily()
    turn = cursor.follow(episode.no_moves, 0)
    for _ in range(MAX_MOVES):
        evaluator = second if turn == 1 else first
        turn = cursor.play(_choose_action(episode, cursor, evaluator, turn, 0))
        if turn == OVER:
            return float(cursor.result())
    return 0.5
