"""The learning curve: the network against an earlier self, which gives way once it is outplayed."""

import math
from typing import Any

from plywise.core.jit import join
from plywise.games.cursors.searchable import Searchable
from plywise.games.evaluators.networks.file import StoredNetwork

from .episodes import duel, new_episode, pair_at_start

_OUTPLAYED = 0.7  # With this score, the network becomes its own next rival.


class Ladder:
    def __init__(self, searchable: Searchable, stored: StoredNetwork, seed: int) -> None:
        self._ours, self._rival = (stored.network_for(searchable) for _ in range(2))
        self.pairs = pair_at_start(self._ours), pair_at_start(self._rival)
        episode, cursor = new_episode(seed), self.pairs[0].cursor
        ours, rival = (pair.evaluator for pair in self.pairs)
        self._play_first = join(duel, episode, cursor, ours, rival)
        self._play_second = join(duel, episode, cursor, rival, ours)
        self._rival_elo = float(stored.curve[-1, 1])

    def rate(self, weights: Any, pairs: int) -> tuple[float, float]:
        """The score of these weights with no search, and their Elo over the untrained network."""
        self._ours.set_weights(weights)
        score, elo = self._match(pairs)
        if score > _OUTPLAYED:
            # A high score is in part luck, so the new rival's rating comes from another match.
            self._rival_elo = self._match(pairs)[1]
            self._rival.set_weights(weights)
        return score, elo

    def _match(self, pairs: int) -> tuple[float, float]:
        points = sum(self._play_first() + 1 - self._play_second() for _ in range(pairs))
        lead = 400 * math.log10((points + 0.5) / (2 * pairs - points + 0.5))
        return points / (2 * pairs), self._rival_elo + lead
