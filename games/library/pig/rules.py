"""Pig: roll to add to the turn total, or stop and bank it. A one loses it."""

from typing import Any

from plywise.core.jit import Ints, Record
from plywise.games.protocol import CHANCE, OVER
from plywise.games.rules.library_rules import LibraryRules

ROLL, STOP = 0, 1
MAX_FACES, MAX_HORIZON = 1000, 50_000


class Pig(LibraryRules):
    always_has_a_move = True

    def __init__(self, goal: int, faces: int, horizon: int, piglet: bool) -> None:
        self.goal, self.faces, self.horizon, self.piglet = goal, faces, horizon, piglet
        self.branching = 2 if piglet else faces
        self.gain = 1.0 if piglet else (faces + 2) / 2  # of a lucky roll
        self.break_even = self.gain * (faces - 1)  # the turn total at which a roll stops paying

    def start(self) -> dict[str, Any]:
        return {"own": 0, "other": 0, "turn_total": 0, "roller": 0, "decisions": 0}

    def legal(self, now: Record, moves: Ints) -> int:
        if now.turn == CHANCE:
            for face in range(self.branching):
                moves[face] = face
            return self.branching
        there = now.own + now.turn_total >= self.goal
        moves[0], moves[1] = STOP if there else ROLL, STOP
        return 1 if there else 2

    def chance_odds(self, now: Record, action: int) -> float:
        return self.faces - 1.0 if self.piglet and action else 1.0

    def points(self, face: int) -> int:
        return 1 if self.piglet else face + 1

    def end_turn(self, now: Record, banked: int) -> None:
        now.own, now.other, now.turn_total = now.other, now.own + banked, 0
        now.turn = now.roller = 1 - now.roller

    def play(self, now: Record, action: int) -> None:
        if now.turn != CHANCE:
            now.decisions += 1
            now.turn = CHANCE
            if action == STOP:
                self.end_turn(now, now.turn_total)
            if now.other >= self.goal:
                now.turn, now.value = OVER, now.roller
            elif now.decisions >= self.horizon:
                now.turn = OVER
        elif action:
            now.turn, now.turn_total = now.roller, now.turn_total + self.points(action)
        else:
            self.end_turn(now, 0)

    def random_rollout(self, now: Record, rng: Any) -> float:
        """One draw makes both the decision and the roll, and nothing branches on it."""
        if now.turn == CHANCE:
            self.play(now, self.below(rng, self.faces))
        own, other, turn_total, roller = now.own, now.other, now.turn_total, now.roller
        for _ in range(now.decisions, self.horizon):
            if own + turn_total >= self.goal:
                return 1.0 - int(roller)
            face = self.below(rng, 2 * self.faces) - self.faces  # below 0 to stop
            own += turn_total & face >> 63
            lucky = -face >> 63
            turn_total = turn_total + self.points(face) & lucky
            swap = (own ^ other) & ~lucky
            own, other, roller = own ^ swap, other ^ swap, roller ^ 1 + lucky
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
    goal, faces, horizon = (parameters[name] for name in ("winscore", "diceoutcomes", "horizon"))
    fits = goal >= 1 and 2 <= faces <= MAX_FACES and 1 <= horizon <= MAX_HORIZON
    covered = fits and parameters["players"] == 2 and len(parameters) == 5
    return Pig(goal, faces, horizon, parameters["piglet"]) if covered else None
