"""The matches that decide how the champion is to use a network, if at all."""

import dataclasses
import itertools
import math
import random
import statistics
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter
from typing import NamedTuple, get_args

from plywise.agents.budget import Budget
from plywise.agents.champion.agent import ChampionAgent
from plywise.agents.champion.game_profile import profile_of
from plywise.core.cores import usable_cores
from plywise.core.rng import derive_seed
from plywise.games.evaluators.choice import HINTS, EvaluatorChoice
from plywise.games.evaluators.networks.file import StoredNetwork, Use
from plywise.games.protocol import CHANCE, OVER, Game, points_for, turn_of
from plywise.games.states.moves import random_action

from .episodes import MAX_MOVES

_SHOWN = 1.645  # Luck gives a lead of so many standard errors once in 20 matches.
_PLAIN_TO_SEE = 3.0  # standard errors
_SHORTEST, _LONGEST = 0.002, 0.01  # seconds for a move
_WANTED_GAMES = 300  # The time for a move is chosen so that so many games fit.
_ROLLOUTS, _SLOW_ROLLOUTS = 400, 40  # for a move, where there is no clock
_FEWEST_PAIRS, _MOST_PAIRS = 2, 1000
_GAMES_PER_PAIR = 100  # With no clock, so many games of self-play pay for one pair.
_OPENING = 2  # Both games of a pair begin with the same random moves.
# The matches without hints get the first share of the time, and each choice of a use the second.
_SHARE_WITHOUT_HINTS, _SHARE_FOR_CHOICE = 0.4, 0.35
_MEMORY = 32.0  # megabytes for each player


class MatchResult(NamedTuple):
    """The result of a match in which the champion used the network in the way `tried`."""

    tried: Use
    pairs: list[float]  # its score in each pair of games

    @property
    def use(self) -> Use:
        return self.tried if _lead(self.pairs) > _SHOWN else "none"


Report = Callable[[MatchResult], None]


def _lead(pairs: list[float]) -> float:
    """The lead in standard errors. These are of equal players, so a few wins show little."""
    leads = [score - 0.5 for score in pairs]
    return sum(leads) / (math.hypot(*leads) or 1)


class Trial:
    """Its matches take `seconds` in all. Making one compiles all that they need."""

    def __init__(
        self, game: Game, stored: StoredNetwork, workers: int, seed: int, seconds: float
    ) -> None:
        self._game, self._stored, self._workers, self._seed = game, stored, workers, seed
        self._start, self._choice = game.new_initial_state(), EvaluatorChoice(game, "random")
        self._seconds_left, self._pairs = seconds, _MOST_PAIRS
        profile = profile_of(self._choice.searchable.game)
        if seconds < math.inf:
            # With more workers than cores, the moves would get less than their time.
            self._workers = min(workers, usable_cores())
            share = seconds * self._workers / (_WANTED_GAMES * profile.length)
            self.budget = Budget(round(min(max(share, _SHORTEST), _LONGEST), 3))
            self._budget_with_network = self.budget
        else:
            rollouts = _ROLLOUTS if self._choice.searchable.compiled else _SLOW_ROLLOUTS
            # A step of its search rates every move, each at about the cost of two in a roll-out.
            share = min(profile.length / (4 * profile.branching), 1)
            self.budget = Budget(rollouts=rollouts)
            self._budget_with_network = Budget(rollouts=math.ceil(rollouts * share))
        for use, hints in itertools.product(get_args(Use), (True, False)):
            self._player(use, hints=hints, seed=0)

    def verdicts(self, stored: StoredNetwork, report: Report) -> tuple[MatchResult, MatchResult]:
        """The results with the game's hints and without. `report` sees the first as it grows."""
        if self._seconds_left == math.inf:
            earned = (stored.games - self._stored.games) // _GAMES_PER_PAIR
            self._pairs = min(max(earned, 10), 100)
        self._stored = stored
        has_hints = self._choice.offers(*HINTS)
        without = self._judge(hints=False, share=_SHARE_WITHOUT_HINTS) if has_hints else None
        result = self._judge(hints=True, share=1.0, report=report)
        return result, without or result

    def _judge(self, *, hints: bool, share: float, report: Report | None = None) -> MatchResult:
        """Find the better way to use the network, and play that against no network."""
        use: Use = "alone"
        if self._choice.searchable.compiled:
            choice = self._match("mixed", "alone", hints=hints, share=_SHARE_FOR_CHOICE * share)
            use = "mixed" if statistics.fmean(choice.pairs) > 0.5 else "alone"
        return self._match(use, "none", hints=hints, share=share, report=report)

    def _match(
        self, ours: Use, theirs: Use, *, hints: bool, share: float, report: Report | None = None
    ) -> MatchResult:
        """It takes a share of what is left. Unless reported, it may end once it is decided."""
        seed, result = derive_seed(self._seed, ours, theirs, hints), MatchResult(ours, [])
        tables = [
            [
                self._player(use, hints=hints, seed=derive_seed(seed, table, use))
                for use in (ours, theirs)
            ]
            for table in range(self._workers)
        ]
        started, stopped = perf_counter(), False
        # Without a clock a run must repeat, whichever table's games happen to end first.
        may_end_early = not report and (self._seconds_left < math.inf or self._workers == 1)

        def is_over(pair: int) -> bool:
            is_plain = may_end_early and abs(_lead(result.pairs)) > _PLAIN_TO_SEE
            is_late = perf_counter() > started + share * self._seconds_left
            is_done = is_plain or is_late or pair >= share * self._pairs
            return stopped or (is_done and pair >= _FEWEST_PAIRS)

        def play(table: int) -> None:
            for pair in itertools.count(table, self._workers):
                if is_over(pair):
                    return
                points = (
                    self._play(tables[table], seat, derive_seed(seed, pair)) for seat in (0, 1)
                )
                result.pairs.append(sum(points) / 2)
                if report:
                    report(result)

        with ThreadPoolExecutor(self._workers) as pool:
            try:
                others = pool.map(play, range(1, self._workers))
                play(0)
                list(others)
            finally:
                stopped = True
        self._seconds_left -= perf_counter() - started
        return result

    def _player(self, use: Use, *, hints: bool, seed: int) -> tuple[ChampionAgent, Budget]:
        stored = dataclasses.replace(self._stored, use_with_hints=use, use_without_hints=use)
        agent = ChampionAgent(self._game, seed, hints=hints, memory=_MEMORY, evaluator=stored)
        return agent, self.budget if use == "none" else self._budget_with_network

    def _play(self, players: list[tuple[ChampionAgent, Budget]], seat: int, seed: int) -> float:
        """The points of the first of the players, who has that seat."""
        state, rng, moves = self._start.clone(), random.Random(seed), 0
        while (turn := turn_of(state)) != OVER:
            if moves == MAX_MOVES:
                return 0.5
            if turn == CHANCE or moves < _OPENING:
                state.apply_action(random_action(state, turn, rng))
            else:
                agent, budget = players[0] if turn == seat else players[1]
                state.apply_action(agent.choose(state, budget).action)
            if turn != CHANCE:
                moves += 1
        return points_for(state.returns()[seat] - state.returns()[1 - seat])
