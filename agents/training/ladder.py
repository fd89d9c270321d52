"""The learning curve: the network against an earlier self, which gives way once it is outplayed."""

import math
from typing import Any

from plywise.core.jit import join
from plywise.games.cursors.searchable import Searchable
from plywise.games.evaluators.networks.file import StoredNetwork

from .episodes import board_at_start, duel, new_episode

_OUTPLAYED = 0.7


class Ladder:
    def __init__(self, searchable: Searchable, stored: StoredNetwork, seed: int) -> None:
        self._ours, self._rival = (stored.network_for(searchable) for _ in range(2))
        episode, self.boards = new_episode(seed), [*map(board_at_start, (self._ours, self._rival))]
        self._duels = join(duel, episode, *self.boards), join(duel, episode, *self.boards[::-1])
        self._rival_elo = float(stored.curve[-1, 1])

    def rate(self, weights: Any, pairs: int) -> tuple[float, float]:
        """The score of these weights with no search, and their Elo over the untrained network."""
        self._ours.set_weights(weights)
        score, elo = self._match(pairs)
        if score > _OUTPLAYED:
            self._rival_elo = self._match(pairs)[1]  # afresh, since a high score is in part luck
            self._rival.set_weights(weights)
        return score, elo

    def _match(self, pairs: int) -> tuple[float, float]:
        points = sum(self._duels[0]() + 1 - self._duels[1]() for _ in range(pairs))
        lead = 400 * math.log10((points + 0.5) / (2 * pairs - points + 0.5))
        return points / (2 * pairs), self._rival_elo + lead
