"""What the champion does at its leaves, chosen from what a game offers and how it behaves."""

import dataclasses
from typing import NamedTuple

from plywise.games.evaluators.choice import ROLLOUT_HINTS, EvaluatorChoice
from plywise.games.evaluators.networks.file import Use
from plywise.games.evaluators.pair import Leaves, Recipe
from plywise.games.evaluators.policy import Policy, new_policy
from plywise.games.evaluators.value_model import can_learn
from plywise.games.states.native import is_native

from .bandit import SelectionWeights
from .game_profile import profile_of

_DRAWS = 3  # A learned policy chooses among so many moves.


class Tuning(NamedTuple):
    c: float  # the exploration constant
    weights: SelectionWeights


# There is a tuning for each kind of result that the leaves give.
_ROLLOUTS = Tuning(0.4, SelectionWeights(first_guess=0.75))
_AMAF_ROLLOUTS = Tuning(0.15, SelectionWeights(first_guess=0.5, amaf=500.0))
_EVALUATIONS = Tuning(0.12, SelectionWeights(first_guess=0.6, minimax=0.6))
_MOVE_VALUES = Tuning(0.17, SelectionWeights(first_guess=0.5, minimax=0.6))
_NETWORK = Tuning(0.1, SelectionWeights(first_guess=0.5, minimax=0.7))
_PRIORS = Tuning(1.0, SelectionWeights(first_guess=0.5, minimax=0.3))
_AMAF_BESIDE_PRIORS = 10.0


class Parts(NamedTuple):
    """Which of its parts the champion may use."""

    amaf: bool
    learn: bool
    hints: bool
    chooses_evaluator: bool  # A network counts as no choice, since it may be left unused.


class Plan(NamedTuple):
    recipe: Recipe
    evaluator_name: str
    tuning: Tuning


class Planner:
    def __init__(self, choice: EvaluatorChoice, parts: Parts, *, buckets: int) -> None:
        self._choice, self._parts = choice, parts
        self._game, self._is_compiled = choice.searchable.game, choice.searchable.compiled
        self.profile = profile_of(self._game)
        self._uses_amaf = parts.amaf and self.profile.suits_amaf
        learns = choice.learns_policy
        if parts.chooses_evaluator:
            learns = parts.learn and not self._has_hint("informed_move")
        self.policy: Policy = new_policy(draws=_DRAWS if learns else 1, buckets=buckets)

    def plan(self) -> Plan:
        use = self._use_of_network()
        if use == "alone":
            plan = self._with_network_alone()
        elif use == "mixed":
            plan = self._with_network_beside(self._for_compiled_game())
        elif not self._parts.chooses_evaluator:
            plan = self._as_chosen()
        elif self._is_compiled:
            plan = self._for_compiled_game()
        else:
            plan = self._for_other_game()
        return self._with_hints(plan)

    def _has_hint(self, *hints: str) -> bool:
        return self._parts.hints and self._choice.offers(*hints)

    def _use_of_network(self) -> Use:
        stored = self._choice.stored
        if stored is None:
            return "none"
        use = stored.use_with_hints if self._parts.hints else stored.use_without_hints
        return "none" if use == "mixed" and not self._is_compiled else use

    def _recipe(self, leaves: Leaves) -> Recipe:
        """Each has the policy, used or not, so that one compiled loop serves them all."""
        return Recipe(leaves=leaves, policy=self.policy, hinted_policy=self._parts.hints)

    def _with_hints(self, plan: Plan) -> Plan:
        """Add the hints of a compiled game, and tell selection which advice it will get."""
        recipe = plan.recipe
        if self._is_compiled:
            merits = self._has_hint("move_merit") and not recipe.move_values
            recipe = dataclasses.replace(recipe, prunes=self._parts.hints, merits=merits)
        weights = plan.tuning.weights._replace(
            has_priors=recipe.priors,
            has_merits=recipe.merits,
            has_move_values=recipe.move_values,
            has_ordered_moves=recipe.prunes and self._has_hint("promising_moves"),
        )
        return Plan(recipe, plan.evaluator_name, Tuning(plan.tuning.c, weights))

    def _with_network_alone(self) -> Plan:
        return Plan(
            dataclasses.replace(self._choice.recipe(), move_values=True),
            self._choice.name,
            _NETWORK,
        )

    def _with_network_beside(self, plan: Plan) -> Plan:
        """The leaves keep their evaluator, and the network's values of moves are backed up too."""
        c, weights = plan.tuning
        if not plan.recipe.move_values:
            c, weights = c / 2, weights._replace(first_guess=0.5, minimax=0.55, patience=0.4)
        network = self._choice.new_network()
        recipe = dataclasses.replace(plan.recipe, network=network, move_values=True)
        return Plan(recipe, self._choice.name, Tuning(c, weights))

    def _as_chosen(self) -> Plan:
        choice = self._choice
        if choice.has_prior:
            amaf = _AMAF_BESIDE_PRIORS if self._uses_amaf else 0.0
            tuning = Tuning(_PRIORS.c, _PRIORS.weights._replace(amaf=amaf))
            return Plan(choice.recipe(priors=True), choice.name, tuning)
        if not self._is_compiled or choice.model:
            return Plan(choice.recipe(), choice.name, _EVALUATIONS if choice.model else _ROLLOUTS)
        if choice.name == "game":
            return self._with_games_evaluate(choice.rollout_moves)
        leaves = "policy" if choice.learns_policy else choice.recipe().leaves
        return Plan(self._recipe(leaves), choice.name, _ROLLOUTS)

    def _with_games_evaluate(self, rollout_moves: int) -> Plan:
        # A guess that follows random moves is too noisy to rank moves by.
        is_steady = not (self.profile.has_chance or rollout_moves)
        recipe = self._recipe("game")
        recipe = dataclasses.replace(recipe, rollout_moves=rollout_moves, move_values=is_steady)
        return Plan(recipe, "game", _MOVE_VALUES if is_steady else _EVALUATIONS)

    def _for_compiled_game(self) -> Plan:
        if self._has_hint("evaluate"):
            return self._with_games_evaluate(rollout_moves=0)
        is_informed = self._parts.learn or self._has_hint(*ROLLOUT_HINTS)
        name: Leaves = "informed" if is_informed else "random"
        if self._has_hint("informed_rollout"):
            return Plan(self._recipe("informed"), name, _ROLLOUTS)
        if self._uses_amaf:
            return Plan(self._recipe("policy"), name, _AMAF_ROLLOUTS)
        if self._parts.learn and not self._has_hint("informed_move"):
            return Plan(self._recipe("policy"), name, _ROLLOUTS)
        return Plan(self._recipe(name), name, _ROLLOUTS)

    def _for_other_game(self) -> Plan:
        rollouts = _AMAF_ROLLOUTS if self._uses_amaf else _ROLLOUTS
        if not is_native(self._game):
            is_informed = self._parts.learn or self._has_hint("promising_actions")
            return Plan(self._recipe("policy"), "informed" if is_informed else "random", rollouts)
        if self._parts.learn and self.profile.has_noisy_rollouts and can_learn(self._game):
            recipe = Recipe(leaves="learned", practised=self.profile.has_wide_chance)
            return Plan(recipe, "learned", _EVALUATIONS)
        return Plan(self._recipe("recorded" if self._uses_amaf else "random"), "random", rollouts)
