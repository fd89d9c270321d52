"""Backgammon without the cube. An action moves two checkers, so a double takes two actions.

Each player numbers the points by the pips that are left: 0 is OFF, 1 to 6 are home, and 25 is the
BAR. One player's point p is the other's 25 - p. The fields of a position are:

    mover        the player who has the dice, or is about to roll them
    turns        the number of turns played, or -1 before the first roll
    high, low    the dice, or 0 before they are rolled
    second_half  1 while the second action of a double is due
    checkers     by player and point: the number of checkers
    held         by player: a bit for each point with a checker, including the bar but not OFF
    blocked      by player: a bit for each point with two or more of the other's checkers

An action is `first + 26 * second`, plus 676 if the lower die is played first. `first` and `second`
are digits for the points that the two checkers leave:

    point        1   2  ...  24  BAR  no checker
    player 0    23  22  ...   0   24  25
    player 1     0   1  ...  23   24  25

An outcome of chance is an index of ROLLS.
"""

import itertools
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record, trailing_zeros
from plywise.games.library.common.fitted import Fitted
from plywise.games.library.common.heuristics import guess
from plywise.games.protocol import CHANCE, OVER

from . import hints
from .hints import BAR, CHECKERS, OFF, furthest

STAKES = {"winloss_scoring": 1, "enable_gammons": 2, "full_scoring": 3}  # the most that is won
# A roll has its higher die first. The doubles come last, and each other roll comes twice in a row.
# The first roll is never a double, and lets player 0 start if its index is even.
ROLLS = np.array(
    [(high, low) for low, high in itertools.combinations(range(1, 7), 2) for _ in range(2)]
    + [(die, die) for die in range(1, 7)]
)
FIRST_ROLLS = 30
HIGH_FIRST, LOW_FIRST = 0, 1  # the orders of the dice
DIGITS = 26
_DIGIT = np.array([[25, *range(23, -1, -1), 24], [25, *range(25)]])  # OFF stands for no checker.
_POINT = np.argsort(_DIGIT)
_NOT_OFF = ~(1 << OFF)  # This and the next are sets of points.
_ON_THE_BOARD = (1 << BAR) - 2
_FAR_HOME_START = 19  # the first point of the other player's home


def _all_home(held: int) -> bool:
    return held < 1 << 7


def _on_bar(held: int) -> bool:
    return held >= 1 << BAR


def _sources(held: int, blocked: int, die: int) -> int:
    """The set of points from which a die can be played."""
    movable = 1 << BAR if _on_bar(held) else held
    sources = movable & ~(blocked << die) & (_NOT_OFF << die)
    if held > 0 and _all_home(held):
        bears_off = min(die, furthest(held))
        sources |= held & (1 << bears_off)
    return sources


def _held_after(now: Record, player: int, point: int, die: int) -> int:
    """What the player's `held` would be after one step."""
    held = int(now.held[player])
    if now.checkers[player, point] == 1:
        held ^= 1 << point
    return held | ((1 << point >> die) & _NOT_OFF)


