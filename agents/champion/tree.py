"""The champion's tree: UCT with proofs, whose new moves start from all that is known of them."""

import random
from typing import Any, NamedTuple

import numpy as np

from plywise.agents.search.tree import ROLLED_OUT, ROOT, children, node_type, tree_buffers
from plywise.core.jit import Floats, Record, Records
from plywise.games.evaluators.policy import Policy
from plywise.games.protocol import CHANCE, for_player

from .bandit import Bandit, root_log

CHAMPION_NODE = node_type(
    *((name, "f4") for name in ("spread", "merit", "amaf_visits", "amaf_wins", "minimax", "due"))
)
# By player and action: the last simulation that had it, and its recent results anywhere.
ACTION_RECORD = np.dtype([("simulation", "i8"), ("visits", "f4"), ("wins", "f4")])

_CHILDREN_PER_VISIT = 50  # each so many siblings delay a node's expansion by a visit
_OUTCOMES_PER_VISIT = 20  # and so do so many outcomes of chance
_NARROW = 8  # moves; among more, the exploration constant shrinks in proportion
_MERIT = 1.5  # the weight of the game's opinion of a move, before its first visit
_MEMORY = 1 - 1 / 2000  # of an action's record, per result
_INHERITED = 30.0  # the most results that a new node takes from its action's record
_MOST_AMAF_VISITS = 2**20  # single precision stops counting at 2**24
_BEFORE_FORCED = 256  # simulations, so that a forced move still comes with a value
_FIRST_PROOF, _PROOF_INTERVAL = 16, 256  # visits before a node gets a closer look
_GOLDEN = 0.6180339887498949


class SelectionWeights(NamedTuple):
    """What is known of a move besides its results, and how much that counts."""

    first_guess: float  # the value of an untried move, worth one visit
    amaf: float = 0.0  # the most visits that all-moves-as-first results can be worth
    minimax: float = 0.0  # the share of a move's score that comes from best play among the guesses
    has_move_values: bool = False  # whether the board lists each move with a guess at its value
    rated: bool = False  # or with its merit
    patience: float = 0.0  # with move values: visits for each sibling before a node is expanded
    ordered: bool = False  # whether it lists the best moves first


