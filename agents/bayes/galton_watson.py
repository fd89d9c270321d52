"""Galton-Watson priors for the Bayesian search, fitted from random games (Examples 23 and 25)."""

import math
from typing import Any

import numpy as np

from plywise.core.jit import Compiled, Floats, Ints, Records, is_compiled, join, scalars
from plywise.core.rng import Rng, below, new_rng
from plywise.games.cursors.cursor import Cursor
from plywise.games.protocol import OVER

from .tree import WINS

LONGEST_GAME = 2000
COMPILED_SAMPLE, PYTHON_SAMPLE = 500_000, 50_000  # positions to fit a prior from
# One position of a random game. `result` is the sign of player 0's lead, if the game is over.
POSITION_SEEN = np.dtype(
    [(name, "i4") for name in ("depth", "siblings", "turn", "degree", "result")]
)
# A position that was never seen is an even bet, which one roll-out settles.
_UNSEEN = (math.log(0.5), math.log(0.5), math.log(0.25))
_FLOOR = -1e6  # It keeps a fitted belief short of certain.


class _Recorder(Compiled):
    positions_seen: Records
    line: Ints
    rng: Rng
    head: Records

    def note_choice(self, depth: int, turn: int, moves: Ints, count: int) -> int:
        """Record a position, and return a random move."""
        self._note(depth, turn, count, 0)
        return int(moves[below(self.rng, count)])

    def note_end(self, depth: int, value: float) -> None:
        self._note(depth, OVER, 0, int(np.sign(value - 0.5)))

    def _note(self, depth: int, turn: int, degree: int, result: int) -> None:
        head = self.head[0]
        seen = self.positions_seen[head.used]
        seen.depth, seen.siblings = depth, head.siblings if depth else 0
        seen.turn, seen.degree, seen.result = turn, degree, result
        head.used, head.siblings = head.used + 1, degree


def _play_random_games(recorder: _Recorder, cursor: Cursor, positions: int) -> None:
    while positions > 0:
        turn, depth = cursor.follow(recorder.line, 0), 0
        while turn != OVER and depth < LONGEST_GAME:
            count = cursor.list_moves()
            turn = cursor.play(recorder.note_choice(depth, turn, cursor.moves, count))
            depth += 1
        if turn == OVER:
            recorder.note_end(depth, cursor.result())
        positions -= depth + 1


def fit(cursor: Cursor, start: Any, order: int) -> tuple[Floats, Ints]:
    """The prior of `order` 1 or 2 for the game that begins at `start`."""
    positions = COMPILED_SAMPLE if is_compiled(cursor) else PYTHON_SAMPLE
    positions_seen = np.zeros(positions + LONGEST_GAME + 1, POSITION_SEEN)
    recorder = _Recorder(
        positions_seen, np.zeros(1, np.int64), new_rng(), scalars(used=0, siblings=0)
    )
    if not start.is_terminal():
        cursor.load(start, math.inf)
        join(_play_random_games, recorder, cursor)(positions)
    return tabulate(positions_seen[: recorder.head["used"][0]], order)


def tabulate(positions_seen: Records, order: int) -> tuple[Floats, Ints]:
    """The table and its columns, as BayesTree takes them, by induction from the deepest level.

    Column 0 ignores the parent's degree, and stands in wherever that degree was never seen.
    """
    degrees = np.unique(positions_seen["siblings"]) if order == 2 else np.zeros(0, np.int64)
    columns = np.zeros(degrees.max(initial=0) + 1, np.int64)
    columns[degrees] = 1 + np.arange(len(degrees))
    positions_seen = positions_seen[np.argsort(positions_seen["depth"], kind="stable")]
    levels = np.split(positions_seen, np.flatnonzero(np.diff(positions_seen["depth"])) + 1)
    table = np.tile(_UNSEEN, (len(levels) + 1, len(degrees) + 1, 2, 1))
    for depth in reversed(range(1, len(levels))):
        level = levels[depth]
        childrens_columns = columns[level["degree"].clip(max=len(columns) - 1)]
        for question in (0, 1):
            outcomes = _outcomes(level, table[depth + 1, childrens_columns, question], question)
            table[depth, :, question] = _average(outcomes)
            for degree in np.unique(level["siblings"]) if order == 2 else ():
                table[depth, columns[degree], question] = _average(
                    outcomes[level["siblings"] == degree]
                )
    return table, columns


def _outcomes(level: Records, children: Floats, question: int) -> Floats:
    """For each position seen, the beliefs about it and the log of the variance left to reveal."""
    rows, turn, degree = np.arange(len(level)), level["turn"].clip(0), level["degree"].clip(1)
    mover_fails = degree * children[rows, turn]
    with np.errstate(divide="ignore"):
        other_fails = np.where(
            mover_fails > -1e-12,
            np.log(degree) + children[rows, 1 - turn],
            np.log(-np.expm1(np.minimum(mover_fails, 0))),
        )
    outcomes = np.empty((len(level), 3))
    outcomes[rows, turn], outcomes[rows, 1 - turn] = mover_fails, other_fails
    outcomes[:, 2] = 2 * (degree - 1) * children[rows, turn] + children[:, 2]
    over = level["turn"] == OVER
    results = level["result"][over]
    successes = results > 0 if question == WINS else results >= 0
    yes = (np.count_nonzero(successes) + 0.5) / (len(results) + 1)
    outcomes[over] = np.log([1 - yes, yes, yes * (1 - yes)])
    return outcomes


def _average(outcomes: Floats) -> Floats:
    """Mean beliefs, and the variance within outcomes plus that between them."""
    largest = outcomes.max(axis=0)
    means = largest + np.log(np.exp(outcomes - largest).mean(axis=0))
    rarer = int(np.argmin(means[:2]))
    with np.errstate(divide="ignore"):
        between = np.log(np.exp(outcomes[:, rarer] - largest[rarer]).var()) + 2 * largest[rarer]
    means[2] = np.logaddexp(means[2], between)
    means = np.maximum(means, _FLOOR)
    means[1 - rarer] = np.log1p(-np.exp(means[rarer]))
    return np.array(means)
