"""The one tree of all `TreeSearch` classes. It calls their rules by address."""

from typing import Any

import numpy as np

from plywise.agents.hooks import call_hook
from plywise.core.jit import Floats, Ints, Record, Records
from plywise.core.rng import below
from plywise.games.evaluators.evaluator import Advice
from plywise.games.evaluators.policy import Policy
from plywise.games.protocol import CHANCE, for_player

from .columns import CLOSED, COLUMN_TYPES, OPEN, UNTRIED, refresh
from .exchange import forget_moves, mark_move
from .proving import ProvingTree
from .tree import ENDED, NO_ACTION, ROLLED_OUT, children, is_solved, swap_moves

# Where a simulation adds to the tree.
EXPANSIONS = ("second visit", "first visit", "whole game", "root")
SECOND_VISIT, FIRST_VISIT, WHOLE_GAME, ONLY_ROOT = range(4)

_OUTCOMES_PER_VISIT = 100  # Each so many outcomes of chance delay their listing by one visit.
_FIRST_BLOCK, _GROWTH, _LARGEST_BLOCK = 4, 4, 64  # nodes


class RuleTree(ProvingTree):
    """A tree that `is_lazy` gives a node only a few of its children at first.

    Most nodes are visited only a few times, and would never try the rest. One more child, whose
    action is NO_ACTION, stands for the moves that are left. To proofs it is an unknown value, and
    to selection the last untried child. When its turn comes, the children move to a larger block.
    """

    means: Floats  # These three are described in `columns.py`.
    inverse_roots: Floats
    statuses: Any
    exchange: Records
    trajectory: Policy  # the moves of the last roll-out, if the rule asks which were played
    first_values: Floats  # of the rule's own fields
    descend_at: int  # the addresses of the rule's routines
    back_up_at: int
    expansion: int
    scores_untried: bool
    is_lazy: bool

    per_node = ("nodes", *COLUMN_TYPES)

    def _select_path(self) -> int:
        depth = self._let_players_choose(0)
        node = self._node_at(depth)
        while node.turn == CHANCE and self._can_descend(node, depth):
            self.path[depth + 1] = self._draw_outcome(node)
            depth = self._let_players_choose(depth + 1)
            node = self._node_at(depth)
        if node.action == NO_ACTION:
            depth -= 1  # The path ends at the parent, which needs more children.
        for ply in range(depth):
            self.line[ply] = self._node_at(ply + 1).action
        return depth

    def _let_players_choose(self, depth: int) -> int:
        """Extend the path by the rule until it meets chance or a leaf, and return its length."""
        return call_hook(self.descend_at, self.nodes, self.exchange, depth)

    def grows(self, turn: int) -> bool:
        head = self.head[0]
        node = self._node_at(head.depth)
        needs_more_children = node.count > 0
        if head.depth == 0 or needs_more_children or self.expansion == WHOLE_GAME:
            return True
        if self.expansion == ONLY_ROOT:
            return False
        # Listing thousands of outcomes pays only where many visits will follow.
        if turn == CHANCE and node.visits < self._expected_outcomes() // _OUTCOMES_PER_VISIT:
            return False
        if self.expansion == FIRST_VISIT:
            return bool(head.depth == head.selected)
        return bool(node.visits > 0)

    def _room_needed(self, node: Record, count: int) -> int:
        block = _GROWTH * np.int64(node.count) if node.count > 0 else _FIRST_BLOCK
        is_root = self.head[0].depth == 0
        if self.is_lazy and not is_root and block <= _LARGEST_BLOCK and 2 * block < count:
            return int(block)
        return int(max(count, np.int64(node.count)))

    def _add_moves(self, node: Record, moves: Ints, advice: Advice, count: int) -> int:
        head = self.head[0]
        first, room = head.used, self._room_needed(node, count)
        head.used += room
        kept = 0
        if node.count > 0:
            kept = np.int64(node.count) - 1
            for rank in range(kept):
                self._copy_node(node.first + rank, first + rank)
            head.selected += 1  # The new child is what selection had chosen.
        is_partial = room < count
        node.first, node.count = first, kept
        self._draw_children(node, moves, advice, count, room - 1 if is_partial else room)
        child = first + min(kept, np.int64(node.count) - 1)
        if is_partial:
            self._reset(first + node.count, NO_ACTION)
            node.count += 1
        if self.scores_untried:
            self._let_players_choose(head.depth)
            child = self.path[head.depth + 1]
        return int(child)

    def _draw_children(
        self, node: Record, moves: Ints, advice: Advice, count: int, wanted: int
    ) -> None:
        """Add children for moves that have none, in random order, until the node has `wanted`."""
        first, kept = np.int64(node.first), np.int64(node.count)
        # An untried move is taken to be as good as its position has been so far.
        guess = for_player((node.total + 0.5) / (node.visits + 1), node.turn)
        even_share, added = 1 / count, kept
        for rank in range(count):
            if added == wanted:
                break
            swap_moves(moves, advice, rank, rank + below(self.rng, count - rank))
            if not self._has_action(first, kept, moves[rank]):
                child = first + added
                self._reset(child, moves[rank])
                self.means[np.uint64(child)] = guess
                prior = advice.priors[rank] if len(advice.priors) else even_share
                self._node(child).probability = prior
                added += 1
        node.count = added

    def _has_action(self, first: int, count: int, action: int) -> bool:
        is_found = False
        for index in range(first, first + count):
            is_found |= self._node(index).action == action
        return is_found

    def _reset_own_fields(self, index: int) -> None:
        self._reset_columns(index)

    def _reset_columns(self, index: int) -> None:
        place = np.uint64(index)
        self.means[place] = 0.5
        self.inverse_roots[place] = 0.0
        self.statuses[place] = UNTRIED

    def _copy_node(self, source: int, target: int) -> None:
        old, new = np.uint64(source), np.uint64(target)
        self.nodes[new] = self.nodes[old]
        self.means[new] = self.means[old]
        self.inverse_roots[new] = self.inverse_roots[old]
        self.statuses[new] = self.statuses[old]

    def back_up(self, value: float, plies: int) -> bool:
        head, exchange, trajectory = self.head[0], self.exchange[0], self.trajectory
        head.simulations += 1
        exchange.value = value
        forget_moves(exchange)
        for ply in range(trajectory.head[0].length):
            mark_move(exchange, trajectory.movers[ply], trajectory.actions[ply])
        trajectory.head[0].length = 0
        call_hook(self.back_up_at, self.nodes, self.exchange, head.depth)
        if plies != ROLLED_OUT:
            if self.proves:
                self.prove(head.depth, value, value, plies)
            else:
                self._node_at(head.depth).plies = ENDED
        return self.must_pause()

    def _rescore(self, index: int, player: int) -> None:
        refresh(self, index, self._node(index), player)

    def _note_proofs(self, node: Record, is_root: bool) -> None:
        """Below the root a solved child stays open, so that its parent's mean reflects it."""
        for index in children(node):
            child, place = self._node(index), np.uint64(index)
            if is_solved(child):
                self.means[place] = for_player(child.lower, node.turn)
            if child.refuted or (is_root and is_solved(child)):
                self.statuses[place] = CLOSED
            elif self.statuses[place] == CLOSED:
                self.statuses[place] = OPEN
                self._rescore(index, node.turn)


class RuleTreeWithFields(RuleTree):
    def _reset_own_fields(self, index: int) -> None:
        self._reset_columns(index)
        for place in range(len(self.first_values)):
            self._node(index).own[place] = self.first_values[place]
