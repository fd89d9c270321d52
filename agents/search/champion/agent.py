"""The champion: the strongest agent here that needs no training."""

import numpy as np

from plywise.agents.search.agent import MEMORY, Megabytes, SearchAgent, Threads
from plywise.agents.search.search import Search
from plywise.agents.search.tree import tree_buffers
from plywise.core.jit import is_compiled
from plywise.core.options import NonNegative, checked
from plywise.games.boards.board import Board
from plywise.games.boards.compiled import CompiledBoard
from plywise.games.protocol import Game
from plywise.games.spiel.catalogue import is_native

from .exact import new_prover
from .habits import habits_of
from .learning import LearningBoard
from .recording import NativeRecordingBoard, RecordingBoard, new_trail
from .tree import ACTION_RECORD, BUCKETS, CHAMPION_NODE, ChampionTree, simulate_and_prove


class ChampionAgent(SearchAgent):
    """The strongest agent in most games, with nothing to set.

    The switches exist to measure its parts: proofs (`solve`), statistics shared between moves
    (`amaf`), values learned from the roll-outs (`learn`), the game's hints and remembered winning
    moves (`hints`), alpha-beta search in compiled games (`exact`), and the tree kept between moves
    (`reuse`).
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
    ) -> None:
        self._c, self._solve, self._amaf, self._learn = c, solve, amaf, learn
        self._hints, self._exact = hints, exact and solve
        self._trail = new_trail()
        super().__init__(game, seed, memory=memory, reuse=reuse, threads=threads)

    def _new_board(self) -> Board:
        board, game = self._searchable.new_board(hints=self._hints), self._searchable.game
        if is_compiled(board):
            self._amaf = False
            return board
        habits = habits_of(game)
        self._amaf &= habits.moves_keep_their_worth
        if not is_native(game):
            return RecordingBoard(game, self._trail, self._hints)
        if self._amaf:
            return NativeRecordingBoard(game, self._trail, self._hints)
        if self._learn and habits.spread and not habits.moves_keep_their_worth:
            return LearningBoard(game, habits.spread)
        return board

    def _exploration(self, board: Board) -> float:
        """Shared statistics and learned values are less noisy than roll-outs, so they need less."""
        if self._c is not None:
            return self._c
        return 0.03 if self._amaf else 0.15 if isinstance(board, LearningBoard) else 0.5

    def _new_search(self, board: Board, megabytes: float) -> Search:
        hinted = is_compiled(board)
        records = np.zeros((2, BUCKETS if self._amaf else 1), ACTION_RECORD)
        tree = ChampionTree(
            **tree_buffers(CHAMPION_NODE, 0.75 * megabytes, stamp=0),
            trail=self._trail,
            records=records,
            c=self._exploration(board),
            proves=self._solve,
            ordered=(isinstance(board, CompiledBoard) and board.routines.shortlist != 0)
            or (isinstance(board, RecordingBoard) and board.hinted),
            amaf=self._amaf,
        )
        if self._exact and hinted:
            return Search(tree, board, simulate_and_prove, new_prover(board, 0.2 * megabytes))
        return Search(tree, board)
