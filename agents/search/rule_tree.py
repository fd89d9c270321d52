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
from .nodes import NO_CHOICE
from .proving import ProvingTree
from .tree import ENDED, NO_ACTION, ROLLED_OUT, children, is_solved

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
            outcome = self._draw_outcome(node)
            self.path[depth + 1] = outcome
            self.line[depth] = self._node(outcome).action
            depth = self._let_players_choose(depth + 1)
            node = self._node_at(depth)
        # If the moves without a node were chosen, the path ends at their parent, which must grow.
        return depth - 1 if node.action == NO_ACTION else depth

    def _let_players_choose(self, depth: int) -> int:
        """Extend the path and the line up to chance or a leaf, and return their length."""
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
        present = int(np.int64(node.count))
        block = _GROWTH * present if present > 0 else _FIRST_BLOCK
        is_root = self.head[0].depth == 0
        if self.is_lazy and not is_root and block <= _LARGEST_BLOCK and 3 * block < count:
            return block
        return max(count, present)

    def _add_moves(self, node: Record, moves: Ints, advice: Advice, count: int) -> int:
        _forget_choice(node)
        room = self._room_needed(node, count)
        if node.count == 0 and room == count:
            return self._add_all_moves(node, moves, advice, count)
        return self._add_some_moves(node, moves, count, room)

    def _add_all_moves(self, node: Record, moves: Ints, advice: Advice, count: int) -> int:
        self._shuffle(moves, advice, count)
        self._add_children(node, moves, count)
        # An untried move is taken to be as good as its position has been so far.
        guess = for_player((node.total + 0.5) / (node.visits + 1), node.turn)
        first, even_share = int(np.int64(node.first)), 1 / count
        for rank in range(count):
            self.means[np.uint64(first + rank)] = guess
            prior = advice.priors[rank] if len(advice.priors) else even_share
            self._node(first + rank).probability = prior
        if not self.scores_untried:
            return first
        depth = self.head[0].depth
        self._let_players_choose(depth)
        return int(self.path[depth + 1])

    def _add_some_moves(self, node: Record, moves: Ints, count: int, room: int) -> int:
        """Move the node's children to a new block, and fill that with moves drawn from the rest."""
        head = self.head[0]
        first, kept = int(head.used), max(int(np.int64(node.count)) - 1, 0)
        head.used += room
        for rank in range(kept):
            self._copy_node(node.first + rank, first + rank)
        if kept > 0:
            head.selected += 1  # The first new child is the one that selection has chosen.
        is_partial = room < count
        wanted = room - 1 if is_partial else room
        added, left = kept, count
        while added < wanted and left > 0:
            drawn = below(self.rng, left)
            action = moves[drawn]
            left -= 1
            moves[drawn] = moves[left]
            if not self._has_action(first, kept, action):
                self._reset(first + added, action)
                added += 1
        # Only a faulty game, which lists a move twice, can leave no new child to visit.
        child = first + min(kept, added - 1)
        if is_partial and left > 0:
            self._reset(first + added, NO_ACTION)
            added += 1
        node.first, node.count = first, added
        return child

    def _has_action(self, first: int, count: int, action: int) -> bool:
        is_found = False
        for index in range(first, first + count):
            is_found |= self._node(index).action == action
        return is_found

    def _reset_own_fields(self, index: int) -> None:
        self._reset_selection(index)

    def _reset_selection(self, index: int) -> None:
        place = np.uint64(index)
        _forget_choice(self.nodes[place])
        self.means[place] = 0.5
        self.statuses[place] = UNTRIED

    def _copy_node(self, source: int, target: int) -> None:
        old, new = np.uint64(source), np.uint64(target)
        self.nodes[new] = self.nodes[old]
        _forget_choice(self.nodes[new])  # The children may move too, or the options change.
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
        _forget_choice(node)
        for index in children(node):
            child, place = self._node(index), np.uint64(index)
            if is_solved(child):
                self.means[place] = for_player(child.lower, node.turn)
            if child.refuted or (is_root and is_solved(child)):
                self.statuses[place] = CLOSED
            elif self.statuses[place] == CLOSED:
                self.statuses[place] = OPEN
                self._rescore(index, node.turn)


def _forget_choice(node: Record) -> None:
    node.choice = NO_CHOICE
    node.scores_all = False


class RuleTreeWithFields(RuleTree):
    def _reset_own_fields(self, index: int) -> None:
        self._reset_selection(index)
        for place in range(len(self.first_values)):
            self._node(index).own[place] = self.first_values[place]
