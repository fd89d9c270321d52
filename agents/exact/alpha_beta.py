"""Alpha-beta search with a null window, which asks only whether player 0's value reaches a target.

A search may run out of nodes. The table keeps what it has proved, so the next one soon reaches the
place where it stopped. Compiled methods cannot recurse, so the recursion's frames are in an array.
"""

import numpy as np

from plywise.core.jit import Compiled, Floats, Ints, Record, Records
from plywise.games.cursors.compiled import SLOTS, CompiledCursor
from plywise.games.protocol import CHANCE, OVER

from .table import UNKNOWN, Table, deciding_bound, new_table

NO_HORIZON = 2 * SLOTS  # in place of a number of plies; no search gets that deep

_FRAME = np.dtype(
    [
        ("key", "i8"),
        ("turn", "i8"),
        ("count", "i8"),  # of the moves
        ("tried", "i8"),
        ("started", "i8"),  # the nodes that had been visited before this one
        ("best", "f8"),  # the best bound for the mover so far
    ]
)
_ACTION_BUCKETS = 4096  # Actions that differ by a multiple of this share their history.
_SALT = 0x9E3779B97F4A7D


class AlphaBeta(Compiled):
    table: Table
    frames: Records  # [SLOTS] by depth, from 1
    moves: Ints  # [SLOTS, branching] each frame's, with those that it has tried first
    history: Floats  # [2, _ACTION_BUCKETS] how much work each player's actions have saved

    def bound(self, cursor: CompiledCursor, target: float, most_nodes: int, plies: int) -> float:
        """A bound on player 0's value: a lower one if it reaches `target`, or else an upper one.

        It is UNKNOWN if the nodes run out, or if chance moves. Unless `plies` is NO_HORIZON, the
        target must be a win, and a longer game counts as lost for the player who is after it.
        """
        depth = 0
        for visited in range(most_nodes):
            frame = self.frames[depth + 1]
            bound = self._bound_without_search(cursor, frame, target, plies - depth)
            if bound == UNKNOWN:
                depth += 1
                if depth == SLOTS - 1 or frame.turn == CHANCE:
                    break
                self._enter(cursor, depth, visited)
            # A bound goes up through the frames until it meets one that has more moves to try.
            while bound != UNKNOWN:
                if depth == 0:
                    return bound
                bound = self._take_bound(depth, bound, target, visited)
                if bound == UNKNOWN:
                    cursor.restore(depth)
                else:
                    depth -= 1
            cursor.advance(self._next_move(depth, is_ordered=cursor.lists_best_first()))
        return UNKNOWN

    def _bound_without_search(
        self, cursor: CompiledCursor, frame: Record, target: float, plies: int
    ) -> float:
        """What the rules, the hints or the table say. If it is UNKNOWN, the moves are listed."""
        if plies == 0:
            turn = cursor.list_promising_moves() if cursor.can_be_stuck else cursor.turn()
            if turn != OVER:
                return 0.0 if _seeks_win_of_first(target) else 1.0  # The win has not come in time.
        if cursor.turn() != OVER:
            # The hints' bounds are about the whole game, and say nothing of a win in time.
            has_horizon = plies < SLOTS
            lower, upper = (0.0, 1.0) if has_horizon else cursor.bounds()
            bound = deciding_bound(lower, upper, target)
            if bound == UNKNOWN:
                key = cursor.key()
                frame.key = _key_within_horizon(key, plies, target) if has_horizon else key
                bound = self.table.look_up(frame.key, target)
            if bound != UNKNOWN:
                return bound
        frame.turn = cursor.list_promising_moves()
        return float(np.float32(cursor.result())) if frame.turn == OVER else UNKNOWN

    def _enter(self, cursor: CompiledCursor, depth: int, visited: int) -> None:
        """Begin the frame of the cursor's position, whose moves are listed."""
        frame = self.frames[depth]
        cursor.save(depth)
        frame.count = cursor.move_count()
        frame.tried = 0
        frame.started = visited
        frame.best = 0.0 if frame.turn == 0 else 1.0
        for index in range(frame.count):
            self.moves[depth, index] = cursor.moves[index]

    def _take_bound(self, depth: int, bound: float, target: float, visited: int) -> float:
        """Give a frame the bound of its last move. Returns its own, or UNKNOWN if it goes on."""
        frame = self.frames[depth]
        work = visited - frame.started
        if frame.turn == 0:
            frame.best = max(frame.best, bound)
            is_cutoff = frame.best >= target
        else:
            frame.best = min(frame.best, bound)
            is_cutoff = frame.best < target
        if is_cutoff:
            action = self.moves[depth, frame.tried - 1]
            self.history[frame.turn, action % _ACTION_BUCKETS] += work
        elif frame.tried < frame.count:
            return UNKNOWN
        self.table.store(frame.key, target, frame.best, work)
        return float(frame.best)

    def _next_move(self, depth: int, is_ordered: bool) -> int:
        """Follow the game's own order, or else take what has saved the most work elsewhere."""
        frame, moves = self.frames[depth], self.moves[depth]
        best, history = frame.tried, self.history[frame.turn]
        if not is_ordered:
            for index in range(best + 1, frame.count):
                if history[moves[index] % _ACTION_BUCKETS] > history[moves[best] % _ACTION_BUCKETS]:
                    best = index
        moves[best], moves[frame.tried] = moves[frame.tried], moves[best]
        frame.tried += 1
        return int(moves[frame.tried - 1])


def _seeks_win_of_first(target: float) -> bool:
    return target >= 1


def _key_within_horizon(key: int, plies: int, target: float) -> int:
    """Keeps a position's entries apart for each horizon and each player who is after the win."""
    seeker = 0 if _seeks_win_of_first(target) else 1
    return key ^ (_SALT * (2 * plies + seeker))


def new_alpha_beta(cursor: CompiledCursor, megabytes: float) -> AlphaBeta:
    return AlphaBeta(
        table=new_table(megabytes),
        frames=np.zeros(SLOTS, _FRAME),
        moves=np.empty((SLOTS, len(cursor.moves)), np.int64),
        history=np.zeros((2, _ACTION_BUCKETS)),
    )
