"""Pig: roll to add to the turn total, or stop and bank it. A one loses it.

A player's action is 0 to roll or 1 to stop. Chance's action is the die's face less one, so 0 loses
the turn total. In piglet chance has only 0, and 1 for any other face, which gains one point.

- `roller` is the player whose turn it is, also while chance is to move.
- `own` and `other` are the points that the roller and the opponent have banked.
- `turn_total` is what the roller has at stake.
- `decisions` counts the players' moves. The game is drawn when they reach the horizon.
"""

from typing import Any

from plywise.core.jit import Ints, Record
from plywise.games.protocol import CHANCE, OVER
from plywise.games.rules.library_rules import LibraryRules

ROLL, STOP = 0, 1
BUST = 0  # the outcome that loses the turn total
MAX_FACES, MAX_HORIZON = 1000, 50_000
_SIGN = 63  # A shift by this gives a mask: all bits set for a negative number, and otherwise none.


class Pig(LibraryRules):
    always_has_a_move = True

    def __init__(self, goal: int, faces: int, horizon: int, *, piglet: bool) -> None:
        self.goal = goal
        self.faces = faces
        self.horizon = horizon
        self.piglet = piglet
        self.branching = 2 if piglet else faces
        self.gain = 1.0 if piglet else (faces + 2) / 2  # the mean points of a lucky roll
        self.break_even = self.gain * (faces - 1)  # the turn total at which a roll stops paying

    def start(self) -> dict[str, Any]:
        return {"own": 0, "other": 0, "turn_total": 0, "roller": 0, "decisions": 0}

    def legal(self, now: Record, moves: Ints) -> int:
        if now.turn == CHANCE:
            for face in range(self.branching):
                moves[face] = face
            return self.branching
        has_enough = now.own + now.turn_total >= self.goal
        moves[0] = STOP if has_enough else ROLL
        moves[1] = STOP
        return 1 if has_enough else 2

    def chance_odds(self, now: Record, action: int) -> float:
        return self.faces - 1.0 if self.piglet and action != BUST else 1.0

    def points(self, face: int) -> int:
        return 1 if self.piglet else face + 1

    def end_turn(self, now: Record, banked: int) -> None:
        now.own, now.other = now.other, now.own + banked
        now.turn_total = 0
        now.turn = now.roller = 1 - now.roller

    def play(self, now: Record, action: int) -> None:
        if now.turn != CHANCE:
            now.decisions += 1
            now.turn = CHANCE
            if action == STOP:
                self.end_turn(now, now.turn_total)
            if now.other >= self.goal:
                # The winner has just stopped, so player 0 wins if the roller is player 1.
                now.turn, now.value = OVER, float(now.roller)
            elif now.decisions >= self.horizon:
                now.turn = OVER
        elif action == BUST:
            self.end_turn(now, banked=0)
        else:
            now.turn = now.roller
            now.turn_total += self.points(action)

    def random_rollout(self, now: Record, rng: Any) -> float:
        """One draw makes both the decision and the roll.

        A stop banks the turn total, a lucky roll adds to it, and anything but a lucky roll ends the
        turn. Masks stand in for those branches, which the dice make impossible to predict.
        """
        if now.turn == CHANCE:
            self.play(now, self.below(rng, self.faces))
        own, other, turn_total, roller = now.own, now.other, now.turn_total, now.roller
        for _ in range(now.decisions, self.horizon):
            if own + turn_total >= self.goal:
                return 1.0 - int(roller)
            face = self.below(rng, 2 * self.faces) - self.faces  # A negative face means to stop.
            stops = face >> _SIGN
            own += turn_total & stops
            is_lucky = -face >> _SIGN
            turn_total = (turn_total + self.points(face)) & is_lucky
            # Unless the roll is lucky, the players change places.
            difference = (own ^ other) & ~is_lucky
            own, other = own ^ difference, other ^ difference
            roller ^= 1 + is_lucky  # The mask is -1 or 0.
        return 0.5

    # Hints.

    def advice(self, now: Record) -> int:
        """Keep pace, and race at the end (Neller and Presser, 2010), scaled to the die."""
        if now.own + now.turn_total >= self.goal:
            return STOP
        racing = self.goal - max(now.own, now.other) < 1.5 * self.break_even
        limit = max(1.0, 1.05 * self.break_even + (now.other - now.own) / 8)
        return ROLL if racing or now.turn_total < limit else STOP

    def informed_move(self, now: Record, rng: Any) -> int:
        return self.advice(now)

    def move_merit(self, now: Record, action: int) -> float:
        return 0.7 if action == self.advice(now) else 0.3


def twin(parameters: dict[str, Any]) -> Pig | None:
    goal, faces, horizon = parameters["winscore"], parameters["diceoutcomes"], parameters["horizon"]
    fits = goal >= 1 and 2 <= faces <= MAX_FACES and 1 <= horizon <= MAX_HORIZON
    covered = fits and parameters["players"] == 2 and len(parameters) == 5
    return Pig(goal, faces, horizon, piglet=parameters["piglet"]) if covered else None
