"""Backgammon without the cube. An action moves two checkers, so a double takes two actions.

Each player numbers the points by the pips that are left, from OFF to BAR.
"""

import itertools
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, leading_zeros, trailing_zeros
from plywise.games.library.common.fitted import Fitted
from plywise.games.library.common.heuristics import guess
from plywise.games.protocol import CHANCE, OVER

from . import hints
from .hints import BAR, CHECKERS, OFF

STAKES = {"winloss_scoring": 1, "enable_gammons": 2, "full_scoring": 3}  # the most that is won
# The higher die first. In the first roll, an even outcome lets player 0 start.
ROLLS = np.array(
    [(high, low) for low, high in itertools.combinations(range(1, 7), 2) for _ in range(2)]
    + [(die, die) for die in range(1, 7)]
)
DIGITS = 26  # an action has one for each checker's point, and then one for the order of the dice
LOW_FIRST = DIGITS * DIGITS
_DIGIT = np.array([[25, *range(23, -1, -1), 24], [25, *range(25)]])  # OFF stands for no checker
_POINT = np.argsort(_DIGIT)


def _sources(held: int, blocked: int, die: int) -> int:
    """The points from which a die can be played."""
    movable = 1 << BAR if held >> BAR else held
    sources = movable & ~(blocked << die) & -2 << die
    if 0 < held < 1 << 7:  # all are home
        sources |= held & 1 << min(die, 63 - leading_zeros(held))
    return sources


class Backgammon(Fitted):
    branching = 2 * CHECKERS * CHECKERS
    weights = hints.WEIGHTS

    def __init__(self, stake: int, most_turns: int) -> None:
        self.stake, self.most_turns = stake, most_turns

    def start(self) -> dict[str, Any]:
        checkers = np.zeros(BAR + 1, np.int8)
        checkers[[6, 8, 13, 24]] = 5, 3, 5, 2
        points = np.flatnonzero(checkers)
        return {
            "turn": CHANCE,
            "mover": 0,  # who has the dice, or is about to roll them
            "turns": -1,
            "high": 0,
            "low": 0,
            "second_half": 0,  # of a double
            "held": [np.sum(1 << points)] * 2,  # a bit for each point with a checker, and the bar
            "blocked": [np.sum(1 << BAR - points)] * 2,  # and for each with two of the other's
            "checkers": [checkers] * 2,
        }

    def legal(self, now: Record, moves: Ints) -> int:
        return self.listed(now, moves, False)

    def listed(self, now: Record, moves: Ints, distinct: bool) -> int:
        """Both dice if that is possible, or else the higher one, or else the lower one."""
        if now.turn == CHANCE:
            for outcome in range(len(ROLLS)):
                moves[outcome] = outcome
            return len(ROLLS) - 6 * int(now.turns < 0)
        player, count = now.turn & 1, 0
        held, blocked = now.held[player], now.blocked[player]
        for order in range(1 + (now.high != now.low)):
            die, next_die = (now.low, now.high) if order else (now.high, now.low)
            firsts = _sources(held, blocked, die)
            while firsts:
                first, firsts = trailing_zeros(firsts), firsts & firsts - 1
                after = held ^ (now.checkers[player, first] == 1) << first | 1 << first >> die & -2
                seconds = _sources(after, blocked, next_die)
                if distinct and 1 << 7 <= after < 1 << BAR and held < 1 << BAR:
                    # Leave out what the same two steps give in the other order.
                    swappable = _sources(held, blocked, next_die)
                    seconds &= ~swappable | (2 << first >> order) - 1
                while seconds:
                    second, seconds = trailing_zeros(seconds), seconds & seconds - 1
                    moves[count] = self.action(player, first, second, order)
                    count += 1
        return count or self.single_steps(now, moves)

    def single_steps(self, now: Record, moves: Ints) -> int:
        player, count = now.turn & 1, 0
        high = _sources(now.held[player], now.blocked[player], now.high)
        firsts = high or _sources(now.held[player], now.blocked[player], now.low) or 1 << OFF
        while firsts:
            moves[count] = self.action(player, trailing_zeros(firsts), OFF, int(high == 0))
            firsts, count = firsts & firsts - 1, count + 1
        return count

    def action(self, player: int, first: int, second: int, order: int) -> int:
        return int(_DIGIT[player, first] + DIGITS * _DIGIT[player, second] + LOW_FIRST * order)

    def add(self, now: Record, player: int, point: int, checkers: int) -> None:
        count = now.checkers[player, point] = now.checkers[player, point] + checkers
        now.held[player] = (now.held[player] & ~(1 << point) | (count > 0) << point) & -2
        facing = 1 << BAR - point & (1 << BAR) - 2
        now.blocked[1 - player] = now.blocked[1 - player] & ~facing | facing * (count > 1)

    def step(self, now: Record, player: int, point: int, die: int) -> None:
        if point != OFF:
            target = max(point - die, OFF)
            self.add(now, player, point, -1)
            self.add(now, player, target, 1)
            if target != OFF and now.checkers[1 - player, BAR - target]:
                self.add(now, 1 - player, BAR - target, -1)
                self.add(now, 1 - player, BAR, 1)

    def play(self, now: Record, action: int) -> None:
        if now.turn == CHANCE:
            if now.turns < 0:
                now.turns, now.mover = 0, action & 1
            now.turn, now.high, now.low = now.mover, ROLLS[action, 0], ROLLS[action, 1]
            return
        player, low_first = now.turn & 1, action >= LOW_FIRST
        second = _POINT[player, action // DIGITS % DIGITS]
        self.step(now, player, _POINT[player, action % DIGITS], now.low if low_first else now.high)
        self.step(now, player, second, now.high if low_first else now.low)
        now.turns += 1 - now.second_half
        now.second_half = now.high == now.low and not now.second_half and second != OFF
        if not now.second_half:
            now.turn, now.mover, now.high, now.low = CHANCE, 1 - player, 0, 0
        if not now.held[player]:
            gammon = now.checkers[1 - player, OFF] == 0
            won = min(self.stake, 1 + gammon + gammon * (now.held[1 - player] >> 19 != 0))
            now.turn, now.value = OVER, 0.5 + (0.5 - player) * won / self.stake
        elif now.turns > self.most_turns:
            now.turn = OVER

    # Hints

    def promising_moves(self, now: Record, moves: Ints) -> int:
        return self.listed(now, moves, True)

    def viewer(self, now: Record) -> int:
        """The player who is about to roll. Dice that have not been played are not seen."""
        return int(now.mover ^ now.second_half)

    def features(self, now: Record) -> Any:
        player = self.viewer(now)
        return hints.features_of(now, player, 1.0), hints.features_of(now, 1 - player, 0.0)

    def stage(self, now: Record) -> float:
        """1 in a race, where no checker can be hit any more."""
        return float(126 - leading_zeros(now.held[0]) - leading_zeros(now.held[1]) < BAR)

    def evaluate(self, now: Record) -> float:
        return 0.5 + (guess(self.viewer(now), self.lead(now)) - 0.5) / self.stake


def twin(parameters: dict[str, Any]) -> Backgammon | None:
    """OpenSpiel's hyper-backgammon is left out: it scores every game as a draw."""
    stake, turns = STAKES.get(parameters["scoring_type"]), parameters["max_player_turns"]
    known = parameters.keys() == {"hyper_backgammon", "scoring_type", "max_player_turns"}
    covered = known and turns >= 0 and not parameters["hyper_backgammon"]
    return Backgammon(stake, turns) if stake and covered else None
