"""EinStein würfelt nicht: the die says which cube moves, in a race to the far corner."""

import itertools
import math
from typing import Any

import numpy as np

from plywise.core.jit import Ints, Record
from plywise.games.library.common.heuristics import DECIDED, guess
from plywise.games.protocol import CHANCE, OVER
from plywise.games.rules.library_rules import LibraryRules

DIRECTIONS = (1, 1), (1, 0), (0, 1), (-1, 0), (-1, -1), (0, -1)  # three for each player
HOMES = np.array([[0, 1, 2, 5, 6, 10], [14, 18, 19, 22, 23, 24]])
ORDERS = np.array(list(itertools.permutations(range(6))), np.int8)
EMPTY = 12  # cubes are numbered 6 × player + face


def _moves(player: int, cell: int) -> list[int]:
    """Without the last bit of the action, which tells a capture."""
    steps = list(enumerate(DIRECTIONS))[3 * player : 3 * player + 3]
    inside = range(5)
    return [
        6 * cell + i for i, (r, c) in steps if cell // 5 + r in inside and cell % 5 + c in inside
    ]


def _choices(alive: int, face: int) -> list[int]:
    """The nearest cubes below and above a face, or the only choice twice."""
    cubes = [cube for cube in range(6) if alive >> cube & 1] or [0]
    near = [cube for cube in cubes if cube <= face][-1:] + [cube for cube in cubes if cube >= face][
        :1
    ]
    return [near[0], near[-1]]


MOVES = np.array([[[*_moves(p, c), 0, 0, 0][:3] for c in range(25)] for p in (0, 1)], np.uint8)
WAYS = np.array([[len(_moves(p, c)) for c in range(25)] for p in (0, 1)], np.int8)
TARGETS = np.array([(c + 5 * r + s) % 25 for c in range(25) for r, s in DIRECTIONS], np.uint8)
CHOICES = np.array([[_choices(alive, face) for face in range(6)] for alive in range(64)], np.uint8)
# How often each cube may move, and how many moves each cell is from a player's goal.
SHARES = (CHOICES[..., None] == np.arange(6)).any(axis=2).mean(axis=1)
DISTANCES = np.array([[max(divmod(abs(goal - c), 5)) for c in range(25)] for goal in (24, 0)])


class EinsteinWurfeltNicht(LibraryRules):
    branching = len(ORDERS)

    def start(self) -> dict[str, Any]:
        return {
            "turn": CHANCE,
            "mover": 1,
            "face": 0,
            "placed": 0,  # the players whose cubes are on the board
            "alive": np.full(2, 63, np.uint8),
            "cells": np.zeros(EMPTY + 1, np.uint8),
            "board": np.full(25, EMPTY, np.uint8),
        }

    def movable(self, now: Record, choice: int) -> Any:
        """The cell of one of the two cubes that the die allows."""
        player = now.mover & 1
        return np.int64(now.cells[6 * player + CHOICES[now.alive[player], now.face & 7, choice]])

    def action(self, now: Record, cell: int, way: int) -> Any:
        move = MOVES[now.mover & 1, cell, way & 3]
        return 2 * np.int64(move) + (now.board[TARGETS[move]] != EMPTY)

    def legal(self, now: Record, moves: Ints) -> int:
        if now.turn == CHANCE:
            count = 6 if now.placed == 2 else self.branching
            for outcome in range(count):
                moves[outcome] = outcome
            return count
        count = 0
        for choice in range(1 + (self.movable(now, 0) != self.movable(now, 1))):
            cell = self.movable(now, choice)
            for way in range(WAYS[now.mover, cell]):
                moves[count] = self.action(now, cell, way)
                count += 1
        return count

    def play(self, now: Record, action: int) -> None:
        if now.turn != CHANCE:
            self.move(now, action)
        elif now.placed == 2:
            now.turn, now.face = now.mover, action
        else:
            for index in range(6):
                cube, cell = 6 * now.placed + ORDERS[action, index], HOMES[now.placed, index]
                now.board[cell], now.cells[cube] = cube, cell
            now.placed += 1

    def move(self, now: Record, action: int) -> None:
        player, cell, target = now.mover & 1, (action & 511) // 12, TARGETS[action >> 1 & 255]
        cube, taken = now.board[cell], now.board[target]
        now.alive[0] &= ~(1 << taken)
        now.alive[1] &= ~(1 << taken >> 6)
        now.cells[taken], now.cells[cube] = 0, target
        now.board[cell], now.board[target] = EMPTY, cube
        now.turn, now.mover, now.face = CHANCE, 1 - player, 0
        if DISTANCES[player, target] == 0 or not now.alive[1 - player]:
            now.turn, now.value = OVER, 1 - player

    def random_move(self, now: Record, rng: Any) -> Any:
        one, other = self.movable(now, 0), self.movable(now, 1)
        ways = WAYS[now.mover & 1, one]
        draw = self.below(rng, ways + WAYS[now.mover & 1, other])
        return self.action(now, one if draw < ways else other, draw if draw < ways else draw - ways)

    def random_rollout(self, now: Record, rng: Any) -> float:
        while now.placed < 2:
            self.play(now, self.below(rng, self.branching))
        while now.turn != OVER:
            if now.turn == CHANCE:
                now.face = self.below(rng, 6)
            self.move(now, self.random_move(now, rng))
        return float(now.value)

    # Hints.

    def time_needed(self, now: Record, player: int, move: int) -> float:
        """Roughly the turns that a player's quickest cubes need, after the mover's `move`."""
        mover, taken = now.board[move // 6], now.board[TARGETS[move]]
        alive, speeds = now.alive[player] & ~(1 << taken >> 6 * player), 1e-6
        for face in range(6):
            cube = 6 * player + face
            distance = DISTANCES[player, TARGETS[move] if cube == mover else now.cells[cube]]
            if alive >> face & 1:
                speeds += (SHARES[alive, face] / max(distance, 1e-3)) ** 2
        return 1 / math.sqrt(speeds)

    def log_odds(self, now: Record, action: int) -> float:
        """That the mover wins the race after `action`."""
        own = self.time_needed(now, now.mover, action >> 1)
        other = self.time_needed(now, 1 - now.mover, action >> 1)
        if own < 0.5:  # it has arrived
            return DECIDED
        return min(DECIDED, 1.5 * (other - own - 0.5) / math.sqrt(own + other))

    def best_move(self, now: Record) -> tuple[float, int]:
        most, best = -math.inf, 0
        for choice in range(1 + (self.movable(now, 0) != self.movable(now, 1))):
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
        return action if log_odds == DECIDED or self.below(rng, 4) else self.random_move(now, rng)


def twin(parameters: dict[str, Any]) -> EinsteinWurfeltNicht | None:
    return None if parameters else EinsteinWurfeltNicht()
