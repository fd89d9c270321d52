"""Oracle trees: minimax trees whose leaves can only be sampled."""

import functools
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Self, cast

import numpy as np
from pydantic import Field

from plywise.core.errors import GameOverError, TreeError, unknown
from plywise.core.files import check_format, read_json
from plywise.core.jit import Floats, Ints, Records
from plywise.core.options import Seed, checked
from plywise.core.rng import new_rng
from plywise.games.evaluators.choice import Batch, EvaluatorChoice, RolloutMoves
from plywise.games.evaluators.pair import Pair, PolicyLessons, new_pair
from plywise.games.loading import load_game
from plywise.games.protocol import CHANCE, OVER, Game, State, move_name, turn_of
from plywise.games.states.pickling import Sealed

from .batches import BatchOracle
from .cutting import Cut, cut
from .layout import OracleMaker, TreeLayout
from .nodes import (
    MAX,
    MAX_DEPTH,
    MAX_NODES,
    MIN,
    NONE,
    SAMPLED,
    arrange,
    check_size,
    renumber,
)
from .oracles import FunctionOracle, MeansOracle, Noise, Oracle, RolloutOracle, Sampler, noise_from
from .outline import outline_of
from .transpositions import transpositions_of

FORMAT_VERSION = 1
_LESSON_ROLLOUTS = 2000  # A policy is learned from so many.
Depth = Annotated[int, Field(ge=1, le=MAX_DEPTH)]
Count = Annotated[int, Field(ge=1)]


class OracleTree(Sealed):
    """A tree whose root maximises. Make one with a `from_...` method or with `random`.

    Moves are the root's children, numbered from 0. Leaves are the distinct sampled leaves, numbered
    from left to right; exact leaves cost no samples and have no number.
    """

    def __init__(self, nodes: Records, noise: Noise, oracle: OracleMaker) -> None:
        self.layout = TreeLayout(nodes, noise, oracle)
        """What the solvers read. Unlike the rest, it may change from release to release."""
        self.means: Floats | None = None
        """The leaves' means, if they are known."""
        self.actions: list[int] = list(range(len(self.layout.moves)))
        """Each move's action in the game, for a tree cut from one."""

    @classmethod
    def from_means(cls, means: Any, *, sigma: float | None = None) -> Self:
        """From nested lists of means: Bernoulli leaves, or Gaussian ones with deviation `sigma`.

        Levels alternate unless a node is written as {"max": [...]} or {"min": [...]}. A leaf may
        be {"exact": value}, or {"mean": value, "id": name} to share it. Any may have a "label".
        """
        outline = outline_of(means, _noise_of_means(sigma))
        tree = cls._with_means(outline.nodes(), np.array(outline.leaves, float), outline.noise)
        tree.layout.names = outline.labels
        return tree

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> Self:
        """From JSON: what `from_means` takes, alone or as {"tree": ..., "sigma": ...}."""
        content = read_json(Path(path))
        fields = {k.strip().lower(): v for k, v in content.items()} if type(content) is dict else {}
        if "tree" not in fields:
            fields = {"tree": content}
        check_format(fields.pop("format_version", 1), FORMAT_VERSION, Path(path))
        try:
            if strays := fields.keys() - {"tree", "sigma"}:
                raise TreeError(unknown("key", min(strays), ["tree", "sigma", "format_version"]))
            return cls.from_means(fields["tree"], sigma=fields.get("sigma"))
        except TreeError as error:
            raise TreeError(f"{path}: {error}") from None

    @classmethod
    @checked
    def random(
        cls,
        *,
        branching: Count = 10,
        depth: Depth = 3,
        sigma: float | None = None,
        seed: Seed | None = None,
    ) -> Self:
        """A full tree whose means are uniform on [0, 1]."""
        check_size(branching)
        widths = [branching**level for level in range(depth + 1)]
        check_size(sum(widths))
        index = np.arange(sum(widths))
        movers = [MIN if level % 2 else MAX for level in range(depth)]
        kinds = np.repeat([*movers, SAMPLED], widths)
        leaves = np.maximum(index - sum(widths[:-1]), NONE)
        noise = _noise_of_means(sigma)
        nodes = arrange(
            (index - 1) // branching, kinds, leaves, np.zeros(len(index)), noise.bounded
        )
        return cls._with_means(nodes, np.random.default_rng(seed).random(widths[-1]), noise)

    @classmethod
    def from_sampler(
        cls,
        keys: Any,
        sampler: Sampler,
        *,
        bounds: Sequence[float] | None = None,
        sigma: float | None = None,
    ) -> Self:
        """From nested lists of keys, where `sampler(key, rng)` draws one independent sample.

        Equal keys are one shared leaf. State the samples' `bounds` or sub-Gaussian `sigma`.
        """
        outline = outline_of(keys, noise_from(bounds, sigma), keyed=True)
        oracle = functools.partial(FunctionOracle, sampler, outline.leaves, outline.noise)
        tree = cls(outline.nodes(), outline.noise, oracle)
        tree.layout.names = outline.labels
        return tree

    @classmethod
    @checked
    def from_state(
        cls,
        game: str | Game,
        state: State,
        *,
        depth: Depth | None = None,
        max_leaves: Count | None = None,
        transpositions: bool = False,
        evaluator: Any = "random",
        rollout_moves: RolloutMoves = 0,
        batch: Batch = 1,
        seed: Seed = 0,
    ) -> Self:
        """The game below `state`, cut at `depth` or at the last level within `max_leaves`.

        Values are the mover's, from 0 to 1. Finished games are exact leaves, and other leaves,
        chance nodes among them, are sampled by the `evaluator`, whose `seed` this is. With
        `transpositions`, leaves with the same `position_key()` are shared. The default depth is 2.
        """
        if turn_of(state) == OVER:
            raise GameOverError("The game is over, so there is no tree below this state.")
        if turn_of(state) == CHANCE:
            raise TreeError("Chance is to move. Apply one of chance_outcomes() first.")
        choice = EvaluatorChoice(
            load_game(game), evaluator, seed=seed, rollout_moves=rollout_moves, batch=batch
        )
        root = choice.searchable.state(state)
        if root is None:
            choice, root = choice.without_twin(), state
        root = root.clone()
        pair = new_pair(choice.searchable, choice.recipe())
        pair.load(root, seed, math.inf)
        if choice.learns_policy:
            PolicyLessons(pair).teach(_LESSON_ROLLOUTS)
        wanted_depth = depth or (MAX_DEPTH if max_leaves else 2)
        most_leaves = min(max_leaves or MAX_NODES, MAX_NODES)
        levels = cut(pair.cursor, wanted_depth, MAX_NODES, lambda _: most_leaves)
        if not levels.complete and not max_leaves:
            raise TreeError(
                f"At depth {levels.depth + 1} the tree passes the limit of {MAX_NODES:,} nodes."
            )
        if not levels.depth:
            raise TreeError(f"max_leaves={max_leaves} is less than the number of legal moves.")
        tree: Any = tree_from_cut(levels, pair, root, choice, merge=transpositions, kind=cls)
        names = (move_name(state, action) for action in tree.actions)
        tree.layout.names = dict(zip(tree.layout.moves.tolist(), names, strict=True))
        return cast(Self, tree)

    @classmethod
    def _with_means(cls, nodes: Records, means: Floats, noise: Noise) -> Self:
        tree = cls(nodes, noise, functools.partial(_means_oracle, means, noise))
        tree.means = means
        return tree

    @property
    def leaves(self) -> int:
        """The number of distinct sampled leaves."""
        return len(self.layout.leaf_nodes)

    @property
    def labels(self) -> list[str]:
        """Each move's label, or else its number."""
        return [
            self.layout.names.get(node, str(move))
            for move, node in enumerate(self.layout.moves.tolist())
        ]

    @functools.cached_property
    def depth(self) -> int:
        """The number of moves to the deepest leaf."""
        return int(self.layout.depths().max())

    def values(self) -> Floats:
        """The true value of each move. The means must be known."""
        return true_values(self)[self.layout.moves]

    def __repr__(self) -> str:
        return f"<OracleTree: {len(self.actions)} moves, {self.leaves} leaves, depth {self.depth}>"


