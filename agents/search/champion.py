"""The champion: the strongest agent here that needs no training."""

import numpy as np

from ...games.board import Board
from ...games.habits import habits_of
from ...games.hints import HintedBoard
from ...games.jit import is_compiled
from ...games.openspiel import is_native
from ...games.options import NonNegative, checked
from ...games.protocol import Game, State
from ...games.recording import NativeRecordingBoard, RecordingBoard, new_trail
from ...games.state_board import NativeBoard
from ..budget import MAX_ROLLOUTS, Limits
from .agent import MEMORY, Megabytes, SearchAgent, Threads
from .champion_tree import ACTION_RECORD, BUCKETS, CHAMPION_NODE, ChampionTree, simulate_and_prove
from .exact import new_prover
from .search import Search
from .tree import tree_buffers

# If players make nearly all their possible moves sooner or later, the order is all that matters.
_MOST_REPLAYED = 0.75
_CHEAP_ROLLOUT = 25e-6  # seconds


class ChampionAgent(SearchAgent):
    """The strongest agent, on any game, with nothing to set.

    The switches exist to measure its parts: proofs (`solve`), statistics shared between moves
    (`amaf`), the game's hints and remembered winning moves (`hints`), alpha-beta search in compiled
    games (`exact`), and the tree kept between moves (`reuse`).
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
        hints: bool = True,
        exact: bool = True,
        reuse: bool = True,
        memory: Megabytes = MEMORY,
        threads: Threads = 1,
    ) -> None:
        self._c, self._solve, self._amaf = c, solve, amaf
        self._hints, self._exact = hints, exact and solve
        self._trail = new_trail()
        super().__init__(game, seed, memory=memory, reuse=reuse, threads=threads)

    def _new_board(self) -> Board:
        board, game = self._searchable.new_board(hints=self._hints), self._searchable.game
        if is_compiled(board):
            self._amaf = False
            return board
        habits = habits_of(game)
        self._amaf &= habits.replayed < _MOST_REPLAYED
        if not is_native(game):
            return RecordingBoard(game, self._trail, self._hints)
        if self._amaf:
            return NativeRecordingBoard(game, self._trail, self._hints, habits.alternates)
        return board

    def _start(self, state: State, limits: Limits) -> None:
        board = self._searches[0].board
        if type(board) is NativeBoard:
            # Where Python's share outweighs the roll-out, get more for each call into C++.
            cheap = board.rollout_seconds < _CHEAP_ROLLOUT and limits.rollouts == MAX_ROLLOUTS
            board.batch = 3 if cheap else 1
        super()._start(state, limits)

    def _new_search(self, board: Board, megabytes: float) -> Search:
        hinted = isinstance(board, HintedBoard)
        records = np.zeros((2, BUCKETS if self._amaf else 1), ACTION_RECORD)
        tree = ChampionTree(
            **tree_buffers(CHAMPION_NODE, 0.75 * megabytes, stamp=0),
            trail=self._trail,
            records=records,
            c=(0.08 if self._amaf else 0.5) if self._c is None else self._c,
            proves=self._solve,
            ordered=(hinted and self._hints)
            or (isinstance(board, RecordingBoard) and board.hinted),
            amaf=self._amaf,
        )
        if self._exact and hinted:
            return Search(tree, board, simulate_and_prove, new_prover(board, 0.2 * megabytes))
        return Search(tree, board)
