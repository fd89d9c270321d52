"""`new_pair` makes the cursor and the evaluator of any search, solver or training run."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from plywise.core.jit import Ints, bind, is_compiled, join
from plywise.games.cursors.compiled import CompiledCursor
from plywise.games.cursors.searchable import Searchable
from plywise.games.rules.loading import runner_of
from plywise.games.rules.methods import rollout_routine
from plywise.games.states.native import is_native

from .compiled import CompiledEvaluator, EvaluatorAddresses, NoPolicy
from .evaluator import NO_ADVICE, Advice, Evaluator
from .learning import LearningEvaluator
from .native_rollouts import NativeRollouts, RecordedRollouts
from .networks.evaluator import NetworkEvaluator
from .networks.network import NO_NETWORK
from .policy import PolicyRollouts, new_policy
from .rollouts import InterpretedRollouts, InterpretedRoutine, RandomRollouts
from .users import UsersEvaluator, UsersEvaluatorOnTwin

Leaves = Literal["random", "informed", "policy", "recorded", "game", "learned", "network", "users"]
_CALLED_FROM_PYTHON = ("follow", "play", "turn", "list_moves", "result", "unplayed", "call")


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """What a search wants of its cursor and its evaluator.

    | `leaves` | A leaf is worth |
    |---|---|
    | random | a uniformly random roll-out |
    | informed | a roll-out that follows the game's hints |
    | policy | a roll-out whose moves `policy` chooses and records |
    | recorded | a random roll-out in OpenSpiel's C++, whose moves `policy` records |
    | game | what the game's own `evaluate` says |
    | learned | what a model says that learns from roll-outs in OpenSpiel's C++ |
    | network | what `network` says |
    | users | what the user's `model` says |
    """

    leaves: Leaves = "random"
    rollout_moves: int = 0  # random moves before the game, the network or the model is asked
    policy: Any = None
    network: Any = None  # The pair works in its memory, so no other thread may use it.
    model: Any = None

    prunes: bool = False  # whether the cursor follows the game's hints
    hinted_policy: bool = False  # whether the policy chooses among the moves that hints leave
    practised: bool = False  # whether a learned model has practised before the first search

    # These ask for advice on the moves. Move values are the network's, or else the game's.
    priors: bool = False
    merits: bool = False
    move_values: bool = False


class Pair:
    """A cursor and its evaluator. `parts` has the two in the form that a loop is joined to."""

    def __init__(self, searchable: Searchable, recipe: Recipe, cursor: Any, evaluator: Any) -> None:
        self.searchable, self.recipe = searchable, recipe
        self.cursor, self.evaluator = cursor, evaluator
        self.is_compiled = is_compiled((cursor, evaluator))
        if not self.is_compiled:
            cursor = bind(cursor, *_CALLED_FROM_PYTHON)
        self.parts = cursor, evaluator

    def load(self, root: Any, seed: int, deadline: float, *, original: Any = None) -> None:
        """Begin a search. If `root` is a twin's state, a user's model needs the `original` too."""
        self.cursor.load(root, deadline)
        self.evaluator.start(self.cursor, root if original is None else original, seed)

    def __reduce__(self) -> tuple[Any, ...]:
        """Addresses do not survive a pickle, and a compiled pair learns only in its recipe."""
        if self.searchable.compiled:
            return new_pair, (self.searchable, self.recipe)
        return Pair, (self.searchable, self.recipe, self.cursor, self.evaluator)


def new_pair(searchable: Searchable, recipe: Recipe) -> Pair:
    # A user's model wants the game's own states, which are made by replaying the cursor's line.
    cursor = searchable.new_cursor(prunes=recipe.prunes, records_line=recipe.leaves == "users")
    evaluator: Evaluator | CompiledEvaluator
    if not searchable.compiled:
        evaluator = _python_evaluator(searchable, recipe)
    elif recipe.leaves == "users":
        evaluator = _users_evaluator_on_twin(searchable, recipe)
    else:
        evaluator = _compiled_evaluator(searchable.game, recipe, cursor)
    return Pair(searchable, recipe, cursor, evaluator)


def _python_evaluator(searchable: Searchable, recipe: Recipe) -> Evaluator:
    game, moves = searchable.game, recipe.rollout_moves
    match recipe.leaves:
        case "users":
            return UsersEvaluator(recipe.model, moves, gives_priors=recipe.priors)
        case "network":
            return NetworkEvaluator(recipe.network, moves, gives_move_values=recipe.move_values)
        case "learned":
            return LearningEvaluator(game, practised=recipe.practised)
        case "recorded":
            return RecordedRollouts(game, recipe.policy)
        case "policy":
            return PolicyRollouts(game, recipe.policy, hinted=recipe.hinted_policy)
    if searchable.interpreted:
        offers = runner_of(game).offers
        routine = _leaf_routine(recipe, offers)
        if routine == "play_randomly" and "random_move" not in offers:
            return InterpretedRollouts()
        return InterpretedRoutine(str(routine), moves)
    if recipe.leaves == "informed":
        return PolicyRollouts(game, new_policy(draws=1), hinted=True)
    return NativeRollouts(game) if is_native(game) else RandomRollouts()


def _users_evaluator_on_twin(searchable: Searchable, recipe: Recipe) -> Evaluator:
    runner: Any = runner_of(searchable.game)
    return UsersEvaluatorOnTwin(
        recipe.model,
        recipe.rollout_moves,
        own_cursor=Searchable(searchable.source, compiled=False).new_cursor(),
        rate_moves=runner.address("rate_moves") if recipe.merits else 0,
        gives_priors=recipe.priors,
    )


def _compiled_evaluator(rules: Any, recipe: Recipe, cursor: CompiledCursor) -> CompiledEvaluator:
    runner: Any = runner_of(rules)
    network, leaf_routine = recipe.network, _leaf_routine(recipe, runner.offers)
    proposal = "propose_informed" if recipe.hinted_policy else "propose"
    addresses = EvaluatorAddresses(
        rollout=runner.address(leaf_routine) if leaf_routine else 0,
        propose=runner.address(proposal) if recipe.leaves == "policy" else 0,
        rate_moves=runner.address("rate_moves") if recipe.merits else 0,
        evaluate_move=runner.address("evaluate") if recipe.move_values and not network else 0,
        network=network.address if network else 0,
    )
    move_values = np.empty(len(cursor.moves)) if recipe.move_values else NO_ADVICE
    return CompiledEvaluator(
        advice=Advice(
            probabilities=cursor.probabilities,
            priors=NO_ADVICE,
            merits=cursor.merits if recipe.merits else NO_ADVICE,
            move_values=move_values,
        ),
        addresses=addresses,
        rollout_moves=recipe.rollout_moves,
        policy=recipe.policy or NoPolicy(0),
        candidates=cursor.scratch["candidates"][0],
        network=network.head if network else NO_NETWORK,
        network_values_leaves=recipe.leaves == "network",
        gives_move_values=recipe.move_values,
        after_move=cursor.now.copy(),
        spare_scratch=runner.new_scratch().head if recipe.move_values else cursor.scratch,
    )


def _leaf_routine(recipe: Recipe, offers: dict[str, Any]) -> str | None:
    """The name of the routine in `rules.steps` that is called at a leaf, if any is."""
    if recipe.leaves in ("random", "informed"):
        return rollout_routine(recipe.leaves, offers)
    if recipe.leaves == "game":
        return "evaluate"
    if recipe.leaves == "network" and recipe.rollout_moves:
        return "play_randomly"
    return None


def evaluate_root(cursor: Any, evaluator: Any, no_moves: Ints, count: int) -> None:
    """Ask the evaluator `count` times about the root, to train its policy or to time it."""
    for _ in range(count):
        cursor.follow(no_moves, 0)
        evaluator.value(cursor)


class PolicyLessons:
    """Roll-outs from a pair's root that teach its policy, which is frozen at all other times.

    A solver's guarantee needs every sample of a leaf to come from the same distribution.
    """

    def __init__(self, pair: Pair) -> None:
        self._head = pair.recipe.policy.head
        self._head["is_learning"] = False
        self._roll_out = join(evaluate_root, *pair.parts, np.zeros(1, np.int64))
        self.rollouts = 0

    def teach(self, rollouts: int) -> bool:
        """Returns False, which asks `run_in_chunks` to go on."""
        self._head["is_learning"] = True
        try:
            self._roll_out(rollouts)
        finally:
            self._head["is_learning"] = False
        self.rollouts += rollouts
        return False
