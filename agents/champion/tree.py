"""The champion's tree: when it grows, what a simulation teaches it, and where it seeks proofs."""

import random

import numpy as np

from plywise.agents.search.proving import is_open
from plywise.agents.search.tree import ROLLED_OUT, ROOT, children, is_solved, tree_buffers
from plywise.core.jit import Ints, Record
from plywise.games.evaluators.evaluator import Advice
from plywise.games.evaluators.policy import Policy
from plywise.games.protocol import CHANCE, for_player

from .amaf import ACTION_RECORD, AMAFBandit
from .bandit import CHAMPION_NODE, SelectionWeights

NO_DEPTH = -1

_SIBLINGS_PER_VISIT = 50  # Each so many siblings delay a node's expansion by one visit,
_OUTCOMES_PER_VISIT = 20  # and so do so many outcomes of chance.
_MERIT_WEIGHT = 1.5
_BEFORE_FORCED = 256  # So many simulations are made of a forced move, to give it a value.
_VISITS_BEFORE_LOOK, _VISITS_BETWEEN_LOOKS = 16, 256
_GOLDEN_RATIO = 0.6180339887498949
_ABOVE = 1e-6  # a difference in value that single precision can hold


class ChampionTree(AMAFBandit):
    def grows(self, turn: int) -> bool:
        """A node is expanded at its second visit, or later where children are many."""
        head = self.head[0]
        if head.depth == 0:
            return True
        node, parent = self._node_at(head.depth), self._node_at(head.depth - 1)
        if turn == CHANCE:
            return bool(node.visits > self._expected_outcomes() // _OUTCOMES_PER_VISIT)
        if self.weights.has_move_values:
            is_due = node.visits >= int(self.weights.patience * parent.count)
            return bool(head.depth == head.selected and is_due)
        return bool(node.visits > parent.count // _SIBLINGS_PER_VISIT)

    def _chance_quantile(self, node: Record) -> float:
        """Spread the outcomes evenly, and give rival moves the same outcomes in the same order.

        Multiples of the golden ratio cover the range evenly. Each further draw of a simulation
        starts from another offset, so that it does not follow from the ones before.
        """
        head = self.head[0]
        head.draws += 1
        return float((head.chance_offset * head.draws**3 + _GOLDEN_RATIO * node.visits) % 1)

    def _add_moves(self, node: Record, moves: Ints, advice: Advice, count: int) -> int:
        weights = self.weights
        keeps_order = weights.has_ordered_moves and not weights.has_merits
        if not keeps_order:
            self._shuffle(moves, advice, count)
        self._add_children(node, moves, count)
        for rank in range(count):
            child = self._node(node.first + rank)
            child.minimax = advice.move_values[rank] if weights.has_move_values else node.minimax
            child.merit = _MERIT_WEIGHT * (advice.merits[rank] - 0.5) if weights.has_merits else 0.0
            if weights.has_priors:
                child.probability = advice.priors[rank]
            if weights.amaf:
                self._inherit_amaf(child, node.turn)
            self._rescore(node.first + rank, node.turn)
        return self._highest(node)

    def _reset_own_fields(self, index: int) -> None:
        node = self._node(index)
        node.minimax = 0.5
        node.next_look = 0.0

    def _prepare_root(self) -> None:
        self.nodes[ROOT].next_look = 0.0
        self._apply_proofs_at_root()

    def back_up(self, value: float, plies: int) -> bool:
        head = self.head[0]
        head.simulations += 1
        head.draws = 0
        if self.weights.minimax:
            self._back_up_minimax(value)
        self._add_result(value)
        if self.weights.amaf:
            self._update_amaf(value)
        if plies != ROLLED_OUT and self.proves:
            self.prove(head.depth, value, value, plies)
        if head.simulations % _BEFORE_FORCED == 0:
            head.forced = self._moves_not_lost() == 1
        return self.must_pause()

    def _add_result(self, value: float) -> None:
        player = CHANCE
        for depth in range(self.head[0].depth + 1):
            node = self._node_at(depth)
            node.visits += 1
            node.total += value
            if player != CHANCE and is_open(node):
                self._rescore(self.path[depth], player)
            player = node.turn

    def _back_up_minimax(self, value: float) -> None:
        """This is the implicit minimax of Lanctot et al."""
        depth = self.head[0].depth
        leaf = self._node_at(depth)
        follows_a_move = depth > 0 and self._node_at(depth - 1).turn != CHANCE
        came_with_its_value = self.weights.has_move_values and follows_a_move
        if not came_with_its_value:
            # An unexpanded leaf keeps the mean of its guesses.
            guesses = 1 if leaf.count > 0 else leaf.visits + 1
            leaf.minimax += (value - leaf.minimax) / guesses
        for above in range(depth - 1, -1, -1):
            node = self._node_at(above)
            before = node.minimax
            if node.turn == CHANCE:
                node.minimax = self._expected_guess(node, self.path[above + 1])
            else:
                node.minimax = self._best_guess(node, self.path[above + 1])
            if node.minimax == before:
                break

    def _best_guess(self, node: Record, visited: int) -> float:
        """The mover's best among the children that have a guess. `visited` has just got one."""
        best = -1.0
        for index in children(node):
            child = self._node(index)
            if self.weights.has_move_values or child.visits or index == visited:
                best = max(best, for_player(_guess_within_bounds(child), node.turn))
        return for_player(best, node.turn)

    def _expected_guess(self, node: Record, visited: int) -> float:
        """The mean over the outcomes that have a guess. `visited` has just got one."""
        total, weight = 0.0, 1e-30
        for index in children(node):
            child = self._node(index)
            if child.visits or index == visited:
                total += child.probability * _guess_within_bounds(child)
                weight += child.probability
        return total / weight

    def _moves_not_lost(self) -> int:
        root, count = self.nodes[ROOT], 0
        for index in children(root):
            child = self._node(index)
            is_lost = child.upper == 0 if root.turn == 0 else child.lower == 1
            if not is_lost:
                count += 1
        return count

    def depth_due_for_proof(self) -> int:
        """The depth of the deepest node on the path that has earned a closer look, or NO_DEPTH."""
        for depth in range(self.head[0].depth, -1, -1):
            node = self._node_at(depth)
            first_look = 0 if depth == 0 else max(node.count, _VISITS_BEFORE_LOOK)
            is_due = node.visits > max(node.next_look, first_look)
            if is_due and node.count > 0 and not is_solved(node):
                self.head[0].is_first_look = node.next_look == 0 and node.turn != CHANCE
                node.next_look = node.visits + _VISITS_BETWEEN_LOOKS
                return depth
        return NO_DEPTH

    def step_into_child(self, depth: int, rank: int) -> bool:
        """End the path with a child of its node at `depth`, and tell whether that is untried."""
        index = self._node_at(depth).first + rank
        self.head[0].depth = depth + 1
        self.path[depth + 1] = index
        self.line[depth] = self._node(index).action
        return bool(self._node(index).visits == 0)

    def target(self, depth: int) -> float:
        """The value whose proof or refutation is the likelier to settle the node at `depth`."""
        node = self._node_at(depth)
        first_is_ahead = node.lower >= 0.5 or node.total > node.visits / 2
        if first_is_ahead and node.upper > 0.5:
            return max(float(node.lower), 0.5) + _ABOVE
        return min(float(node.upper), 0.5)


def _guess_within_bounds(node: Record) -> float:
    return min(max(node.minimax, node.lower), node.upper)  # type: ignore[no-any-return]


def new_tree(
    megabytes: float,
    *,
    c: float,
    weights: SelectionWeights,
    trajectory: Policy,
    buckets: int,
    proves: bool,
    rng: random.Random,
) -> ChampionTree:
    buffers = tree_buffers(
        {"nodes": CHAMPION_NODE},
        megabytes,
        stamp=0,  # It differs from one simulation to the next.
        draws=0,  # of chance, in this simulation
        chance_offset=rng.random(),
        is_first_look=False,  # at the node that `depth_due_for_proof` has last given
    )
    return ChampionTree(
        **buffers,
        proves=proves,
        c=float(c),
        weights=weights,
        trajectory=trajectory,
        records=np.zeros((2, buckets if weights.amaf else 1), ACTION_RECORD),
    )
