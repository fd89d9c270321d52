"""All moves as first: a move also learns from the simulations that play it later."""

import numpy as np

from plywise.agents.search.proving import is_open
from plywise.agents.search.tree import children
from plywise.core.jit import Record, Records
from plywise.games.evaluators.policy import Policy
from plywise.games.protocol import CHANCE, for_player

from .bandit import Bandit

# For a player and an action: the last simulation that had it, and its recent results anywhere.
ACTION_RECORD = np.dtype([("simulation", "i8"), ("visits", "f4"), ("wins", "f4")])

_DECAY = 1 - 1 / 2000  # of an action's record, at each new result
_MOST_INHERITED = 30.0  # results that a new node takes from its action's record
_MOST_VISITS = 2**20  # Counts are halved here, since single precision stops counting at 2**24.


class AMAFBandit(Bandit):
    trajectory: Policy  # the moves of the last roll-out
    records: Records  # [2, buckets] Actions that differ by a multiple of the buckets share one.

    def _record(self, player: int, action: int) -> Record:
        return self.records[player, action & (self.records.shape[1] - 1)]

    def _inherit_amaf(self, child: Record, player: int) -> None:
        """As in Cazenave's GRAVE, a new node borrows what its move has done elsewhere."""
        record = self._record(player, child.action)
        share = min(1.0, _MOST_INHERITED / (record.visits + 1e-9))
        child.amaf_visits = share * record.visits
        child.amaf_wins = share * record.wins

    def _update_amaf(self, value: float) -> None:
        """Credit each move of the simulation to all its player's earlier chances to play it."""
        head, trajectory = self.head[0], self.trajectory
        head.stamp += 1
        for ply in range(trajectory.head[0].length):
            self._record_result(trajectory.movers[ply], trajectory.actions[ply], value)
        trajectory.head[0].length = 0
        for depth in range(head.depth - 1, -1, -1):
            node = self._node_at(depth)
            if node.turn == CHANCE:
                continue
            self._record_result(node.turn, self.line[depth], value)
            for index in children(node):
                child = self._node(index)
                was_played = self._record(node.turn, child.action).simulation == head.stamp
                if was_played and is_open(child):
                    kept = 0.5 if child.amaf_visits > _MOST_VISITS else 1.0
                    child.amaf_visits = kept * child.amaf_visits + 1
                    child.amaf_wins = kept * child.amaf_wins + for_player(value, node.turn)
                    self._rescore(index, node.turn)

    def _record_result(self, player: int, action: int, value: float) -> None:
        """A move counts once in a simulation, however often it is played."""
        if player != CHANCE:
            record = self._record(player, action)
            if record.simulation != self.head[0].stamp:
                record.simulation = self.head[0].stamp
                record.visits = _DECAY * record.visits + 1
                record.wins = _DECAY * record.wins + for_player(value, player)
