"""What an agent answers: a move, and what it found out about every move."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

Stop = Literal["budget", "confident", "proved", "forced", "resigned"]
WIDE_ROOT = 1000  # moves, beyond which reporting on them all takes a share of a short budget


@dataclass(slots=True)
class MoveStats:
    """One move. Values are the mover's: 0 is the worst payoff, 1/2 a draw and 1 the best.

    `low` and `high` bound the value: by proof for tree searches, with confidence for solvers.
    """

    action: int
    rollouts: int = 0
    value: float | None = None
    low: float = 0.0
    high: float = 1.0
    proved: bool = False
    plies: int | None = None  # if proved: the most moves until the end, this one included
    win_probability: float | None = None  # of a forced win, from `bayes`


@dataclass(slots=True)
class Decision:
    """A chosen move.

    `stop` says why the search ended: the budget ran out, a solver became confident, the result was
    proved, or only one move was legal or not proved lost; or the agent gives up, and `action`
    is any legal move. `line` is the play that the agent expects.
    If `epsilon` is set, the move is within it of the best with probability 1 - `delta`,
    in the tree that is cut off `depth` moves ahead, with the means of `evaluator` at its leaves.
    """

    action: int
    rollouts: int = 0
    seconds: float = 0.0
    moves: Sequence[MoveStats] = ()
    stop: Stop = "budget"
    line: Sequence[int] = ()
    epsilon: float | None = None
    delta: float | None = None
    depth: int | None = None
    evaluator: str | None = None

    @property
    def value(self) -> float | None:
        """The estimate for the chosen move, if there is one."""
        return next((move.value for move in self.moves if move.action == self.action), None)

    @property
    def policy(self) -> list[tuple[int, float]]:
        """Each move's share of the visits, to train on. A proved or forced move gets all."""
        total = sum(move.rollouts for move in self.moves)
        if not total or self.stop in ("proved", "forced"):
            actions = [move.action for move in self.moves] or [self.action]
            return [(action, float(action == self.action)) for action in actions]
        return [(move.action, move.rollouts / total) for move in self.moves]


def best_move(moves: Sequence[MoveStats], rank: Callable[[MoveStats], Any]) -> MoveStats:
    """The highest in `rank`, unless proofs know better: the quickest win, the slowest loss."""
    safest = max(moves, key=lambda move: (move.low, _pace(move), rank(move)))
    hopeful = [move for move in moves if move.high > safest.low]
    if not hopeful:
        return safest
    favourite = max(hopeful, key=rank)
    risky = favourite.low < safest.low and (favourite.value or 0.0) < safest.low
    return safest if risky else favourite


def _pace(move: MoveStats) -> float:
    """An end that is not in sight counts as the furthest."""
    if move.low == 0.5:
        return 0.0
    plies = move.plies or math.inf
    return 1 / plies if move.low > 0.5 else plies
