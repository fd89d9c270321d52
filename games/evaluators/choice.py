"""Reads the options `evaluator`, `rollout_moves` and `batch`, and says which pair they ask for."""

import functools
from typing import Annotated, Any

from pydantic import Field

from plywise.core.errors import SpecError, unknown
from plywise.core.specs import parse_spec
from plywise.games.cursors.searchable import Searchable
from plywise.games.protocol import MAX_LINE, Game

from .networks.file import StoredNetwork, is_network, path_of, read_network
from .networks.network import Network
from .pair import Recipe
from .policy import new_policy
from .users_model import UsersModel

Batch = Annotated[int, Field(ge=1, le=65_536)]
RolloutMoves = Annotated[int, Field(ge=0, le=MAX_LINE)]
BUILT_IN = ("random", "informed", "game")
ROLLOUT_HINTS = ("informed_rollout", "informed_move", "promising_moves", "promising_actions")
HINTS = (*ROLLOUT_HINTS, "move_merit", "value_bounds", "moves_left", "evaluate")


class EvaluatorChoice:
    """The evaluator that a user has chosen for one game. `searchable` is the game to search.

    With a user's `model` that is the game's own rules, whose states the model needs. A search that
    gains from the compiled rules all the same says so with `twin_beside_model`.
    """

    def __init__(
        self,
        game: Game,
        evaluator: Any,
        *,
        seed: int = 0,
        rollout_moves: int = 0,
        batch: int = 1,
        compiled: bool = True,
        twin_beside_model: bool = False,
    ) -> None:
        self.rollout_moves, self.batch = rollout_moves, batch
        self.model: UsersModel | None = None
        self.stored: StoredNetwork | None = None
        if is_network(evaluator):
            self.searchable = Searchable(game, compiled=compiled)
            self._take_network(evaluator)
        elif isinstance(evaluator, str) and not parse_spec(evaluator).names_users_code:
            self.searchable = Searchable(game, compiled=compiled)
            self._take_built_in(str(parse_spec(evaluator)))
        else:
            self.searchable = Searchable(game, compiled=compiled and twin_beside_model)
            self._take_model(evaluator, seed)

    def _take_network(self, source: Any) -> None:
        if isinstance(source, StoredNetwork):
            self.name, self.stored = "network", source
        else:
            self.name = str(source).strip()
            self.stored = read_network(path_of(source), self.searchable)
        self._refuse_batches()

    def _take_built_in(self, name: str) -> None:
        self.name = name
        if name not in BUILT_IN:
            advice = " Your own is named as my_file.py:MyClass, and a network as my_file.npz."
            raise SpecError(unknown("evaluator", name, BUILT_IN) + advice)
        if name == "game" and not self.offers("evaluate"):
            raise SpecError("evaluator=game needs Rules with a method evaluate(now).")
        self._refuse_batches()
        if self.rollout_moves and name != "game":
            raise SpecError(f"rollout_moves is not for {name}, which plays to the end.")

    def _take_model(self, source: Any, seed: int) -> None:
        is_made = isinstance(source, UsersModel)
        self.model = source if is_made else UsersModel(source, self.searchable.source, seed)
        self.name = self.model.name

    def _refuse_batches(self) -> None:
        if self.batch > 1:
            raise SpecError(f"batch is for an evaluator of your own, not for {self.name}.")

    def offers(self, *hints: str) -> bool:
        """Whether the game has any of these hints."""
        return not self._hints.isdisjoint(hints)

    @functools.cached_property
    def _hints(self) -> set[str]:
        state = self.searchable.game.new_initial_state()
        if self.searchable.compiled or self.searchable.interpreted:
            return set(state.runner.offers)
        return {"promising_actions"} if hasattr(state, "promising_actions") else set()

    @property
    def runs_compiled(self) -> bool:
        """Whether a search needs no Python at its leaves."""
        return self.searchable.compiled and self.model is None

    @property
    def learns_policy(self) -> bool:
        """Whether informed roll-outs were chosen for a game that has no hints for them."""
        return self.name == "informed" and not self.model and not self.offers(*ROLLOUT_HINTS)

    @property
    def has_prior(self) -> bool:
        return self.model is not None and self.model.has_prior

    @property
    def sees_only_the_rules(self) -> bool:
        """Whether two positions are worth the same if the rest of the game is the same in both.

        Hints and users' models may also look at how a position came about, as at the last move.
        """
        return self.model is None and (self.name == "random" or self.learns_policy)

    def without_twin(self) -> "EvaluatorChoice":
        """The nearest choice on the game's own rules, for a position that its twin lacks."""
        game = self.searchable.source
        if self.model:
            return EvaluatorChoice(
                game, self.model, rollout_moves=self.rollout_moves, batch=self.batch
            )
        needs_twin = self.name == "game" or self.stored is not None
        return EvaluatorChoice(game, "informed" if needs_twin else self.name, compiled=False)

    def new_network(self) -> Network:
        assert self.stored
        return self.stored.network_for(self.searchable)

    def recipe(self, *, priors: bool = False, records_moves: bool = False) -> Recipe:
        """For a new pair. It gives `priors`, and `records_moves` in its policy, where it can."""
        moves = self.rollout_moves
        if self.model:
            priors = priors and self.has_prior
            return Recipe(leaves="users", model=self.model, rollout_moves=moves, priors=priors)
        if self.stored:
            return Recipe(leaves="network", network=self.new_network(), rollout_moves=moves)
        if self.name == "game":
            return Recipe(leaves="game", rollout_moves=moves)
        if self.learns_policy:
            return Recipe(leaves="policy", policy=new_policy())
        is_informed = self.name == "informed"
        if records_moves:
            return Recipe(leaves="policy", policy=new_policy(draws=1), hinted_policy=is_informed)
        return Recipe(leaves="informed" if is_informed else "random")
