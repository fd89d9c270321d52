"""The fixed-confidence solvers as move choosers: cut the game, then solve the tree."""

import inspect
import math
from collections.abc import Callable
from time import perf_counter
from typing import Any, ClassVar

import numpy as np

from plywise.agents.budget import MAX_ROLLOUTS, Limits, run_in_chunks
from plywise.agents.decision import WIDE_ROOT, Decision, MoveStats
from plywise.agents.declared_options import DeclaredOptions, declared_options, rule_of, set_options
from plywise.agents.evaluating import EvaluatingAgent
from plywise.agents.search.agent import MEMORY, Megabytes
from plywise.core.errors import SpecError, TreeError
from plywise.core.jit import is_compiled
from plywise.core.options import NonNegative
from plywise.games.evaluators.leaves import Batch, RolloutMoves, Training
from plywise.games.oracle.cutting import Cut, cut, prepare
from plywise.games.oracle.nodes import MAX, MAX_DEPTH, MAX_NODES, MIN, children_of
from plywise.games.oracle.oracles import RolloutOracle
from plywise.games.oracle.transpositions import (
    has_position_key,
    hash_positions,
    require_position_key,
)
from plywise.games.oracle.tree import Depth, OracleTree, tree_from_cut
from plywise.games.protocol import Game, State

from .base import Delta, Goal, Solution, Solver

_BYTES_PER_NODE = 1200  # at the peak, over the cut, the tree and the solver
_SAMPLES_PER_LEAF = 100  # that a third or deeper level must leave, on average
_SIBLING_SAMPLES = 80  # positions that are one move apart differ little in their roll-outs
_TRAINING_SHARE = 6  # a policy is learned from one part in so many of the budget
_SECONDS_PER_MOVE = 1.5e-6
_warmed: set[tuple[type, type, bool]] = set()


class _SolverFactory:
    """`Agent.solver(tree, goal, **options)` is one run of that agent's solver, with no game."""

    def __get__(self, instance: Any, cls: Any) -> Callable[..., Solver]:
        def solver(tree: OracleTree, goal: Goal, **options: Any) -> Solver:
            return solver_for(cls, options, tree, goal)

        shared, signature = declared_options(SolverAgent), inspect.signature(solver)
        own = [option for name, option in declared_options(cls).items() if name not in shared]
        parameters = [*list(signature.parameters.values())[:2], *own]
        vars(solver)["__signature__"] = signature.replace(parameters=parameters)
        return solver


