"""The champion's tree: UCT with proofs, all-moves-as-first statistics and exact search."""

from typing import Any, NamedTuple

import numpy as np

from plywise.agents.search.bandit import Bandit
from plywise.agents.search.proofs import for_mover
from plywise.agents.search.tree import ROLLED_OUT, ROOT, children, node_type, simulate
from plywise.core.jit import Ints, Record, Records
from plywise.core.rng import Rng
from plywise.games.protocol import CHANCE, OVER

from .exact import UNKNOWN, Prover
from .recording import Trail

CHAMPION_NODE = node_type(("spread", "f4"), ("amaf_visits", "f4"), ("amaf_wins", "f4"))
BUCKETS = 2**14  # actions that differ by a multiple of this share their record
# By player and action: the last simulation that had it, and its recent results anywhere.
ACTION_RECORD = np.dtype([("simulation", "i8"), ("visits", "f4"), ("wins", "f4")])

_FIRST_GUESS = 0.75  # the value of an untried move, worth one visit
_CHILDREN_PER_VISIT = 50  # each so many siblings delay a node's expansion by a visit
_AMAF_WORTH = 500  # the most visits that all-moves-as-first results can be worth
_INHERITED = 80  # the most results that a new node takes over from its action's record
_MEMORY = 1 - 1 / 2000  # of an action's record, per result
_PROOF_PERIOD = 256  # visits between a node's portions of exact search
_PROOF_NODES = 500  # in a portion
_ENDGAME = 24  # moves left; with more, exact search pays only in a long search
_LONG_SEARCH = 10_000  # visits of the root
_BEFORE_FORCED = 256  # simulations, so that a forced move still comes with a value


class _Fields(NamedTuple):
    nodes: Records
    path: Ints
    line: Ints
    rng: Rng
    head: Records
    trail: Trail
    records: Records  # [2, BUCKETS]
    c: float
    proves: bool
    ordered: bool  # whether the board lists the best moves first
    amaf: bool


class ChampionTree(_Fields, Bandit):
    def grows(self) -> bool:
        """At the second visit, or later where children are many and so cost much."""
        depth = self.head[0].depth
        if depth == 0:
            return True
        node, parent = self.nodes[self.path[depth]], self.nodes[self.path[depth - 1]]
        return bool(node.visits > parent.count // _CHILDREN_PER_VISIT)

    def _order_children(self, node: Record) -> None:
        if not self.ordered:
            self._shuffle_children(node)

    def _select(self, node: Record) -> int:
        """Now and then pass over a solved child, which teaches nothing, for an open one."""
        best = self._highest(node)
        if self.nodes[best].lower == self.nodes[best].upper and int(node.visits) % 16 == 0:
            for index in children(node):
                child = self.nodes[index]
                is_open = child.lower < child.upper and not child.refuted
                was_solved = self.nodes[best].lower == self.nodes[best].upper
                if is_open and (was_solved or child.visits < self.nodes[best].visits):
                    best = index
        return best

    def _first_choice(self, node: Record) -> int:
        return self._select(node)

    def _prepare_children(self, node: Record) -> None:
        """As in GRAVE, a new node borrows statistics from further up the tree."""
        for index in children(node):
            child = self.nodes[index]
            child.amaf_visits = child.amaf_wins = 0.0
            if self.amaf:
                record = self._record(node.turn, child.action)
                share = min(1.0, _INHERITED / (record.visits + 1e-9))
                child.amaf_visits, child.amaf_wins = share * record.visits, share * record.wins
            self._rescore(child, node.turn)

    def _record(self, player: int, action: int) -> Record:
        return self.records[player, action & (BUCKETS - 1)]

    def _rescore(self, node: Record, turn: int) -> None:
        """The mean, drawn toward a guess that counts as some visits. This is RAVE's schedule."""
        guess, worth = _FIRST_GUESS, 1.0
        if self.amaf:
            results = node.amaf_visits + 1.0
            guess, worth = (node.amaf_wins + 0.5) / results, results / (1 + results / _AMAF_WORTH)
        wins = node.visits - node.total if turn else node.total
        node.score = (wins + worth * guess) / (node.visits + worth)
        node.spread = 1 / np.sqrt(np.float32(node.visits + 1))

    def back_up(self, value: float, plies: int) -> bool:
        head = self.head[0]
        self._count(value)
        if self.amaf:
            self._share(value)
        if plies != ROLLED_OUT and self.proves:
            self.prove(head.depth, value, value, plies)
        if head.simulations % _BEFORE_FORCED == 0:
            head.forced = self._moves_not_lost() == 1
        return self.must_pause()

    def _moves_not_lost(self) -> int:
        root, count = self.nodes[ROOT], 0
        for index in children(root):
            child = self.nodes[index]
            count += child.lower < 1 if root.turn else child.upper > 0
        return count

    def _share(self, value: float) -> None:
        """Credit each move of the simulation to all its player's earlier chances to play it."""
        head, trail = self.head[0], self.trail
        head.stamp += 1
        for ply in range(trail.length[0]):
            self._credit(trail.movers[ply], trail.actions[ply], value)
        trail.length[0] = 0
        for depth in range(head.depth - 1, -1, -1):
            node = self.nodes[self.path[depth]]
            if node.turn == CHANCE:
                continue
            self._credit(node.turn, self.line[depth], value)
            for index in children(node):
                child = self.nodes[index]
                played = self._record(node.turn, child.action).simulation == head.stamp
                if played and child.lower < child.upper and not child.refuted:
                    child.amaf_visits += 1
                    child.amaf_wins += for_mover(value, node.turn)
                    self._rescore(child, node.turn)

    def _credit(self, player: int, action: int, value: float) -> None:
        if player != CHANCE:
            record = self._record(player, action)
            if record.simulation != self.head[0].stamp:
                record.simulation = self.head[0].stamp
                record.visits = _MEMORY * record.visits + 1
                record.wins = _MEMORY * record.wins + for_mover(value, player)

    def due_for_proof(self) -> int:
        """The depth of a node on the last path that has earned a portion of exact search, or 0."""
        for depth in range(self.head[0].depth, 0, -1):
            node = self.nodes[self.path[depth]]
            if int(node.visits) % _PROOF_PERIOD == 0 and node.lower < node.upper:
                return depth
        return 0

    def target(self, depth: int) -> float:
        """The value whose proof or refutation is the likelier to settle the node."""
        node = self.nodes[self.path[depth]]
        winning = node.lower >= 0.5 or (node.upper > 0.5 and node.total > node.visits / 2)
        if winning and node.upper > 0.5:
            return max(float(node.lower), 0.5) + 1e-6
        return min(float(node.upper), 0.5)


def simulate_and_prove(tree: ChampionTree, board: Any, prover: Prover, count: int) -> bool:
    """The shared loop, with exact search at the nodes that it visits most."""
    for _ in range(count):
        if simulate(tree, board, 1):
            return True
        depth = tree.due_for_proof()
        if not depth or board.follow(tree.line, depth) == OVER:
            continue
        remaining = board.remaining()
        if remaining <= _ENDGAME or tree.nodes[ROOT].visits > _LONG_SEARCH:
            target = tree.target(depth)
            bound = prover.bound(board, target, _PROOF_NODES)
            if bound != UNKNOWN:
                lower, upper = (bound, 1.0) if bound >= target else (0.0, bound)
                tree.prove(depth, lower, upper, remaining)
                if tree.must_pause():
                    return True
    return False
