"""The one tree of all `TreeSearch` classes. It calls their rules by address."""

from collections.abc import Callable
from typing import Any

import numpy as np

from plywise.agents.budget import Limits
from plywise.agents.hooks import call_hook
from plywise.core.jit import Floats, Record, Records
from plywise.games.evaluators.leaves import Leaves
from plywise.games.evaluators.policy import Policy, new_policy
from plywise.games.protocol import CHANCE, for_player

from .nodes import CLOSED, mark, refresh
from .proving import ProvingTree
from .search import Search
from .selection import SelectionHooks, header_of, new_simulation
from .tree import ENDED, ROLLED_OUT, children, tree_buffers

# Where a simulation adds to the tree.
EXPANSIONS = ("second visit", "first visit", "whole game", "root")
_SECOND_VISIT, _FIRST_VISIT, _WHOLE_GAME, _ROOT = range(4)


class RuleTree(ProvingTree):
    """A child's `score` is its prior."""

    simulation: Records
    trajectory: Policy  # of the last roll-out, if the rule asks which moves were played
    first_values: Floats
    descend_at: int
    back_up_at: int
    expansion: int
    has_priors: bool
    scores_untried: bool

    def _call(self, address: int, depth: int) -> int:
        return call_hook(address, self.nodes, self.simulation, depth)

    def _select_path(self) -> int:
        depth = self._call(self.descend_at, 0)
        node = self.nodes[np.uint64(self.path[depth])]
        while (
            node.turn == CHANCE
            and node.count
            and node.lower < node.upper
            and depth < len(self.line)
        ):
            self.path[depth + 1] = self._draw(node)
            depth = self._call(self.descend_at, depth + 1)
            node = self.nodes[self.path[depth]]
        for ply in range(depth):
            self.line[ply] = self.nodes[np.uint64(self.path[ply + 1])].action
        return depth

    def grows(self, turn: int) -> bool:
        head = self.head[0]
        if head.depth == 0 or self.expansion == _WHOLE_GAME:
            return True
        if self.expansion == _ROOT or self._waits(turn):
            return False
        if self.expansion == _FIRST_VISIT:
            return bool(head.depth == head.selected)
        return bool(self.nodes[self.path[head.depth]].visits > 0)

    def _reset_own_fields(self, node: Record) -> None:
        node.mean, node.spread = 0.5, 0.0

    def _prepare_children(self, node: Record, priors: Floats) -> None:
        """An untried move is taken to be as good as its position has been so far."""
        guess, even = for_player((node.total + 0.5) / (node.visits + 1), node.turn), 1 / node.count
        for index in children(node):
            child = self.nodes[index]
            child.mean, child.score = guess, priors[index - node.first] if self.has_priors else even
        self._shuffle_children(node, self.has_priors)

    def _first_choice(self, node: Record) -> int:
        if not self.scores_untried:
            return int(np.int64(node.first))
        return int(self.path[self._call(self.descend_at, self.head[0].depth)])

    def back_up(self, value: float, plies: int) -> bool:
        head, simulation, moves = self.head[0], self.simulation[0], self.trajectory
        head.simulations += 1
        simulation.value, simulation.marked = value, 0
        simulation.stamp += 1
        for ply in range(moves.head[0].length):
            mark(simulation, moves.movers[ply], moves.actions[ply])
        moves.head[0].length = 0
        self._call(self.back_up_at, head.depth)
        if plies != ROLLED_OUT and self.proves:
            self.prove(head.depth, value, value, plies)
        elif plies != ROLLED_OUT:
            self.nodes[self.path[head.depth]].plies = ENDED
        return self.must_pause()

    def _rescore(self, node: Record, player: int) -> None:
        refresh(node, player)

    def _note_proofs(self, node: Record, is_root: bool) -> None:
        """Below the root a solved child draws visits, so that its parent's mean reflects it."""
        for index in children(node):
            child = self.nodes[index]
            solved = child.lower == child.upper
            if solved:
                child.mean = for_player(child.lower, node.turn)
            if child.refuted or (solved and is_root):
                child.spread = CLOSED
            elif child.spread == CLOSED:
                child.spread = 0.0
                refresh(child, node.turn)


class _TreeWithFields(RuleTree):
    def _reset_own_fields(self, node: Record) -> None:
        node.mean, node.spread = 0.5, 0.0
        for place in range(len(self.first_values)):
            node.own[place] = self.first_values[place]


class RuleSearch(Search):
    """`rule` has the methods, the settings and the options of a `TreeSearch`."""

    tree: RuleTree

    def __init__(self, rule: Any, leaves: Leaves, megabytes: float) -> None:
        self._own_rule = None if hasattr(rule, "game") else rule  # or else it owns this search
        hooks = self._hooks = SelectionHooks(rule)
        has_priors, board = leaves.has_prior and "prior" in hooks.names, None
        if "played" in hooks.names:
            board = leaves.new_recording_board()
        trajectory: Any = getattr(board, "policy", None) or _NO_TRAJECTORY
        expansion = EXPANSIONS.index(rule.expands)
        tree = (_TreeWithFields if rule.fields else RuleTree)(
            **tree_buffers(hooks.node, megabytes, expansion == _WHOLE_GAME),
            proves=rule.solve,
            simulation=None,
            trajectory=trajectory,
            first_values=hooks.first_values,
            descend_at=0,
            back_up_at=0,
            expansion=expansion,
            has_priors=has_priors,
            scores_untried=bool(rule.scores_untried),
        )
        super().__init__(tree, board or leaves.new_board(priors=has_priors), batch=leaves.batch)

    def _compile(self) -> None:
        self._hooks.compile(self._hooks.rule.interpreted)
        simulation = new_simulation(len(self.tree.line))
        descend, back_up = self._hooks.link(self.tree.nodes, simulation)
        self.tree = self.tree.replacing(
            simulation=header_of(simulation),
            path=simulation["path"][0],
            descend_at=descend,
            back_up_at=back_up,
        )
        super()._compile()

    def start(self, state: Any, moves_since: list[int] | None, seed: int, limits: Limits) -> None:
        super().start(state, moves_since, seed, limits)
        self.tree.simulation["rng"] = self.tree.rng // 2
        self._hooks.seed(self.tree.rng // 3)

    def run(self, limits: Limits, interrupted: Callable[[], bool] = bool) -> None:
        with self._hooks.running():
            super().run(limits, interrupted)

    def ranks(self, moves: Records, player: int) -> dict[int, float]:
        """By action, for copies of the root's children that have the counts of all threads."""
        return self._hooks.ranks(self.tree.nodes, moves, player)

    def __getstate__(self) -> dict[str, Any]:
        saved = super().__getstate__()
        return saved | {"_hooks": None, "tree": saved["tree"].replacing(simulation=None, path=None)}

    def relink(self, agent: Any) -> None:
        self._hooks = SelectionHooks(self._own_rule or agent)
        super().relink(agent)


_NO_TRAJECTORY = new_policy(1)