class SolverAgent(EvaluatingAgent, DeclaredOptions):
    """Without a `depth`, the tree is as deep as the budget can sample.

    A confident move is within `epsilon` of the best in that tree, under the `evaluator` at its
    leaves, which is no claim about perfect play.
    If time or `memory` cannot hold the `depth`, the tree is shallower.
    Lines that the evaluator cannot tell apart share a leaf, or as `transpositions` says.
    """

    depth: Depth | None = None
    epsilon: NonNegative = 0.02
    delta: Delta = 0.05
    transpositions: bool | None = None
    memory: Megabytes = MEMORY
    evaluator: Any = "random"
    rollout_moves: RolloutMoves = 0
    batch: Batch = 1

    deepest: ClassVar[int] = MAX_DEPTH
    """The depth of the deepest tree that the solver takes."""

    solver = _SolverFactory()
    _allows_shared_leaves: ClassVar[bool] = True

    def __init__(self, game: str | Game, seed: int | None = None, **options: Any) -> None:
        set_options(self, options)
        if self.depth and self.depth > self.deepest:
            raise SpecError(f"This solver takes a depth of at most {self.deepest}.")
        if self.transpositions and not self._allows_shared_leaves:
            raise SpecError("This solver's proof does not allow transpositions.")
        self._most_nodes = min(int(self.memory * 2**20) // _BYTES_PER_NODE, MAX_NODES)
        super().__init__(game, seed, (self.evaluator, self.rollout_moves, self.batch))

    def _new_solver(self, tree: OracleTree, goal: Goal) -> Solver:
        raise NotImplementedError

    def _set_up(self) -> None:
        if self.transpositions:
            require_position_key(self._leaves.searchable.game.new_initial_state())
        self._board = self._leaves.new_board()
        self._rate = 1e6 if is_compiled(self._board) else 2e4  # roll-outs a second, as last seen
        self._warm_up()

    def _warm_up(self) -> None:
        """Compile on a toy tree, so that no roll-out of a slow or endless game is needed."""
        if self._leaves.learns:
            Training(self._board)
        toy = OracleTree.from_sampler([[0.0, 0.5], [0.9, 1.0]], lambda mean, _: mean, bounds=(0, 1))
        solver = self._new_solver(toy, Goal(float(self.epsilon), self.delta, 0))
        key = type(solver), type(self._board), self._leaves.learns
        if key in _warmed:
            return
        if is_compiled(self._board):
            self._board.load(self._leaves.searchable.game.new_initial_state(), 0, perf_counter())
            no_moves = np.zeros((toy.leaves, toy.leaves), np.int64)
            toy.layout.oracle = lambda *_: RolloutOracle(self._board, no_moves, no_moves[0], 0)
            hash_positions(self._board, no_moves, no_moves[0], no_moves[0])
        solver.warm_up()
        prepare(self._board)
        no_nodes = np.zeros(0, np.int64)
        Cut(no_nodes, no_nodes, no_nodes, no_nodes, 1, complete=True).lines(no_nodes)
        _warmed.add(key)

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved)
        self._warm_up()

    def _search(self, state: State, root: Any, actions: list[int], limits: Limits) -> Decision:
        trained = self._train_policy(root, limits) if self._leaves.learns else 0
        limits, seconds = limits._replace(rollouts=limits.rollouts - trained), limits.seconds_left
        cut_by = limits.deadline - 0.8 * seconds if seconds < math.inf else math.inf
        # Building on the first level cannot be interrupted, and only a wide one takes long.
        building = _SECONDS_PER_MOVE * len(actions) if len(actions) > WIDE_ROOT else 0.0
        self._board.load(root, 0, limits.deadline - building)
        levels = self._cut(limits, cut_by)
        if not levels.depth or (building and limits.seconds_left < building):
            return self._guess(actions)
        merge = self._merges(root, levels.depth)
        tree = tree_from_cut(levels, self._board, root, self._leaves, merge, cut_by)
        goal = Goal(self.epsilon, self.delta, self._next_seed())
        solver, started = self._new_solver(tree, goal), perf_counter()
        solver.sibling_samples = _SIBLING_SAMPLES
        solution = solver.run(limits)
        if solution.stop in ("budget", "confident") and seconds > 1e-3:
            self._rate = max(solution.samples, 1) / (perf_counter() - started)
        claimed = solution.guaranteed and solution.epsilon is not None
        return Decision(
            tree.actions[solution.move],
            solution.samples + trained,
            moves=_move_stats(tree, solution),
            stop=solution.stop,
            line=levels.actions[
                tree.layout.nodes["source"][_main_line(solver, solution.move)]
            ].tolist(),
            epsilon=solution.epsilon if claimed else None,
            delta=self.delta if claimed else None,
            depth=levels.depth,
        )

    def _merges(self, root: Any, depth: int) -> bool:
        """Unless told, merge from depth three, the first at which a player has moved twice."""
        if self.transpositions is not None:
            return self.transpositions
        # Compiled code sees a position's fields and no more, and all of them can be compared.
        sound = self._leaves.sees_only_the_rules or self._leaves.searchable.compiled
        return depth >= 3 and sound and self._allows_shared_leaves and has_position_key(root)

    def _train_policy(self, root: Any, limits: Limits) -> int:
        """Learn the policy, which is then frozen. Returns the roll-outs that it took."""
        deadline = perf_counter() + limits.seconds_left / _TRAINING_SHARE
        self._board.load(root, self._next_seed(), deadline)
        training = Training(self._board)
        run_in_chunks(training, Limits(deadline, min(limits.rollouts // _TRAINING_SHARE, 20_000)))
        return training.rollouts

    def _cut(self, limits: Limits, deadline: float) -> Cut:
        expected = min(limits.rollouts, self._rate * limits.seconds_left, MAX_ROLLOUTS)
        # Building and setting up cost about a microsecond a leaf, and cannot be interrupted.
        buildable = 2e5 * limits.seconds_left

        def most_leaves(depth: int) -> float:
            if depth == 1:
                return math.inf
            if self.depth:
                return max(buildable, 100)
            # The second level shows the replies that win at once, so it is worth thin sampling.
            return (
                max(expected / 4, 256) if depth == 2 else min(expected / _SAMPLES_PER_LEAF, 20_000)
            )

        # The first level may take all the time that the board has, but no deeper one.
        deepest = self.depth or min(self.deepest, 20)
        return cut(self._board, deepest, self._most_nodes, most_leaves, deadline)


def solver_for(cls: Any, options: dict[str, Any], tree: OracleTree, goal: Goal) -> Solver:
    """One run of a kind of `SolverAgent` on a tree, with no game."""
    rule = rule_of(cls, options, hidden=declared_options(SolverAgent).keys())
    if rule.deepest < MAX_DEPTH and tree.depth > rule.deepest:
        raise TreeError(
            f"This solver is for trees of depth {rule.deepest}, not {tree.depth}. Use lucb."
        )
    if tree.layout.shares_leaves and not rule._allows_shared_leaves:  # noqa: SLF001
        raise TreeError(
            "This solver's proof needs leaves that are not shared. Use lucb_micro or lucb."
        )
    solver: Solver = rule._new_solver(tree, goal)  # noqa: SLF001
    return solver


def _move_stats(tree: OracleTree, solution: Solution) -> list[MoveStats]:
    owners = np.searchsorted(tree.layout.moves, tree.layout.leaf_nodes, side="right") - 1
    samples = (
        np.bincount(owners, solution.leaf_samples, len(tree.layout.moves)).astype(int).tolist()
    )
    nodes = tree.layout.nodes[tree.layout.moves]
    proved = (nodes["floor"] == nodes["ceiling"]).tolist()
    lows, highs = zip(*solution.intervals, strict=True)
    columns = tree.actions, samples, solution.estimates, lows, highs, proved
    return list(map(MoveStats, *columns))


def _main_line(solver: Solver, move: int) -> list[int]:
    nodes, values = solver.tree.layout.nodes, solver.values
    line = [int(solver.tree.layout.moves[move])]
    while nodes["kind"][line[-1]] in (MAX, MIN):
        replies = children_of(nodes, line[-1])
        best = replies[values[replies] == values[line[-1]]]
        if not len(best):
            break
        line.append(int(best[0]))
    return line
