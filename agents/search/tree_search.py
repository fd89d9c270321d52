"""The public way to write a search: a selection rule, and what it keeps in each node."""

from numbers import Real
from typing import Any, ClassVar

from plywise.agents.decision import MoveStats
from plywise.agents.declared_options import DeclaredOptions, is_overridden, set_options
from plywise.agents.evaluating import EvaluatorOptions
from plywise.agents.hooks import RandomNumbers, compiling_after
from plywise.core.errors import SpecError, quoted
from plywise.core.jit import Records
from plywise.games.evaluators.choice import Batch, RolloutMoves
from plywise.games.protocol import Game

from .agent import MEMORY, Megabytes, SearchAgent, Threads
from .nodes import MAX_FIELDS, Node
from .rule_search import RuleSearch
from .rule_tree import EXPANSIONS


class TreeSearch(SearchAgent, DeclaredOptions, RandomNumbers):
    """A tree search whose selection rule is written in Python, and runs compiled if it can.

    Define `score`, and if need be `update` and `rank`. Annotated class attributes are options.
    A node has `visits`, `mean`, `wins`, `prior`, `action`, `children`, `player`, `turn`, `played`
    and the class's `fields`. Values run from 0 to 1, for the player who chose the node's move.
    """

    solve: bool = True
    reuse: bool = True
    memory: Megabytes = MEMORY
    threads: Threads = 1
    evaluator: Any = "random"
    rollout_moves: RolloutMoves = 0
    batch: Batch = 1
    interpreted: bool = False

    fields: ClassVar[dict[str, float]] = {}
    """The numbers that every node keeps, with their first values."""

    scores_untried: ClassVar[bool] = False
    """Whether `score` also ranks children without visits. Otherwise they come first."""

    random_ties: ClassVar[bool] = False
    """Whether each tie is drawn anew. Otherwise the children's random order decides."""

    expands: str = "second visit"
    """When a leaf gets children. Or "first visit", or "whole game", or only the "root"."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "__init__" in vars(cls) and is_overridden(cls, "score", "update"):
            cls.__init__ = compiling_after(cls.__init__)  # type: ignore[method-assign]

    def __init__(self, game: str | Game, seed: int | None = None, **options: Any) -> None:
        set_options(self, options)
        self._check_definition()
        evaluator = EvaluatorOptions(self.evaluator, self.rollout_moves, self.batch)
        super().__init__(
            game, seed, evaluator, memory=self.memory, reuse=self.reuse, threads=self.threads
        )

    def score(self, child: Any, parent: Any) -> float:
        """The child with the highest score is visited."""
        raise NotImplementedError

    def update(self, node: Any, value: float) -> None:
        """For each node of a simulation, from the leaf up, once `visits` and `mean` are new."""

    vars(update)["is_absent"] = True  # A search that does not define it pays nothing for it.

    def rank(self, child: Any) -> float:
        """The root's child with the highest rank is played, unless proofs know better."""
        return float(child.visits)

    def _check_definition(self) -> None:
        name, fields = type(self).__name__, self.fields
        if type(self).score is TreeSearch.score:
            raise SpecError(f"{name} lacks score(self, child, parent).")
        if self.expands not in EXPANSIONS:
            raise SpecError(
                f"{name}.expands must be one of {EXPANSIONS}, not {quoted(self.expands)}."
            )
        if not isinstance(fields, dict) or len(fields) > MAX_FIELDS:
            raise SpecError(f"{name}.fields must be a dict of up to {MAX_FIELDS} numbers.")
        for field, value in fields.items():
            is_free_name = str(field).isidentifier() and not hasattr(Node, field)
            if not (is_free_name and isinstance(value, Real)):
                raise SpecError(
                    f"{name}.fields has {field!r}: {quoted(value)}. A field is a number, under a "
                    "name that nodes do not have yet."
                )

    def _new_search(self, megabytes: float) -> RuleSearch:
        return RuleSearch(self, self._evaluator_choice, megabytes)

    def _move_stats(self, children: Records, player: int) -> list[MoveStats]:
        search: Any = self._searches[0]
        is_ranked = type(self).rank is not TreeSearch.rank
        self._ranks = search.ranks(children) if is_ranked else None
        return super()._move_stats(children, player)

    def _rank(self, move: MoveStats) -> Any:
        if self._ranks is None:
            return super()._rank(move)
        tie_breaker = self._rng.random() if self.random_ties else move.rollouts
        return self._ranks[move.action], tie_breaker
