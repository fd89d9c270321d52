"""Go. Player 0 is Black, and moves first unless there are handicap stones.

An action is `size * row + column`, with row 0 at the bottom, and `size * size` is the pass.
The fields use points instead, which also number a frame round the board. On 3×3:

    actions      points
                 16 17 18 19 20
    6 7 8        12 13 14 15        Points 0 to 4, 8, 12 and 16 to 20 are the frame.
    3 4 5         8  9 10 11        Its left column also serves as its right one.
    0 1 2         4  5  6  7        Point 0, NO_POINT, stands for a pass or for no point.
                  0  1  2  3

A chain of stones goes by one of them, its head. The fields of a position are:

    key           the Zobrist hash of the stones
    ko            the point that the ko rule forbids, or NO_POINT
    owner         by point: 0, 1, EMPTY or OFF_BOARD
    room          the number of empty points
    empties       those points in any order, in its first `room` places
    slot          by empty point: its place in `empties`
    head          by point: the head of its chain, or NO_POINT if it has no stone
    next          by stone: the next one in a ring through its chain
    stones        by head: the number of stones in the chain
    breath        by head: the number of its liberties
    liberties     by head: those liberties, with a bit for each point
    moves         the number of moves so far
    last          the point of the last move
    before_last   the point of the move before that
    history_hash  a hash of all the moves
    earlier       the `key` after each number of moves
    bloom_filter  a bit for each of those keys, which spares most searches of `earlier`
    reached       by point: working space for scoring

Each class builds on the one before: `Chains` (chains.py) places and captures stones, `Go`
(scoring.py) is the game, `Tactics` (tactics.py) reads ahead, and `HintedGo` (hints.py) advises.
"""

from collections.abc import Mapping
from typing import Any

from .hints import HintedGo

MAX_GAME_LENGTH = 10_000  # It is limited because a position holds the hash of every earlier one.


def twin(parameters: Mapping[str, Any]) -> HintedGo | None:
    size = parameters["board_size"]
    handicap = parameters["handicap"]
    limit = parameters["max_game_length"]
    known = parameters.keys() <= {"board_size", "komi", "handicap", "max_game_length"}
    # OpenSpiel puts handicap stones where they belong on 19×19, whatever the size.
    stones_fit = handicap < 2 or (handicap <= 9 and size >= 16)
    if known and 2 <= size <= 19 and stones_fit and limit <= MAX_GAME_LENGTH:
        return HintedGo(size, parameters["komi"], handicap, limit)
    return None
