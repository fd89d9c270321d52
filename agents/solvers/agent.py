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
from plywise.agents.evaluating import EvaluatingAgent, EvaluatorOptions
from plywise.agents.search.agent import MEMORY, Megabytes
from plywise.core.errors import SpecError, TreeError
from plywise.core.options import NonNegative
from plywise.games.evaluators.choice import Batch, RolloutMoves
from plywise.games.evaluators.pair import PolicyLessons, new_pair
from plywise.games.oracle.cutting import Cut, cut, prepare
from plywise.games.oracle.nodes import MAX, MAX_DEPTH, MAX_NODES, MIN, children_of
from plywise.games.oracle.oracles import RolloutOracle
from plywise.games.oracle.transpositions import (
    has_position_key,
    position_hasher,
    require_position_key,
)
from plywise.games.oracle.tree import Depth, OracleTree, tree_from_cut
from plywise.games.protocol import Game, State

from .base import Delta, Goal, Solution, Solver

_BYTES_PER_NODE = 1200  # at the peak, over the cut, the tree and the solver
_COMPILED_RATE, _PYTHON_RATE = 1e6, 2e4  # samples a second, until a search has measured them
_SAMPLING_SHARE = 0.8  # of the time, which cutting must leave
_SECONDS_PER_MOVE = 1.5e-6  # to build the first level
# A leaf takes about a microsecond to build, which cannot be interrupted, so this leaves a margin.
_BUILDABLE_LEAVES_PER_SECOND = 2e5
# Where the agent chooses the depth, a third or deeper level must leave so many samples for a leaf.
_SAMPLES_PER_LEAF = 100
_MOST_CHOSEN_LEAVES, _DEEPEST_CHOSEN = 20_000, 20
_SIBLING_SAMPLES = 80  # Positions that are one move apart differ little in their roll-outs.
_PARTS_OF_BUDGET, _MOST_LESSONS = 6, 20_000  # A policy is learned from one part, or so many games.
_warmed: set[tuple[type, type, bool]] = set()


