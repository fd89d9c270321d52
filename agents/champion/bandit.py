"""The champion's selection: the child with the highest `score + weight * exploration`.

Each node holds its two numbers ready, and the weight is the parent's. A node's score starts from
all that is known of its move, and comes to follow the move's own results.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from plywise.agents.search.proving import ProvingTree, is_open
from plywise.agents.search.tree import children, is_solved, node_type
from plywise.core.jit import Record, prefetch
from plywise.games.protocol import for_player

CHAMPION_NODE = node_type(
    ("score", "f4"),
    ("exploration", "f4"),
    ("merit", "f4"),  # what the game's opinion adds to the score before the first visit
    ("amaf_visits", "f4"),  # the simulations in which the move was played, at once or later
    ("amaf_wins", "f4"),
    ("minimax", "f4"),  # player 0's value by best play among the evaluator's guesses
    ("next_look", "f4"),  # the visits after which the prover looks here again
)

_NEVER = -1e30  # the score of a child that is not to be visited
_FEW = 12  # children
_NARROW = 8  # Among more moves than this, the exploration constant shrinks in proportion.
_PASS_OVER_SOLVED = 16  # Once in so many visits, an open child is preferred to a solved one.
_LOOKED_UP, _COARSE = 2**14, 256  # Beyond the first, N is rounded to a multiple of the second.
_ROOT_LOGS = np.sqrt(np.log(np.arange(_LOOKED_UP).clip(1))).astype(np.float32)
_COARSE_ROOT_LOGS = np.sqrt(np.log((np.arange(_LOOKED_UP) + 0.5) * _COARSE)).astype(np.float32)


class SelectionWeights(NamedTuple):
    """What is known of a move besides its results, and how much that counts."""

    first_guess: float  # the value of an untried move, which counts as one visit
    amaf: float = 0.0  # the most visits that all-moves-as-first results can be worth
    minimax: float = 0.0  # the share of a move's score that comes from `minimax`
    patience: float = 0.0  # with move values, the visits for each sibling before an expansion
    has_priors: bool = False  # These three say which kinds of advice the evaluator gives.
    has_merits: bool = False
    has_move_values: bool = False
    has_ordered_moves: bool = False  # whether the cursor lists the best moves first


def root_log(visits: float) -> Any:
    """sqrt(ln N) to within 0.05%, which is looked up because selection has to wait for it."""
    whole = np.uint64(np.int64(visits))
    if visits < _LOOKED_UP:
        return _ROOT_LOGS[whole]
    if visits < _LOOKED_UP * _COARSE:
        return _COARSE_ROOT_LOGS[whole // np.uint64(_COARSE)]
    return np.sqrt(np.log(np.float32(visits)))


class Bandit(ProvingTree):
    """It explores by UCT's sqrt(ln N / n), or with priors by PUCT's prior * sqrt(N) / n."""

    c: float
    weights: SelectionWeights

    def _select(self, node: Record) -> int:
        """A solved child teaches nothing, so now and then it gives way to an open one."""
        best = self._highest(node)
        if is_solved(self._node(best)) and int(node.visits) % _PASS_OVER_SOLVED == 0:
            fewest_visits = np.inf
            for index in children(node):
                child = self._node(index)
                if is_open(child) and child.visits < fewest_visits:
                    best, fewest_visits = index, child.visits
        return best

    def _highest(self, node: Record) -> int:
        weight = self._exploration_weight(node)
        best, highest = 0, np.float32(-np.inf)
        for index in children(node):
            child = self._node(index)
            score = child.score + weight * child.exploration
            if node.count <= _FEW:
                # In a large tree most of the time would go in waiting for memory.
                prefetch(self.nodes, child.first)
            best = index if score > highest else best
            highest = score if score > highest else highest
        return int(best)

    def _exploration_weight(self, node: Record) -> Any:
        weights = self.weights
        if weights.has_priors:
            return np.float32(self.c * math.sqrt(max(node.visits, 1.0)))
        # Where something is known of many moves, to explore them all would leave no time for any.
        is_informed = weights.has_merits or weights.amaf > 0 or weights.minimax > 0
        share = min(1.0, _NARROW / node.count) if is_informed else 1.0
        return np.float32(self.c * share) * root_log(node.visits + 2)

    def _rescore(self, index: int, player: int) -> None:
        """The score is the mean, drawn toward a guess that counts as some visits."""
        node, weights = self._node(index), self.weights
        guess, guess_visits = weights.first_guess, 1.0
        if weights.minimax:
            optimism = weights.first_guess - 0.5 if node.visits == 0 else 0.0
            guess = for_player(node.minimax, player) + optimism
        if weights.amaf:
            # This is the schedule of Gelly and Silver's RAVE.
            results = node.amaf_visits + 1.0
            guess = (node.amaf_wins + guess) / results
            guess_visits = results / (1 + results / weights.amaf)
        wins = node.visits - node.total if player == 1 else node.total
        score = (wins + guess_visits * guess) / (node.visits + guess_visits)
        if weights.minimax and node.visits:
            score += weights.minimax * (for_player(node.minimax, player) - score)
        uncertainty = np.float32(1) / np.sqrt(np.float32(node.visits + 1))
        node.score = score + node.merit * uncertainty
        node.exploration = uncertainty
        if weights.has_priors:
            node.exploration = node.probability / (node.visits + 1)

    def _note_proofs(self, node: Record, is_root: bool) -> None:
        """Below the root a solved child still draws visits, so its parent's mean reflects it."""
        for index in children(node):
            child = self._node(index)
            if child.refuted or (is_root and is_solved(child)):
                child.score, child.exploration = _NEVER, 0.0
            elif is_solved(child):
                child.score, child.exploration = for_player(child.lower, node.turn), 0.0
