"""A roll-out policy that is learned from roll-outs, for games that give no advice.

Each move is the best of a few uniform draws, by how the games went in which it was played: anywhere
(Finnsson and Björnsson's MAST), and in reply to the same move (Tak et al.'s N-grams).
"""

from typing import Any

import numpy as np

from plywise.core.jit import Compiled, Ints, Record, Records, bind, scalars
from plywise.games.cursors.python import PythonCursor, as_array
from plywise.games.protocol import CHANCE, MAX_LINE, OVER
from plywise.games.states.moves import random_action

from .evaluator import Evaluator

LONGEST_TRAJECTORY = 1000
USUAL_BUCKETS = 2**14
# A move's `lead` is its player's mean result, less a half.
_MOVE_RECORD = np.dtype([("games", "f4"), ("lead", "f4")])
_REMEMBERED_GAMES = 1000
_FIRST_GAMES = 5.0  # Each record starts as if it had so many games with no lead.
_REPLY_STRIDE = 7919  # A prime spreads the pairs of moves over the table.


class Policy(Compiled):
    """It also keeps the trajectory of the last roll-out, from which AMAF learns."""

    moves: Records
    replies: Records
    actions: Ints  # the trajectory's first moves
    movers: Ints  # who made each of them
    head: Records

    def _move(self, player: int, action: int) -> Record:
        return self.moves[(2 * action + player) & (len(self.moves) - 1)]

    def _reply(self, player: int, action: int, previous: int) -> Record:
        pair = action + _REPLY_STRIDE * previous
        return self.replies[(2 * pair + player) & (len(self.replies) - 1)]

    def begin(self) -> int:
        """Start a trajectory, and return how many draws each move is chosen among."""
        head = self.head[0]
        head.length = 0
        head.last_action = 0
        return int(head.draws)

    def choose(self, player: int, candidates: Ints, count: int) -> int:
        """The best of the candidates, which is added to the trajectory."""
        head, action = self.head[0], candidates[0]
        if count > 1:
            highest = -np.inf
            for index in range(count):
                move = candidates[index]
                lead = self._move(player, move).lead
                lead += self._reply(player, move, head.last_action).lead
                if lead > highest:
                    action, highest = move, lead
        if head.length < LONGEST_TRAJECTORY:
            self.actions[head.length] = action
            self.movers[head.length] = player
            head.length += 1
        head.last_action = action
        return int(action)

    def learn(self, result: float) -> None:
        """Credit the trajectory's moves with player 0's result."""
        head, previous = self.head[0], 0
        if not head.is_learning:
            return
        for ply in range(head.length):
            player, action = self.movers[ply], self.actions[ply]
            if player != CHANCE:
                lead = 0.5 - result if player == 1 else result - 0.5
                _add_result(self._move(player, action), lead)
                _add_result(self._reply(player, action, previous), lead)
            previous = action

    def play_out(self, cursor: Any, proposer: Any) -> float:
        return play_out(self, cursor, proposer)


def _add_result(record: Record, lead: float) -> None:
    record.games = min(record.games + 1, _REMEMBERED_GAMES)
    record.lead += (lead - record.lead) / (record.games + _FIRST_GAMES)


def play_out(policy: Any, cursor: Any, proposer: Any) -> float:
    """Player 0's result of one roll-out.

    `proposer.propose` draws the moves to choose among into `proposer.candidates`. It returns their
    number, which is 0 once the game is over.
    """
    draws = policy.begin()
    for ply in range(MAX_LINE):
        count = proposer.propose(cursor, draws, ply)
        if count == 0:
            result = cursor.result()
            policy.learn(result)
            return float(result)
        cursor.advance(policy.choose(cursor.turn(), proposer.candidates, count))
    return 0.5


def new_policy(*, draws: int = 4, buckets: int = USUAL_BUCKETS) -> Policy:
    """With one draw it learns nothing, and only keeps the trajectory.

    The moves share `buckets` records, which must be a power of two.
    """
    learns = draws > 1
    return Policy(
        moves=np.zeros(buckets if learns else 1, _MOVE_RECORD),
        replies=np.zeros(4 * buckets if learns else 1, _MOVE_RECORD),
        actions=np.zeros(LONGEST_TRAJECTORY, np.int64),
        movers=np.zeros(LONGEST_TRAJECTORY, np.int64),
        head=scalars(length=0, last_action=0, draws=draws, is_learning=learns),
    )


class PolicyRollouts(Evaluator):
    """A policy's roll-outs in a game that is not compiled.

    If it is `hinted`, the moves are drawn from the states' `promising_actions()`, if they have it.
    """

    candidates: Ints

    def __init__(self, game: Any, policy: Policy, *, hinted: bool) -> None:
        self.policy = policy
        self._hinted = hinted and hasattr(game.new_initial_state(), "promising_actions")
        self._bind_policy()

    def _bind_policy(self) -> None:
        self._steps = bind(self.policy, "begin", "choose", "learn")

    def value(self, cursor: PythonCursor) -> float:
        return play_out(self._steps, cursor, self)

    def propose(self, cursor: PythonCursor, draws: int, ply: int) -> int:
        state, turn = cursor.state, cursor.turn()
        if turn == OVER:
            return 0
        if turn == CHANCE or (draws == 1 and not self._hinted):
            drawn = [random_action(state, turn, self._rng)]
        else:
            actions = state.promising_actions() if self._hinted else state.legal_actions()
            drawn = self._rng.choices(actions, k=draws) if len(actions) else []
        self.candidates = as_array(drawn)
        return len(drawn)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_steps": None}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved)
        self._bind_policy()