class _SolverFactory:
    """`Agent.solver(tree, goal, **options)` is one run of that agent's solver, with no game."""

    def __get__(self, instance: Any, cls: Any) -> Callable[..., Solver]:
        def solver(tree: OracleTree, goal: Goal, **options: Any) -> Solver:
            return solver_for(cls, options, tree, goal)

        # Its signature shows the solver's own options, in place of **options.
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
    Lines that the evaluator cannot tell apart share a leaf, unless `transpositions` says otherwise.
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
        super().__init__(
            game, seed, EvaluatorOptions(self.evaluator, self.rollout_moves, self.batch)
        )

    def _new_solver(self, tree: OracleTree, goal: Goal) -> Solver:
        raise NotImplementedError

    def _set_up(self) -> None:
        choice = self._evaluator_choice
        if self.transpositions:
            require_position_key(choice.searchable.game.new_initial_state())
        self._pair = new_pair(choice.searchable, choice.recipe())
        self._samples_per_second = _COMPILED_RATE if self._pair.is_compiled else _PYTHON_RATE
        self._warm_up()

    def _warm_up(self) -> None:
        """Compile on a toy tree, so that no roll-out of a slow or endless game is needed."""
        pair, learns_policy = self._pair, self._evaluator_choice.learns_policy
        if learns_policy:
            PolicyLessons(pair)
        toy = OracleTree.from_sampler([[0.0, 0.5], [0.9, 1.0]], lambda mean, _: mean, bounds=(0, 1))
        solver = self._new_solver(toy, Goal(float(self.epsilon), self.delta, 0))
        key = type(solver), type(pair.cursor), learns_policy
        if key in _warmed:
            return
        if pair.is_compiled:
            pair.load(pair.searchable.game.new_initial_state(), 0, perf_counter())
            lines = np.zeros((toy.leaves, toy.leaves), np.int64)
            lengths, keys = lines[0], lines[1]
            toy.layout.oracle = lambda *_: RolloutOracle(*pair.parts, lines, lengths, 0)
            position_hasher(pair.cursor, lines, lengths, keys)
        solver.warm_up()
        prepare(pair.cursor)
        no_nodes = np.zeros(0, np.int64)
        Cut(no_nodes, no_nodes, no_nodes, no_nodes, 1, complete=True).lines(no_nodes)
        _warmed.add(key)

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved)
        self._warm_up()

    def _search(self, state: State, root: Any, actions: list[int], limits: Limits) -> Decision:
        choice = self._evaluator_choice
        lessons = self._teach_policy(root, limits) if choice.learns_policy else 0
        limits = limits._replace(rollouts=limits.rollouts - lessons)
        seconds = limits.seconds_left
        cut_by = limits.deadline - _SAMPLING_SHARE * seconds if seconds < math.inf else math.inf
        # Building on the first level cannot be interrupted, and only a wide one takes long.
        is_wide = len(actions) > WIDE_ROOT
        building_seconds = _SECONDS_PER_MOVE * len(actions) if is_wide else 0.0
        self._pair.load(root, 0, limits.deadline - building_seconds)
        levels = self._cut(limits, cut_by)
        if not levels.depth or (is_wide and limits.seconds_left < building_seconds):
            return self._guess(actions)
        merge = self._merges(root, levels.depth)
        tree = tree_from_cut(levels, self._pair, root, choice, merge=merge, deadline=cut_by)
        solver = self._new_solver(tree, Goal(self.epsilon, self.delta, self._next_seed()))
        solver.sibling_samples = _SIBLING_SAMPLES
        started = perf_counter()
        solution = solver.run(limits)
        if solution.stop in ("budget", "confident") and seconds > 1e-3:
            self._samples_per_second = max(solution.samples, 1) / (perf_counter() - started)
        is_claimed = solution.guaranteed and solution.epsilon is not None
        line = tree.layout.nodes["source"][_main_line(solver, solution.move)]
        return Decision(
            tree.actions[solution.move],
            solution.samples + lessons,
            moves=_move_stats(tree, solution),
            stop=solution.stop,
            line=levels.actions[line].tolist(),
            epsilon=solution.epsilon if is_claimed else None,
            delta=self.delta if is_claimed else None,
            depth=levels.depth,
        )

    def _merges(self, root: Any, depth: int) -> bool:
        """Unless told, merge from depth three, the first at which a player has moved twice."""
        if self.transpositions is not None:
            return self.transpositions
        # Compiled code sees a position's fields and no more, and all of them can be compared.
        is_sound = self._evaluator_choice.sees_only_the_rules or self._pair.is_compiled
        return depth >= 3 and is_sound and self._allows_shared_leaves and has_position_key(root)

    def _teach_policy(self, root: Any, limits: Limits) -> int:
        """Learn the policy, which is then frozen. Returns the roll-outs that it took."""
        deadline = perf_counter() + limits.seconds_left / _PARTS_OF_BUDGET
        rollouts = min(limits.rollouts // _PARTS_OF_BUDGET, _MOST_LESSONS)
        self._pair.load(root, self._next_seed(), deadline)
        lessons = PolicyLessons(self._pair)
        run_in_chunks(lessons.teach, Limits(deadline, rollouts))
        return lessons.rollouts

    def _cut(self, limits: Limits, deadline: float) -> Cut:
        samples = min(limits.rollouts, self._samples_per_second * limits.seconds_left, MAX_ROLLOUTS)
        buildable = _BUILDABLE_LEAVES_PER_SECOND * limits.seconds_left

        def most_leaves(depth: int) -> float:
            if depth == 1:
                return math.inf
            if self.depth:
                return max(buildable, 100)
            if depth == 2:
                # This level shows the replies that win at once, so it is worth thin sampling.
                return max(samples / 4, 256)
            return min(samples / _SAMPLES_PER_LEAF, _MOST_CHOSEN_LEAVES)

        # The first level may take all the time that the cursor has, but no deeper one.
        deepest = self.depth or min(self.deepest, _DEEPEST_CHOSEN)
        return cut(self._pair.cursor, deepest, self._most_nodes, most_leaves, deadline)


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
    # Nodes are in depth-first order, so a leaf belongs to the last move that comes before it.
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
