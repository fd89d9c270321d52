"""An oracle that asks a user's evaluator for many samples at once."""

import collections

import numpy as np

from plywise.core.jit import Ints
from plywise.games.evaluators.pair import Pair
from plywise.games.protocol import OVER, for_player

_HALF_LIFE = 4  # After so many batches, a leaf's demand counts half.


class BatchOracle:
    """Draws samples ahead of need, for the leaves that have lately been asked for.

    A leaf's samples are independent and are handed out in the order drawn, so a solver sees what it
    would without batches, and its guarantee stands. Those still in stock at the end are wasted.
    """

    def __init__(self, pair: Pair, lines: Ints, lengths: Ints, player: int, size: int) -> None:
        self._cursor, self._evaluator = pair.parts
        self._lines, self._lengths = lines, lengths
        self._player, self._size = player, size
        self._stock: dict[int, collections.deque[float]] = collections.defaultdict(
            collections.deque
        )
        self._stocked = np.zeros(len(lines))
        self._demand = np.ones(len(lines))

    def draw(self, leaf: int) -> float:
        self._demand[leaf] += 1
        if not self._stock[leaf]:
            self._restock([leaf, *self._likeliest(self._size - 1, leaf)])
        self._stocked[leaf] -= 1
        return for_player(self._stock[leaf].popleft(), self._player)

    def _likeliest(self, count: int, ordered: int) -> list[int]:
        """Share out the batch so that each leaf's stock is in proportion to its demand."""
        stocked = self._stocked.copy()
        stocked[ordered] += 1
        leaves = np.argsort(-self._demand / (stocked + 1), kind="stable")[:count]
        # As in D'Hondt's method, a leaf's claim to a further sample is its demand over its stock.
        claims = self._demand[leaves, None] / (stocked[leaves, None] + np.arange(1, count + 1))
        self._demand *= 0.5 ** (1 / _HALF_LIFE)
        best = np.argsort(-claims, axis=None, kind="stable")[:count]
        return list(leaves[best // count].tolist())

    def _restock(self, leaves: list[int]) -> None:
        states, ended = [], {}
        for place, leaf in enumerate(leaves):
            self._cursor.follow(self._lines[leaf], self._lengths[leaf])
            reached = self._evaluator.reach_leaf(self._cursor)
            if reached.turn() == OVER:
                ended[place] = reached.result()
            else:
                states.append(reached.state)
        values = iter(self._evaluator.values(states))
        for place, leaf in enumerate(leaves):
            self._stock[leaf].append(ended[place] if place in ended else next(values))
            self._stocked[leaf] += 1
