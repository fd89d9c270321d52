"""The search of a `TreeSearch`: its rule's routines, linked to a `RuleTree`."""

from collections.abc import Callable
from typing import Any

from plywise.agents.budget import Limits
from plywise.core.jit import Records
from plywise.games.evaluators.choice import EvaluatorChoice
from plywise.games.evaluators.pair import new_pair
from plywise.games.evaluators.policy import new_policy
from plywise.games.protocol import for_player

from .columns import COLUMN_TYPES
from .exchange import Exchange
from .rule_tree import EXPANSIONS, WHOLE_GAME, RuleTree, RuleTreeWithFields
from .search import Search, Start, never
from .selection import PriorScore, SelectionHooks
from .tree import tree_buffers

_NO_TRAJECTORY = new_policy(draws=1)


class RuleSearch(Search):
    """`rule` is the agent, which has the methods, the settings and the options."""

    tree: RuleTree

    def __init__(
        self,
        rule: Any,
        choice: EvaluatorChoice,
        megabytes: float,
        *,
        prior_score: PriorScore | None = None,
    ) -> None:
        self._prior_score = prior_score
        hooks = self._hooks = SelectionHooks(rule, prior_score)
        style, expansion = hooks.style, EXPANSIONS.index(rule.expands)
        recipe = choice.recipe(priors=hooks.reads_prior, records_moves=style.marks_moves)
        # Children may be made late only if the rule cannot tell, and no waiting path needs them.
        sees_untried = style.scores_untried or hooks.reads_children or hooks.reads_prior
        per_node: dict[str, Any] = {"nodes": hooks.node, **COLUMN_TYPES}
        tree = (RuleTreeWithFields if rule.fields else RuleTree)(
            **tree_buffers(per_node, megabytes, whole_games=expansion == WHOLE_GAME),
            proves=rule.solve,
            exchange=None,
            trajectory=recipe.policy or _NO_TRAJECTORY,
            first_values=hooks.first_values,
            descend_at=0,
            back_up_at=0,
            expansion=expansion,
            scores_untried=style.scores_untried,
            is_lazy=not sees_untried and choice.batch == 1,
        )
        super().__init__(tree, new_pair(choice.searchable, recipe), batch=choice.batch)

    def _compile(self) -> None:
        self._hooks.compile(self._hooks.rule.interpreted)
        self._exchange = Exchange(self.tree, longest=len(self.tree.line))
        descend, back_up = self._hooks.link(self.tree.nodes, self._exchange.whole)
        self.tree = self.tree.replacing(
            exchange=self._exchange.head,
            path=self._exchange.path,
            line=self._exchange.line,
            descend_at=descend,
            back_up_at=back_up,
        )
        super()._compile()

    def start(self, start: Start, seed: int, limits: Limits) -> None:
        super().start(start, seed, limits)
        # Ties and the rule's own random numbers each get a stream apart from the tree's.
        self.tree.exchange["rng"] = self.tree.rng // 2
        self._hooks.seed(self.tree.rng // 3)

    def run(self, limits: Limits, interrupted: Callable[[], bool] = never) -> None:
        with self._hooks.running():
            super().run(limits, interrupted)

    def ranks(self, moves: Records) -> dict[int, float]:
        """The rule's ranks by action, for the root's children with the counts of all threads."""
        nodes, player = self.tree.nodes, int(self.root["turn"])
        guesses = {nodes["action"][index]: self.tree.means[index] for index in self.child_indices()}
        means = [
            for_player(lower, player) if lower == upper else guesses.get(action, 0.5)
            for action, lower, upper in moves[["action", "lower", "upper"]].tolist()
        ]
        return self._hooks.ranks(self.tree, moves, means)

    def __getstate__(self) -> dict[str, Any]:
        saved = super().__getstate__()
        tree = saved["tree"].replacing(exchange=None, path=None)
        return saved | {"tree": tree, "_hooks": None, "_exchange": None}

    def relink(self, agent: Any) -> None:
        self._hooks = SelectionHooks(agent, self._prior_score)
        super().relink(agent)