def tree_from_cut(
    levels: Cut,
    pair: Pair,
    root: Any,
    choice: EvaluatorChoice,
    *,
    merge: bool,
    deadline: float = math.inf,
    kind: Any = OracleTree,
) -> OracleTree:
    """The pair samples the leaves. With `merge`, lines to the same position share one."""
    nodes = arrange(levels.parents, levels.kinds, np.zeros_like(levels.kinds), levels.values, True)
    sampled = (nodes["kind"] == SAMPLED).nonzero()[0]
    lines, lengths = levels.lines(nodes["source"][sampled])
    numbers = np.arange(len(sampled))
    if merge:
        firsts, numbers = transpositions_of(
            pair.cursor, root, lines, lengths, deadline, all_fields=not choice.sees_only_the_rules
        )
        lines, lengths = lines[firsts], lengths[firsts]
    renumber(nodes, sampled, numbers)
    new_oracle = functools.partial(_evaluators_oracle, pair, root, lines, lengths, choice.batch)
    tree: OracleTree = kind(nodes, Noise(), new_oracle)
    tree.actions = levels.actions[nodes["source"][tree.layout.moves]].tolist()
    return tree


def true_values(tree: OracleTree) -> Floats:
    """Every node's value."""
    if tree.means is None:
        raise TreeError("This needs a tree whose means are known.")
    return tree.layout.minimax(tree.means)


def _noise_of_means(sigma: float | None) -> Noise:
    return Noise() if sigma is None else noise_from(None, sigma)._replace(gaussian=True)


def _means_oracle(means: Floats, noise: Noise, seed: int, deadline: float) -> Oracle:
    return MeansOracle(means, noise.sigma if noise.gaussian else 0.0, new_rng(seed))


def _evaluators_oracle(
    pair: Pair, root: Any, lines: Ints, lengths: Ints, batch: int, seed: int, deadline: float
) -> Oracle:
    pair.load(root, seed, deadline)
    if batch > 1:
        return BatchOracle(pair, lines, lengths, turn_of(root), batch)
    return RolloutOracle(pair.cursor, pair.evaluator, lines, lengths, turn_of(root))
