"""EinStein würfelt nicht: the die says which cube moves, in a race to the far corner.

     0  1  2  3  4      Player 0 starts round cell 0, and races to cell 24.
     5  6  7  8  9      Player 1 starts round cell 24, races to cell 0, and moves first.
    10 11 12 13 14
    15 16 17 18 19      Faces count from 0 to 5, and a cube is `6 * player + face`.
    20 21 22 23 24

An action is `12 * cell + 2 * direction`, plus 1 if it takes a cube of either player's. The
direction is an index of DIRECTIONS. A "step" is an action without that last bit, `6 * cell +
direction`. Chance first places player 0's cubes and then player 1's, each by an index of ORDERS.
Its later outcomes are faces of the die. The fields of a position are:

    mover   the player who has the die, or is about to roll it
    face    what the die shows, or 0 until it is rolled
    placed  the number of players whose cubes chance has placed
    alive   by player: a bit for each face whose cube has not been taken
    cells   by cube: its cell, or 0 if it has none; the last entry is a spare one for EMPTY
    board   by cell: its cube, or EMPTY

A mask on an index, such as `& 7`, only tells the compiler that the index is not negative.
"""

import itertools
import math
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record
from plywise.games.library.common.heuristics import DECIDED, guess
from plywise.games.protocol import CHANCE, OVER
from plywise.games.rules.library_rules import LibraryRules

# A direction is rows down and columns to the right. The first three are player 0's.
DIRECTIONS = (1, 1), (1, 0), (0, 1), (-1, 0), (-1, -1), (0, -1)
HOMES = np.array([[0, 1, 2, 5, 6, 10], [14, 18, 19, 22, 23, 24]])
GOALS = 24, 0
ORDERS = np.array(list(itertools.permutations(range(6))), np.int8)
EMPTY = 12
ALL_SIX = 0b111111
_EXPLORES = 4  # An informed roll-out makes one move in so many at random.


def _step_tables() -> tuple[Any, Any, Any]:
    """By player and cell, the steps that stay on the board and their number; by step, its end."""
    steps = np.zeros((2, 25, 3), np.uint8)
    ways = np.zeros((2, 25), np.int8)
    targets = np.zeros(25 * 6, np.uint8)
    for step, (row, column, direction) in enumerate(np.ndindex(5, 5, 6)):
        down, right = DIRECTIONS[direction]
        if 0 <= row + down < 5 and 0 <= column + right < 5:
            player = direction // 3
            cell = 5 * row + column
            steps[player, cell, ways[player, cell]] = step
            ways[player, cell] += 1
            targets[step] = cell + 5 * down + right
    return steps, ways, targets


def _choices(alive: int, face: int) -> list[int]:
    """The nearest cubes below and above a face, or the only choice twice."""
    cubes = [cube for cube in range(6) if alive >> cube & 1] or [0]
    below = max((cube for cube in cubes if cube <= face), default=cubes[0])
    above = min((cube for cube in cubes if cube >= face), default=cubes[-1])
    return [below, above]


def _face_bit(cube: int, player: int) -> int:
    """A cube's bit in the player's `alive`. Any other cube, and EMPTY, miss its six bits."""
    return 1 << cube >> (6 * player)


STEPS, WAYS, TARGETS = _step_tables()
CHOICES = np.array([[_choices(alive, face) for face in range(6)] for alive in range(64)], np.uint8)
# By `alive` and face, this is the share of the rolls that let that cube move.
SHARES = (CHOICES[..., None] == np.arange(6)).any(axis=2).mean(axis=1)
# By player and cell, this is the number of moves to the goal.
DISTANCES = np.array([[max(divmod(abs(goal - cell), 5)) for cell in range(25)] for goal in GOALS])