class Backgammon(Fitted):
    branching = 2 * CHECKERS * CHECKERS
    weights = hints.WEIGHTS

    def __init__(self, stake: int, most_turns: int) -> None:
        self.stake = stake
        self.most_turns = most_turns

    def start(self) -> dict[str, Any]:
        checkers = np.zeros(BAR + 1, np.int8)
        checkers[[6, 8, 13, 24]] = 5, 3, 5, 2
        points = np.flatnonzero(checkers)
        return {
            "turn": CHANCE,
            "mover": 0,
            "turns": -1,
            "high": 0,
            "low": 0,
            "second_half": 0,
            "held": [np.sum(1 << points)] * 2,
            "blocked": [np.sum(1 << (BAR - points))] * 2,
            "checkers": [checkers] * 2,
        }

    def legal(self, now: Record, moves: Ints) -> int:
        return self.listed(now, moves, distinct=False)

    def listed(self, now: Record, moves: Ints, *, distinct: bool) -> int:
        """List the ways to play both dice, or if there are none, to play one.

        With `distinct`, leave out most moves that only take another's steps in the other order.
        """
        if now.turn == CHANCE:
            for outcome in range(len(ROLLS)):
                moves[outcome] = outcome
            return FIRST_ROLLS if now.turns < 0 else len(ROLLS)
        player = now.turn & 1
        held = now.held[player]
        blocked = now.blocked[player]
        count = 0
        orders = 1 if now.high == now.low else 2
        for order in range(orders):
            die, next_die = (now.low, now.high) if order == LOW_FIRST else (now.high, now.low)
            firsts = _sources(held, blocked, die)
            while firsts:
                first = trailing_zeros(firsts)
                firsts &= firsts - 1
                after = _held_after(now, player, first, die)
                seconds = _sources(after, blocked, next_die)
                if distinct and not (_all_home(after) or _on_bar(after) or _on_bar(held)):
                    # Where both orders are legal, keep the one that starts further back. If the
                    # steps start on one point, keep the one with the higher die first.
                    swappable = _sources(held, blocked, next_die)
                    least_dropped = first + 1 if order == HIGH_FIRST else first
                    seconds &= ~swappable | ((1 << least_dropped) - 1)
                while seconds:
                    second = trailing_zeros(seconds)
                    seconds &= seconds - 1
                    moves[count] = self.action(player, first, second, order)
                    count += 1
        return count or self.single_steps(now, moves)

    def single_steps(self, now: Record, moves: Ints) -> int:
        """List the ways to play the higher die, or else the lower one, or else the pass."""
        player = now.turn & 1
        order = HIGH_FIRST
        firsts = _sources(now.held[player], now.blocked[player], now.high)
        if not firsts:
            order = LOW_FIRST
            firsts = _sources(now.held[player], now.blocked[player], now.low) or 1 << OFF
        count = 0
        while firsts:
            moves[count] = self.action(player, trailing_zeros(firsts), OFF, order)
            firsts &= firsts - 1
            count += 1
        return count

    def action(self, player: int, first: int, second: int, order: int) -> int:
        return int(_DIGIT[player, first] + DIGITS * (_DIGIT[player, second] + DIGITS * order))

    def add(self, now: Record, player: int, point: int, checkers: int) -> None:
        """Change the number of checkers on a point, and keep `held` and `blocked` true to it."""
        count = now.checkers[player, point] + checkers
        now.checkers[player, point] = count
        bit = 1 << point
        held = now.held[player] & ~bit
        now.held[player] = (held | bit if count > 0 else held) & _NOT_OFF
        their_bit = (1 << (BAR - point)) & _ON_THE_BOARD
        blocked = now.blocked[1 - player] & ~their_bit
        now.blocked[1 - player] = blocked | their_bit if count > 1 else blocked

    def step(self, now: Record, player: int, point: int, die: int) -> None:
        """Move a checker, and hit the blot where it lands. From OFF, nothing moves."""
        if point != OFF:
            target = max(point - die, OFF)
            self.add(now, player, point, -1)
            self.add(now, player, target, 1)
            if target != OFF and now.checkers[1 - player, BAR - target]:
                self.add(now, 1 - player, BAR - target, -1)
                self.add(now, 1 - player, BAR, 1)

    def play(self, now: Record, action: int) -> None:
        if now.turn == CHANCE:
            self.roll(now, action)
            return
        player = now.turn & 1
        first = _POINT[player, action % DIGITS]
        second = _POINT[player, action // DIGITS % DIGITS]
        is_low_first = action >= LOW_FIRST * DIGITS * DIGITS
        self.step(now, player, first, now.low if is_low_first else now.high)
        self.step(now, player, second, now.high if is_low_first else now.low)
        if not now.second_half:
            now.turns += 1
        now.second_half = now.high == now.low and not now.second_half and second != OFF
        if not now.second_half:
            now.turn = CHANCE
            now.mover = 1 - player
            now.high = now.low = 0
        if not now.held[player]:
            now.turn = OVER
            now.value = 0.5 + (0.5 - player) * self.points_lost(now, 1 - player) / self.stake
        elif now.turns > self.most_turns:
            now.turn = OVER

    def roll(self, now: Record, outcome: int) -> None:
        if now.turns < 0:
            now.turns = 0
            now.mover = outcome & 1
        now.turn = now.mover
        now.high, now.low = ROLLS[outcome, 0], ROLLS[outcome, 1]

    def points_lost(self, now: Record, loser: int) -> int:
        """One for a plain loss, two for a gammon and three for a backgammon, up to the stake."""
        if now.checkers[loser, OFF] > 0:
            return 1
        is_backgammon = now.held[loser] >> _FAR_HOME_START != 0
        return min(self.stake, 3 if is_backgammon else 2)

    # Hints

    def promising_moves(self, now: Record, moves: Ints) -> int:
        return self.listed(now, moves, distinct=True)

    def viewer(self, now: Record) -> int:
        """The player who is about to roll. Dice that have not been played are not seen."""
        return int(1 - now.mover if now.second_half else now.mover)

    def features(self, now: Record) -> Any:
        player = self.viewer(now)
        own = hints.features_of(now, player, rolls_next=True)
        return own, hints.features_of(now, 1 - player, rolls_next=False)

    def stage(self, now: Record) -> float:
        """The stage is 1 in a race, where no checker can be hit any more, and 0 before."""
        is_race = furthest(now.held[0]) + furthest(now.held[1]) < BAR
        return 1.0 if is_race else 0.0

    def evaluate(self, now: Record) -> float:
        return 0.5 + (guess(self.viewer(now), self.lead(now)) - 0.5) / self.stake


def twin(parameters: dict[str, Any]) -> Backgammon | None:
    """OpenSpiel's hyper-backgammon is left out: it scores every game as a draw."""
    stake = STAKES.get(parameters["scoring_type"])
    turns = parameters["max_player_turns"]
    known = parameters.keys() == {"hyper_backgammon", "scoring_type", "max_player_turns"}
    covered = known and turns >= 0 and not parameters["hyper_backgammon"]
    return Backgammon(stake, turns) if stake and covered else None
