"""A roll-out policy that is learned from roll-outs, for games that give no advice.

Each move is the best of a few uniform draws, by how the games went in which it was played: anywhere
(Finnsson and Björnsson's MAST), and in reply to the same move (Tak et al.'s N-grams).
"""

from typing import Any

import numpy as np

from plywise.core.jit import Compiled, Ints, Record, Records, bind, scalars
from plywise.games.cursors.state_board import StateBoard
from plywise.games.protocol import CHANCE, MAX_LINE, OVER
from plywise.games.states.moves import random_action

LONGEST_TRAJECTORY = 1000
_RECORD = np.dtype([("games", "f4"), ("lead", "f4")])  # the mover's mean result, less a half
_MEMORY = 1000  # games
_PRIOR_GAMES = 5.0  # games of no lead that each record starts with


class Policy(Compiled):
    moves: Records
    replies: Records
    actions: Ints  # the trajectory: the first moves of the last roll-out
    movers: Ints
    head: Records

    def _move(self, player: int, action: int) -> Record:
        return self.moves[(2 * action + player) & (len(self.moves) - 1)]

    def _reply(self, player: int, action: int, previous: int) -> Record:
        return self.replies[(2 * (action + 7919 * previous) + player) & (len(self.replies) - 1)]

    def choose(self, player: int, candidates: Ints, count: int) -> int:
        """The best of the candidates, which is added to the trajectory."""
        head, action, highest = self.head[0], candidates[0], -np.inf
        for index in range(count if count > 1 else 0):
            move = candidates[index]
            lead = self._move(player, move).lead + self._reply(player, move, head.last).lead
            if lead > highest:
                action, highest = move, lead
        if head.length < LONGEST_TRAJECTORY:
            self.actions[head.length], self.movers[head.length] = action, player
            head.length += 1
        head.last = action
        return int(action)

    def begin(self) -> int:
        """Start a trajectory, and return how many draws to choose among."""
        self.head[0].length = self.head[0].last = 0
        return int(self.head[0].draws)

    def learn(self, value: float) -> float:
        head, previous = self.head[0], 0
        for ply in range(head.length if head.learning else 0):
            player, action = self.movers[ply], self.actions[ply]
            if player != CHANCE:
                lead = 0.5 - value if player else value - 0.5
                _add_result(self._move(player, action), lead)
                _add_result(self._reply(player, action, previous), lead)
            previous = action
        return value

    def play_out(self, board: Any) -> float:
        return _play_out(self, board)


def _add_result(record: Record, lead: float) -> None:
    record.games = min(record.games + 1, _MEMORY)
    record.lead += (lead - record.lead) / (record.games + _PRIOR_GAMES)


def _play_out(policy: Any, board: Any) -> float:
    draws = policy.begin()
    for ply in range(MAX_LINE):
        count = board.propose(draws, ply)
        if not count:
            return float(policy.learn(board.value()))
        board.advance(policy.choose(board.turn(), board.candidates, count))
    return 0.5


def new_policy(draws: int = 4, buckets: int = 2**14) -> Policy:
    """With one draw it only keeps the trajectory. Moves share `buckets`, a power of two."""
    actions, movers = (np.zeros(LONGEST_TRAJECTORY, np.int64) for _ in range(2))
    moves, replies = (
        np.zeros(size if draws > 1 else 1, _RECORD) for size in (buckets, 4 * buckets)
    )
    head = scalars(length=0, last=0, buckets=buckets, draws=draws, learning=draws > 1)
    return Policy(moves, replies, actions, movers, head)


class PolicyBoard(StateBoard):
    """The same roll-outs in an uncompiled game, among its `promising_actions()` if asked."""

    def __init__(self, game: Any, policy: Policy, hints: bool) -> None:
        super().__init__(game)
        self.policy = policy
        self.hinted = hints and hasattr(game.new_initial_state(), "promising_actions")
        self._steps = bind(policy, "begin", "choose", "learn")

    def propose(self, draws: int, ply: int) -> int:
        if self._turn == OVER:
            return 0
        if self._turn == CHANCE or not (self.hinted or draws > 1):
            return self._offer([random_action(self.state, self._turn, self._rng)])
        actions = self.state.promising_actions() if self.hinted else self.state.legal_actions()
        return self._offer(self._rng.choices(actions, k=draws) if len(actions) else [])

    @property
    def candidates(self) -> Ints:
        return self.moves

    def turn(self) -> int:
        return self._turn

    def advance(self, action: int) -> int:
        return self.play(action)

    def rollout(self) -> float:
        return _play_out(self._steps, self)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_steps": None}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved, _steps=bind(saved["policy"], "begin", "choose", "learn"))