class ChampionTree(Bandit):
    policy: Policy  # for its trajectory
    records: Records  # [2, buckets] actions that differ by a multiple share one
    weights: SelectionWeights

    def grows(self, turn: int) -> bool:
        """At the second visit, or later where children are many and so cost much."""
        depth = self.head[0].depth
        if depth == 0:
            return True
        node, parent = self.nodes[self.path[depth]], self.nodes[self.path[depth - 1]]
        if turn == CHANCE:
            return bool(node.visits > self._expected_outcomes() // _OUTCOMES_PER_VISIT)
        if self.weights.has_move_values:
            is_due = node.visits >= int(self.weights.patience * parent.count)
            return bool(depth == self.head[0].selected and is_due)
        return bool(node.visits > parent.count // _CHILDREN_PER_VISIT)

    def _chance_quantile(self, node: Record) -> float:
        """Spread the outcomes evenly, and give rival moves the same outcomes in the same order."""
        head = self.head[0]
        head.draws += 1
        return float((head.chance_offset * head.draws**3 + _GOLDEN * node.visits) % 1)

    def _weight(self, node: Record) -> Any:
        """Where something is known of many moves, exploring all would leave no time for any."""
        weights = self.weights
        informed = weights.rated or weights.amaf > 0 or weights.minimax > 0
        share = min(1.0, _NARROW / node.count) if informed else 1.0
        return np.float32(self.c * share) * root_log(node.visits + 2)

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

    def _prepare_children(self, node: Record, priors: Floats) -> None:
        """As in GRAVE, a new node borrows statistics from further up the tree."""
        weights = self.weights
        for index in children(node):
            has_hints = weights.rated or weights.has_move_values
            self.nodes[index].score = priors[index - node.first] if has_hints else 0.5
        if weights.rated or not weights.ordered:
            self._shuffle_children(node, True)
        for index in children(node):
            child = self.nodes[index]
            child.merit = _MERIT * (child.score - 0.5) * weights.rated
            child.amaf_visits = child.amaf_wins = 0.0
            child.minimax = child.score if weights.has_move_values else node.minimax
            if weights.amaf:
                record = self._record(node.turn, child.action)
                share = min(1.0, _INHERITED / (record.visits + 1e-9))
                child.amaf_visits, child.amaf_wins = share * record.visits, share * record.wins
            self._rescore(child, node.turn)

    def _prepare_root(self, node: Record) -> None:
        node.due = 0.0
        if self.proves and node.count:
            self._apply_proofs(node, True)

    def _reset_own_fields(self, node: Record) -> None:
        node.due, node.minimax = 0.0, 0.5

    def _record(self, player: int, action: int) -> Record:
        return self.records[player, action & (self.records.shape[1] - 1)]

    def _rescore(self, node: Record, turn: int) -> None:
        """The mean, drawn toward a guess that counts as some visits. This is RAVE's schedule."""
        weights = self.weights
        guess, worth = weights.first_guess, 1.0
        if weights.minimax:
            guess = for_player(node.minimax, turn) + (guess - 0.5) * (node.visits == 0)
        if weights.amaf:
            results = node.amaf_visits + 1.0
            guess, worth = (
                (node.amaf_wins + guess) / results,
                results / (1 + results / weights.amaf),
            )
        wins = node.visits - node.total if turn else node.total
        score = (wins + worth * guess) / (node.visits + worth)
        if weights.minimax and node.visits:
            score += weights.minimax * (for_player(node.minimax, turn) - score)
        node.spread = 1 / np.sqrt(np.float32(node.visits + 1))
        node.score = score + node.merit * node.spread

    def back_up(self, value: float, plies: int) -> bool:
        head = self.head[0]
        head.draws = 0
        if self.weights.minimax:
            self._back_up_guess(value)
        self._add_result(value)
        if self.weights.amaf:
            self._update_amaf(value)
        if plies != ROLLED_OUT and self.proves:
            self.prove(head.depth, value, value, plies)
        if head.simulations % _BEFORE_FORCED == 0:
            head.forced = self._moves_not_lost() == 1
        return self.must_pause()

    def _back_up_guess(self, value: float) -> None:
        """Lanctot et al.'s implicit minimax, over the children that have a guess."""
        depth = self.head[0].depth
        leaf = self.nodes[self.path[depth]]
        is_move = depth > 0 and self.nodes[self.path[depth - 1]].turn != CHANCE
        if not (self.weights.has_move_values and is_move):  # which came with its guess
            leaf.minimax += (value - leaf.minimax) / (1 if leaf.count else leaf.visits + 1)
        for above in range(depth - 1, -1, -1):
            node, tried = self.nodes[self.path[above]], self.path[above + 1]
            best, total, weight = -1.0, 0.0, 1e-30
            all_valued = self.weights.has_move_values and node.turn != CHANCE
            for index in children(node):
                child = self.nodes[index]
                if child.visits or index == tried or all_valued:
                    guess = min(max(child.minimax, child.lower), child.upper)
                    best = max(best, for_player(guess, node.turn))
                    total, weight = total + child.score * guess, weight + child.score
            before = node.minimax
            node.minimax = total / weight if node.turn == CHANCE else for_player(best, node.turn)
            if node.minimax == before:
                break

    def _moves_not_lost(self) -> int:
        root, count = self.nodes[ROOT], 0
        for index in children(root):
            child = self.nodes[index]
            count += child.lower < 1 if root.turn else child.upper > 0
        return count

    def _update_amaf(self, value: float) -> None:
        """Credit each move of the simulation to all its player's earlier chances to play it."""
        head, trajectory = self.head[0], self.policy
        head.stamp += 1
        for ply in range(trajectory.head[0].length):
            self._record_result(trajectory.movers[ply], trajectory.actions[ply], value)
        trajectory.head[0].length = 0
        for depth in range(head.depth - 1, -1, -1):
            node = self.nodes[self.path[depth]]
            if node.turn == CHANCE:
                continue
            self._record_result(node.turn, self.line[depth], value)
            for index in children(node):
                child = self.nodes[index]
                played = self._record(node.turn, child.action).simulation == head.stamp
                if played and child.lower < child.upper and not child.refuted:
                    kept = 0.5 if child.amaf_visits > _MOST_AMAF_VISITS else 1.0
                    child.amaf_visits = kept * child.amaf_visits + 1
                    child.amaf_wins = kept * child.amaf_wins + for_player(value, node.turn)
                    self._rescore(child, node.turn)

    def _record_result(self, player: int, action: int, value: float) -> None:
        if player != CHANCE:
            record = self._record(player, action)
            if record.simulation != self.head[0].stamp:
                record.simulation = self.head[0].stamp
                record.visits = _MEMORY * record.visits + 1
                record.wins = _MEMORY * record.wins + for_player(value, player)

    def depth_due_for_proof(self) -> int:
        """The depth of a node on the last path that has earned a closer look, or -1."""
        for depth in range(self.head[0].depth, -1, -1):
            node = self.nodes[self.path[depth]]
            first_proof = 0 if depth == 0 else max(node.count, _FIRST_PROOF)
            if node.count and node.lower < node.upper and node.visits > max(node.due, first_proof):
                self.head[0].first_proof = node.due == 0 and node.turn != CHANCE
                node.due = node.visits + _PROOF_INTERVAL
                return depth
        return -1

    def open_child(self, depth: int, rank: int) -> bool:
        """End the path with a child of its node at `depth`, and tell if that was never visited."""
        self.head[0].depth = depth + 1
        index = self.nodes[self.path[depth]].first + rank
        self.path[depth + 1], self.line[depth] = index, self.nodes[index].action
        return bool(self.nodes[index].visits == 0)

    def target(self, depth: int) -> float:
        """The value whose proof or refutation is the likelier to settle the node."""
        node = self.nodes[self.path[depth]]
        winning = node.lower >= 0.5 or node.total > node.visits / 2
        if winning and node.upper > 0.5:
            return max(float(node.lower), 0.5) + 1e-6
        return min(float(node.upper), 0.5)


def new_tree(
    megabytes: float,
    weights: SelectionWeights,
    policy: Policy,
    c: float,
    proves: bool,
    rng: random.Random,
) -> ChampionTree:
    head: dict[str, Any] = {
        "stamp": 0,
        "draws": 0,
        "chance_offset": rng.random(),
        "first_proof": False,
    }
    return ChampionTree(
        **tree_buffers(CHAMPION_NODE, megabytes, **head),
        policy=policy,
        records=np.zeros((2, policy.head["buckets"][0] if weights.amaf else 1), ACTION_RECORD),
        c=float(c),
        proves=proves,
        weights=weights,
    )
