"""The champion: the strongest agent here that needs no training."""

from typing import Any

import numpy as np

from plywise.agents.search.agent import MEMORY, Megabytes, SearchAgent, Threads
from plywise.agents.search.search import Search
from plywise.agents.search.tree import tree_buffers
from plywise.core.options import NonNegative, checked
from plywise.games.boards.compiled import CompiledBoard, new_board
from plywise.games.evaluators.leaves import Batch, RolloutMoves
from plywise.games.evaluators.policy import PolicyBoard, new_policy
from plywise.games.protocol import Game
from plywise.games.spiel.catalogue import is_native

from .exact import NoProver, new_prover
from .habits import habits_of
from .learning import LearningBoard, can_learn
from .loop import simulate_and_look
from .native import RecordingBoard
from .tree import ACTION_RECORD, BUCKETS, CHAMPION_NODE, ChampionTree, Temper
from .tune import TUNE


class ChampionAgent(SearchAgent):
    """The strongest agent in most games, with nothing to set.

    The switches exist to measure its parts: proofs (`solve`), statistics shared between moves
    (`amaf`), the policy or values learned from the roll-outs (`learn`), the game's hints (`hints`),
    alpha-beta search in compiled games (`exact`), and the tree kept between moves (`reuse`).
    """

    @checked
    def __init__(
        self,
        game: str | Game,
        seed: int | None = None,
        *,
        c: NonNegative | None = None,
        solve: bool = True,
        amaf: bool = True,
        learn: bool = True,
        hints: bool = True,
        exact: bool = True,
        reuse: bool = True,
        memory: Megabytes = MEMORY,
        threads: Threads = 1,
        evaluator: Any = None,
        rollout_moves: RolloutMoves = 0,
        batch: Batch = 1,
    ) -> None:
        self._c, self._solve, self._amaf, self._learn = c, solve, amaf, learn
        self._hints, self._exact, self._chooses = hints, exact and solve, evaluator is None
        leaves = "random" if evaluator is None else evaluator, rollout_moves, batch
        super().__init__(game, seed, leaves, memory=memory, reuse=reuse, threads=threads)

    def _new_search(self, megabytes: float) -> Search:
        if self._leaves.has_prior:
            return self._search_by_prior(
                megabytes, 1.0 if self._c is None else self._c, self._solve
            )
        T = TUNE
        game, leaves = self._leaves.searchable.game, self._leaves
        habits = habits_of(game)
        amaf = T.get("amaf", 500.0 * habits.moves_keep_their_worth) * self._amaf
        policy = new_policy(int(T.get("draws", 3)) if self._learn else 1)
        guesses = False
        board: Any
        if not self._chooses:
            board, amaf, guesses = (
                leaves.new_board(),
                0.0,
                bool(leaves.users) or leaves.name == "game",
            )
        elif leaves.searchable.compiled:
            offers = game.new_initial_state().machine.offers if self._hints else {}
            if "evaluate" in offers and T.get("evaluate", 1):
                guesses, amaf = True, T.get("amaf", 0.0)
                board = new_board(game, True, "evaluate", int(T.get("moves", 0)))
            elif ("informed_rollout" in offers and T.get("own", 1)) or T.get("plain"):
                amaf = 0.0
                board = new_board(game, self._hints, "informed")
            else:
                board = new_board(game, self._hints, policy=policy)
        elif not is_native(game):
            board = PolicyBoard(game, policy, self._hints)
        elif self._learn and can_learn(game) and T.get("learned", habits.length > 50):
            guesses, amaf = True, T.get("amaf", 0.0)
            board = LearningBoard(game, int(T.get("teach", habits.length)))
        elif amaf:
            board = RecordingBoard(game, policy)
        else:
            board = leaves.new_board()
        compiled = isinstance(board, CompiledBoard)
        temper = Temper(
            amaf=float(amaf),
            first_guess=T.get("first", 0.5 if amaf else 0.6 if guesses else 0.75),
            merit=T.get("merit", 1.0) if compiled and board.routines.rate else 0.0,
            minimax=T.get("minimax", 0.5 * guesses),
            outcomes=T.get("outcomes", 1.0 + habits.outcomes // 20),
        )
        temper = temper._replace(
            **{
                k: float(T[k])
                for k in ("inherited", "delay", "period", "nodes", "patience", "scans")
                if k in T
            }
        )
        c = (
            T.get("c", 0.03 if amaf > 100 else 0.15 if guesses else 0.4)
            if self._c is None
            else self._c
        )
        tree = ChampionTree(
            **tree_buffers(
                CHAMPION_NODE,
                0.75 * megabytes,
                stamp=0,
                draws=0,
                luck=self._rng.random(),
                first_look=False,
            ),
            policy=policy,
            records=np.zeros((2, BUCKETS if amaf else 1), ACTION_RECORD),
            c=float(c),
            proves=self._solve,
            ordered=bool(board.routines.shortlist if compiled else getattr(board, "hinted", False)),
            temper=temper,
        )
        self._evaluator = (
            leaves.name
            if not self._chooses
            else "game"
            if guesses and compiled
            else "learned"
            if guesses
            else "informed"
        )
        if leaves.batch > 1 or not self._solve:
            return self._search_of(tree, board)
        prover = (
            new_prover(board, 0.2 * megabytes)
            if self._exact and compiled and not habits.outcomes
            else NoProver()
        )
        return Search(tree, board, simulate_and_look, prover)
