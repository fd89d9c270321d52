"""Self-play on several cores. Each learns from its own games, and their steps are merged."""

import dataclasses
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter
from typing import Any

import numpy as np

from plywise.core.errors import OutOfTimeError
from plywise.core.jit import join
from plywise.core.rng import derive_seed
from plywise.games.cursors.searchable import Searchable
from plywise.games.evaluators.networks.file import StoredNetwork
from plywise.games.evaluators.networks.network import Network

from .episodes import new_episode, pair_at_start, practise
from .ladder import Ladder
from .learner import BATCH, Learner, new_learner

_FIRST_RATE = 0.0015  # The learning rate falls evenly from this to 0.
_ROUND = 8192  # A worker learns from so many examples between merges.
_PASSES, _SLOW_PASSES = 3, 32  # It learns from each so often, where games are quick or slow.
# The workers' mean step is less noisy than one's, so it is stretched. A factor of 2 may diverge.
_STRIDE = 1.8
_POINTS = 20  # on the curve, in one run
_FEWEST_PAIRS, _MOST_PAIRS = 3, 100  # of games, for a point
_GAMES_PER_PAIR = 30  # So many games of practice pay for one such pair.


class _Worker:
    def __init__(self, network: Network, seed: int) -> None:
        self.network, self.pair = network, pair_at_start(network)
        self._learner = new_learner(network, derive_seed(seed, "batches"))
        self._practise = join(practise, new_episode(seed), self._learner, *self.pair.parts)
        self._learn = join(Learner.learn, self._learner)
        self._owed = 0.0  # the fraction of a batch that is left over from the last round

    @property
    def positions(self) -> int:
        return int(self._learner.head["remembered"][0])

    def train(self, weights: Any, games: int, passes: float, rate: float) -> float:
        """Play and learn. Returns how many passes would take half as long as the games did."""
        self.network.set_weights(weights)
        before, started = self.positions, perf_counter()
        self._practise(games)
        played = perf_counter()
        batches, self._owed = divmod(self._owed + passes * (self.positions - before) / BATCH, 1)
        self._learn(int(batches), rate)
        return 0.5 * passes * (played - started) / (perf_counter() - played)


class Practice:
    """Making one compiles all that it needs. `stored` is always whole, and may be saved."""

    def __init__(self, searchable: Searchable, stored: StoredNetwork, workers: int, seed: int):
        self.stored, self._earlier_games, self._searchable = stored, stored.games, searchable
        self.score: float | None = None  # the latest, against an earlier self
        self._workers = [
            _Worker(stored.network_for(searchable), derive_seed(seed, number))
            for number in range(workers)
        ]
        self._ladder = Ladder(searchable, stored, derive_seed(seed, "ladder"))

    @property
    def games(self) -> int:
        return self.stored.games - self._earlier_games

    @property
    def positions(self) -> int:
        return sum(worker.positions for worker in self._workers)

    def rounds(self, seconds: float, games: float) -> Iterator[float]:
        """Train until either limit is reached, and yield the share done after each round."""
        started, done, points = perf_counter(), 0.0, 0
        passes: float = _PASSES if self._searchable.compiled else _SLOW_PASSES
        # Only a game that is slow beyond all measure comes up against this deadline.
        deadline = started + 1.05 * seconds + 1
        for pair in (*(worker.pair for worker in self._workers), *self._ladder.pairs):
            pair.load(self._searchable.game.new_initial_state(), 0, deadline)
        with ThreadPoolExecutor(len(self._workers)) as pool:
            while done < 1:
                try:
                    fitting = self._round(pool, games - self.games, passes, self._rate(done))
                    done = min(max((perf_counter() - started) / seconds, self.games / games), 1.0)
                    if int(done * _POINTS) > points:
                        points = int(done * _POINTS)
                        self._extend_curve()
                except OutOfTimeError:
                    return
                # Without a clock a run must repeat exactly, so the passes cannot follow the timing.
                if seconds < np.inf:
                    passes += 0.1 * (min(max(fitting, _PASSES), _SLOW_PASSES) - passes)
                yield done

    def _rate(self, done: float) -> float:
        """The learning rate, as if the earlier runs had been the first part of this one."""
        planned = self.games / done if done else 1
        return _FIRST_RATE * (1 - done) * planned / (self._earlier_games + planned)

    def _round(self, pool: ThreadPoolExecutor, most: float, passes: float, rate: float) -> float:
        """Have the workers `train` on up to `most` games in all, and merge their weights."""
        count = len(self._workers)
        each = int(_ROUND / passes * self.games / max(self.positions, 1)) + 1
        games = int(min(count * each, most))
        share, extra = divmod(games, count)
        shares = [share + 1] * extra + [share] * (count - extra)

        def train(worker: _Worker, share: int) -> float:
            return worker.train(self.stored.weights, share, passes, rate)

        others = pool.map(train, self._workers[1:], shares[1:])
        fitting = np.median([train(self._workers[0], shares[0]), *others])
        weights = sum(worker.network.weights for worker in self._workers) / np.float32(count)
        if count > 1:
            weights += (_STRIDE - 1) * (weights - self.stored.weights)
        self.stored = dataclasses.replace(
            self.stored, weights=weights, games=self.stored.games + games
        )
        return float(fitting)

    def _extend_curve(self) -> None:
        stored = self.stored
        pairs = int(min((stored.games - stored.curve[-1, 0]) // _GAMES_PER_PAIR, _MOST_PAIRS))
        if pairs >= _FEWEST_PAIRS:
            self.score, elo = self._ladder.rate(stored.weights, pairs)
            curve = np.vstack([stored.curve, (stored.games, elo)])
            self.stored = dataclasses.replace(stored, curve=curve)
