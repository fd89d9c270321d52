"""The Bayesian search as an agent."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from plywise.agents.budget import Limits
from plywise.agents.decision import MoveStats
from plywise.agents.evaluating import EvaluatorOptions
from plywise.agents.search.agent import MEMORY, Megabytes, SearchAgent
from plywise.agents.search.search import Search
from plywise.agents.search.tree import ROOT, tree_buffers
from plywise.core.errors import GameError, SpecError
from plywise.core.jit import Floats, Ints, Records
from plywise.core.options import Probability, checked
from plywise.games.cursors.searchable import Searchable
from plywise.games.evaluators.choice import RolloutMoves
from plywise.games.evaluators.pair import new_pair
from plywise.games.protocol import OVER, Game, State, history_of, turn_of
from plywise.games.states.identity import same_position
from plywise.games.states.moves import actions_of, has_chance
from plywise.games.states.pickling import once_per_game

from .galton_watson import fit
from .tree import BAYES_NODE, LOG_LEAST_WIN_SHARE, BayesTree, symmetric_child

_ORDERS = {"gw": 1, "gw2": 2}  # of the fitted priors


class BayesAgent(SearchAgent):
    """Delattre and Fournier's search: each roll-out goes where it says most about who wins.

    The priors `sym` and `symp` take `a`, the chance that the first player can force a win, and
    differ in their exponent `b` (0 and 2). `gw` and `gw2` are fitted from random games.
    """

    @checked
    def __init__(
        self,
        game: str | Game,
        seed: int | None = None,
        *,
        prior: Literal["sym", "symp", "gw", "gw2"] = "sym",
        a: Probability = 0.5,
        b: Annotated[float, Field(ge=-100, le=100)] | None = None,
        reuse: bool = True,
        memory: Megabytes = MEMORY,
        evaluator: Any = "random",
        rollout_moves: RolloutMoves = 0,
    ) -> None:
        if prior in _ORDERS and (a != 0.5 or b is not None):
            raise SpecError(f"a and b belong to the priors sym and symp; {prior} is fitted.")
        self._order, self._a = _ORDERS.get(prior), a
        usual_b = 2.0 if prior == "symp" else 0.0
        self._b = usual_b if b is None else b
        self._root_prior: _RootPrior | None = None
        self._ranks: dict[int, float] = {}
        options = EvaluatorOptions(evaluator, rollout_moves)
        super().__init__(game, seed, options, memory=memory, reuse=reuse)

    def _new_search(self, megabytes: float) -> Search:
        if has_chance(self.game):
            raise GameError("bayes needs a game without chance: it asks who can force a win.")
        choice = self._evaluator_choice
        table, columns = np.zeros((0, 1, 2, 3)), np.zeros(1, np.int64)
        if self._order:
            searched = choice.searchable
            table, columns = _fitted_prior(searched.game, searched.compiled, self._order)
        buffers = tree_buffers(
            {"nodes": BAYES_NODE}, megabytes, whole_games=True, question=0, plies=0
        )
        evaluates = choice.name != "random"
        tree = BayesTree(**buffers, b=self._b, table=table, columns=columns, evaluates=evaluates)
        return Search(tree, new_pair(choice.searchable, choice.recipe()))

    def _start(self, state: State, root: Any, limits: Limits) -> None:
        super()._start(state, root, limits)
        tree, history = self._searches[0].tree, history_of(state)
        tree.head["plies"] = len(history or ())
        if not tree.nodes["count"][ROOT]:
            tree.nodes["fails"][ROOT] = self._root_belief(state, history)
            tree.nodes["gain"][ROOT] = 0.0

    def _root_belief(self, state: State, history: list[int] | None) -> list[float]:
        """The prior, carried from the game's first position down the moves that led here."""
        if history is not None and not self._order:
            if self._root_prior is None or not self._root_prior.leads_to(history):
                self._root_prior = _RootPrior(self.game.new_initial_state(), self._a)
            if self._root_prior.follow(history) and same_position(self._root_prior.state, state):
                return self._root_prior.fails
        return _RootPrior(state, self._a).fails

    def _move_stats(self, children: Records, player: int) -> list[MoveStats]:
        moves, search = super()._move_stats(children, player), self._searches[0]
        # A player's win is the question of the same number, and the other is about not losing.
        win, safety = player, 1 - player
        fails = children["fails"]
        chances = np.exp(fails[:, :, 1 - player])
        root = search.root["fails"][:, 1 - player]
        question = win if root[win] >= LOG_LEAST_WIN_SHARE + root[safety] else safety
        log_odds_of = (fails[:, question, 1 - player] - fails[:, question, player]).tolist()
        self._ranks = {
            move.action: log_odds for move, log_odds in zip(moves, log_odds_of, strict=True)
        }
        for move, chance in zip(moves, chances.tolist(), strict=True):
            move.win_probability = chance[win]
            move.value = min(max(sum(chance) / 2, move.low), move.high)
        return moves

    def _rank(self, move: MoveStats) -> Any:
        return self._ranks[move.action], move.rollouts


class _RootPrior:
    """A position and the symmetric prior there, which moves on without starting over."""

    def __init__(self, state: State, first_mover_wins: float) -> None:
        self.state = state
        self.moves: list[int] = []
        self.fails = [math.log1p(-first_mover_wins), math.log(first_mover_wins)]
        if turn_of(state) == 1:
            self.fails.reverse()

    def leads_to(self, history: list[int]) -> bool:
        return history[: len(self.moves)] == self.moves

    def follow(self, history: list[int]) -> bool:
        """Play the rest of `history`, unless it does not start from the game's first position."""
        for action in history[len(self.moves) :]:
            turn = turn_of(self.state)
            if turn == OVER or action not in (actions := actions_of(self.state)):
                return False
            beliefs = symmetric_child(self.fails[turn], self.fails[1 - turn], len(actions))
            self.fails[turn], self.fails[1 - turn] = beliefs
            self.state.apply_action(action)
            self.moves.append(action)
        return True


@once_per_game
def _fitted_prior(game: Game, compiled: bool, order: int) -> tuple[Floats, Ints]:
    return fit(Searchable(game, compiled=compiled).new_cursor(), game.new_initial_state(), order)