class EinsteinWurfeltNicht(LibraryRules):
    branching = len(ORDERS)

    def start(self) -> dict[str, Any]:
        return {
            "turn": CHANCE,
            "mover": 1,
            "face": 0,
            "placed": 0,
            "alive": np.full(2, ALL_SIX, np.uint8),
            "cells": np.zeros(EMPTY + 1, np.uint8),
            "board": np.full(25, EMPTY, np.uint8),
        }

    def movable(self, now: Record, choice: int) -> Any:
        """The cell of one of the two cubes that the die allows."""
        player = now.mover & 1
        face = CHOICES[now.alive[player], now.face & 7, choice]
        return np.int64(now.cells[6 * player + face])

    def movable_cubes(self, now: Record) -> int:
        return 1 if self.movable(now, 0) == self.movable(now, 1) else 2

    def action(self, now: Record, cell: int, way: int) -> Any:
        step = STEPS[now.mover & 1, cell, way & 3]
        action = 2 * np.int64(step)
        return action if now.board[TARGETS[step]] == EMPTY else action + 1

    def legal(self, now: Record, moves: Ints) -> int:
        if now.turn == CHANCE:
            count = 6 if now.placed == 2 else len(ORDERS)
            for outcome in range(count):
                moves[outcome] = outcome
            return count
        count = 0
        for choice in range(self.movable_cubes(now)):
            cell = self.movable(now, choice)
            for way in range(WAYS[now.mover, cell]):
                moves[count] = self.action(now, cell, way)
                count += 1
        return count

    def play(self, now: Record, action: int) -> None:
        if now.turn != CHANCE:
            self.move(now, action)
        elif now.placed == 2:
            now.turn = now.mover
            now.face = action
        else:
            for index in range(6):
                cube = 6 * now.placed + ORDERS[action, index]
                cell = HOMES[now.placed, index]
                now.board[cell] = cube
                now.cells[cube] = cell
            now.placed += 1

    def move(self, now: Record, action: int) -> None:
        player = now.mover & 1
        cell = (action & 511) // 12
        target = TARGETS[action >> 1 & 255]
        cube = now.board[cell]
        taken = now.board[target]  # If it is EMPTY, the next three lines change nothing.
        now.alive[0] &= ~_face_bit(taken, 0)
        now.alive[1] &= ~_face_bit(taken, 1)
        now.cells[taken] = 0
        now.cells[cube] = target
        now.board[cell] = EMPTY
        now.board[target] = cube
        now.turn = CHANCE
        now.mover = 1 - player
        now.face = 0
        if DISTANCES[player, target] == 0 or not now.alive[1 - player]:
            now.turn = OVER
            now.value = 1 - player

    def random_move(self, now: Record, rng: Any) -> Any:
        one, other = self.movable(now, 0), self.movable(now, 1)
        ways = WAYS[now.mover & 1, one]
        draw = self.below(rng, ways + WAYS[now.mover & 1, other])
        cell = one if draw < ways else other
        way = draw if draw < ways else draw - ways
        return self.action(now, cell, way)

    def random_rollout(self, now: Record, rng: Any) -> float:
        while now.placed < 2:
            self.play(now, self.below(rng, len(ORDERS)))
        while now.turn != OVER:
            if now.turn == CHANCE:
                now.face = self.below(rng, 6)
            self.move(now, self.random_move(now, rng))
        return float(now.value)

    # Hints

    def time_needed(self, now: Record, player: int, step: int) -> float:
        """Roughly the turns that a player's quickest cubes need, after the mover's `step`."""
        moved = now.board[step // 6]
        taken = now.board[TARGETS[step]]
        alive = now.alive[player] & ~_face_bit(taken, player)
        squared_speeds = 1e-6
        for face in range(6):
            cube = 6 * player + face
            distance = DISTANCES[player, TARGETS[step] if cube == moved else now.cells[cube]]
            if alive >> face & 1:
                squared_speeds += (SHARES[alive, face] / max(distance, 1e-3)) ** 2
        return 1 / math.sqrt(squared_speeds)

    def log_odds(self, now: Record, action: int) -> float:
        """The log-odds that the mover wins the race after `action`."""
        own = self.time_needed(now, now.mover, action >> 1)
        other = self.time_needed(now, 1 - now.mover, action >> 1)
        has_arrived = own < 0.5
        if has_arrived:
            return DECIDED
        return min(DECIDED, 1.5 * (other - own - 0.5) / math.sqrt(own + other))

    def best_move(self, now: Record) -> tuple[float, int]:
        """The highest log-odds of any move, and that move."""
        most, best = -math.inf, 0
        for choice in range(self.movable_cubes(now)):
            cell = self.movable(now, choice)
            for way in range(WAYS[now.mover, cell]):
                action = self.action(now, cell, way)
                log_odds = self.log_odds(now, action)
                if log_odds > most:
                    most, best = log_odds, action
        return most, best

    def move_merit(self, now: Record, action: int) -> float:
        return guess(0, self.log_odds(now, action))

    def informed_move(self, now: Record, rng: Any) -> Any:
        log_odds, action = self.best_move(now)
        explores = log_odds != DECIDED and self.below(rng, _EXPLORES) == 0
        return self.random_move(now, rng) if explores else action


def twin(parameters: dict[str, Any]) -> EinsteinWurfeltNicht | None:
    return None if parameters else EinsteinWurfeltNicht()
