"""Delattre and Fournier's Algorithm 13, in logarithms.

Each node answers two questions: 0, does player 0 have a forced win; 1, can player 0 avoid a loss.
`fails[question, player]` is the log-probability that the answer goes against that player. Keeping
both logarithms keeps full precision near 0 and near 1. `gain[question]` is the paper's ln Z: how
much the best roll-out below the node would teach about it.
"""

import math

import numpy as np

from plywise.agents.search.proofs import tighten
from plywise.agents.search.tree import ROLLED_OUT, ROOT, Tree, children, node_type
from plywise.core.errors import GameError
from plywise.core.jit import Floats, Ints, Record
from plywise.games.evaluators.evaluator import Advice
from plywise.games.protocol import CHANCE

BAYES_NODE = node_type(("fails", "f8", (2, 2)), ("gain", "f8", (2,)))
# Play for a draw once a win is less than this share of the chance not to lose.
LOG_LEAST_WIN_SHARE = math.log(0.1)
WINS, DOES_NOT_LOSE = 0, 1  # the two questions, as player 0 sees them
PAYOFF = 2  # This takes their place when both are settled, but the size of the payoff is not.

_NEARLY_SURE = -1e-200  # The complement of a log-probability above this would underflow.
_LOG_HALF = math.log(0.5)


def log_complement(log_probability: float) -> float:
    if log_probability > _LOG_HALF:
        return math.log(-math.expm1(log_probability))
    return math.log1p(-math.exp(log_probability))


def symmetric_child(mover_fails: float, other_fails: float, degree: int) -> tuple[float, float]:
    """The beliefs about each of `degree` alike children that add up to those about their parent."""
    if mover_fails > _NEARLY_SURE:
        return mover_fails / degree, other_fails - math.log(degree)
    return mover_fails / degree, log_complement(mover_fails / degree)


class BayesTree(Tree):
    b: float  # the exponent of the symmetric prior
    # A fitted prior has `fails` for both players and `gain`, by depth, column and question.
    # The symmetric prior's table is empty.
    table: Floats
    columns: Ints  # the table's column for each degree of the parent
    evaluates: bool  # whether a simulation adds one level, and not its whole game

    def grows(self, turn: int) -> bool:
        return bool(not self.evaluates or self.head[0].depth == self.head[0].selected)

    def _select(self, node: Record) -> int:
        question, turn = self.head[0].question, node.turn
        best, highest = np.int64(node.first), -np.inf
        for index in children(node):
            child = self.nodes[index]
            if question == PAYOFF:
                optimistic = -child.lower if turn == 1 else child.upper
                score = optimistic if child.lower < child.upper else -np.inf
            else:
                # This is the paper's U² Z, over the square of the product that all siblings share.
                score = child.gain[question] - 2 * child.fails[question, turn]
            if score > highest:
                best, highest = index, score
        return int(best)

    def _draw_outcome(self, node: Record) -> int:
        if node.turn == CHANCE:
            raise GameError("bayes needs a game without chance, and this one has a chance move.")
        return ROOT  # This is never reached, but the compiler needs a type.

    def _add_moves(self, node: Record, moves: Ints, advice: Advice, count: int) -> int:
        """All children start with the same beliefs, so the first is as good a choice as any."""
        self._shuffle(moves, advice, count)
        self._add_children(node, moves, count)
        first = self.nodes[node.first]
        if len(self.table):
            depth = min(self.head[0].plies + self.head[0].depth + 1, len(self.table) - 1)
            column = self.columns[node.count] if node.count < len(self.columns) else 0
            for question in range(2):
                prior = self.table[depth, column, question]
                _set_belief(first, question, 0, prior[0], prior[1], prior[2])
        else:
            self._inherit(node, first)
        for index in children(node):
            for question in range(2):
                _copy_belief(first, question, self.nodes[index], question)
        return int(np.int64(node.first))

    def _inherit(self, node: Record, child: Record) -> None:
        """Give a child the beliefs of the symmetric prior."""
        turn, degree = node.turn, int(np.int64(node.count))
        for question in range(2):
            mover, other, gain = _belief(node, question, turn)
            if question == DOES_NOT_LOSE and (mover, other, gain) == _belief(node, WINS, turn):
                _copy_belief(child, WINS, child, DOES_NOT_LOSE)
                continue
            was_settled = gain == -np.inf  # Its children have since been forgotten.
            if was_settled:
                mover, other, gain = _LOG_HALF, _LOG_HALF, 0.0
            mover, other = symmetric_child(mover, other, degree)
            _set_belief(child, question, turn, mover, other, gain - self.b * (degree - 1) * mover)

    def back_up(self, value: float, plies: int) -> bool:
        nodes, head = self.nodes, self.head[0]
        head.simulations += 1
        finished = plies != ROLLED_OUT
        proving = finished  # A proof goes up for as long as it changes bounds.
        for depth in range(head.depth, -1, -1):
            node = nodes[self.path[depth]]
            node.visits += 1
            node.total += value
            if depth < head.depth:
                proving = proving and tighten(nodes, node)
                self._combine(node)
            elif finished:
                node.lower, node.upper, node.plies = value, value, plies
            elif self.evaluates and not head.full:
                _update_belief(node, value)
            else:
                # The tree had no room for this game, so the next one should go elsewhere.
                node.gain[0] -= 1
                node.gain[1] -= 1
            _obey_proofs(node)
        self._prepare_root()
        return self.must_pause()

    def _combine(self, node: Record) -> None:
        """Equations 2 to 4: the mover fails only if every child fails."""
        turn = node.turn
        for question in range(2):
            mover, best = 0.0, -np.inf
            for index in children(node):
                child = self.nodes[index]
                mover += child.fails[question, turn]
                score = child.gain[question] - 2 * child.fails[question, turn]
                best = score if score > best else best
            if mover > _NEARLY_SURE:
                other = self._log_sum(node, question)
            elif question == DOES_NOT_LOSE and mover == node.fails[WINS, turn]:
                # Until a draw is seen the questions agree, and this saves a logarithm.
                other = node.fails[WINS, 1 - turn]
            else:
                other = log_complement(mover)
            _set_belief(node, question, turn, mover, other, best + 2 * mover)

    def _log_sum(self, node: Record, question: int) -> float:
        """The log-probability that some child succeeds, when each chance is tiny."""
        largest, total = -np.inf, 0.0
        for index in children(node):
            largest = max(largest, self.nodes[index].fails[question, 1 - node.turn])
        if largest == -np.inf:
            return largest
        for index in children(node):
            total += math.exp(self.nodes[index].fails[question, 1 - node.turn] - largest)
        return largest + math.log(total)

    def _prepare_root(self) -> None:
        """Choose the question to work on. A player's win is the question of the same number."""
        node = self.nodes[ROOT]
        if node.turn <= CHANCE:
            return
        win, safety = np.int64(node.turn), 1 - node.turn
        hopeful = node.fails[win, safety] >= LOG_LEAST_WIN_SHARE + node.fails[safety, safety]
        win_open, safety_open = node.gain[win] > -np.inf, node.gain[safety] > -np.inf
        if win_open and (hopeful or not safety_open):
            self.head[0].question = win
        else:
            self.head[0].question = safety if safety_open else PAYOFF


def _belief(node: Record, question: int, player: int) -> tuple[float, float, float]:
    return node.fails[question, player], node.fails[question, 1 - player], node.gain[question]


def _set_belief(
    node: Record, question: int, player: int, fails: float, other_fails: float, gain: float
) -> None:
    node.fails[question, player], node.fails[question, 1 - player] = fails, other_fails
    node.gain[question] = gain


def _copy_belief(source: Record, question: int, target: Record, its_question: int) -> None:
    fails, other_fails, gain = _belief(source, question, 0)
    _set_belief(target, its_question, 0, fails, other_fails, gain)


def _obey_proofs(node: Record) -> None:
    """Only proved bounds make a belief certain."""
    for question in range(2):
        if question == WINS:
            is_yes, is_no = node.lower > 0.5, node.upper <= 0.5
        else:
            is_yes, is_no = node.lower >= 0.5, node.upper < 0.5
        if is_yes:
            _set_belief(node, question, 0, -np.inf, 0.0, -np.inf)
        elif is_no:
            _set_belief(node, question, 1, -np.inf, 0.0, -np.inf)


def _update_belief(node: Record, value: float) -> None:
    """An evaluator's value multiplies the odds by up to four, and so never settles a belief."""
    for question in range(2):
        against_first = node.fails[question, 0] + math.log(0.8 - 0.6 * value)
        against_second = node.fails[question, 1] + math.log(0.2 + 0.6 * value)
        both = np.logaddexp(against_first, against_second)
        _set_belief(
            node, question, 0, against_first - both, against_second - both, node.gain[question]
        )
