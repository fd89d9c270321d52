"""From the children of the searches' roots to the statistics of a `Decision`."""

import numpy as np

from plywise.agents.budget import Limits
from plywise.agents.decision import WIDE_ROOT, MoveStats
from plywise.core.jit import Records
from plywise.games.protocol import State, for_player, turn_of, value_of
from plywise.games.states.moves import actions_of

from .tree import MAX_PLIES

_UNKNOWN_MOVES_KEPT = 10  # at a very wide root
_MOST_MOVES_FOR_REPLIES = 100  # With more, trying every reply to each would take too long.


def merged(families: list[Records]) -> Records:
    """One child for each move, with every thread's counts and proofs, in the first's order."""
    if len(families) == 1:
        return families[0]
    children = np.concatenate(families, dtype=families[0].dtype)
    _, firsts, moves = np.unique(children["action"], return_index=True, return_inverse=True)
    totals = children[firsts]
    for field in ("visits", "total"):
        totals[field] = np.bincount(moves, children[field])
    for field, better in (("lower", np.maximum), ("upper", np.minimum), ("plies", np.minimum)):
        better.at(totals[field], moves, children[field])
    return totals[np.argsort(firsts)]


def worth_ranking(children: Records) -> Records:
    """Of a very wide root, only the children that the search has learned about, and a few more."""
    if len(children) <= WIDE_ROOT:
        return children
    is_known = (children["visits"] > 0) | (children["lower"] > 0) | (children["upper"] < 1)
    return children[is_known | (np.cumsum(~is_known) <= _UNKNOWN_MOVES_KEPT)]


def move_stats(children: Records, player: int) -> list[MoveStats]:
    """The children's statistics as `player` sees them."""
    rows = children[["action", "visits", "total", "lower", "upper", "plies"]].tolist()
    moves = []
    for action, visits, total, low, high, plies in rows:
        if player == 1:
            total = visits - total
            low, high = 1 - high, 1 - low
        move = MoveStats(action, int(visits), None, low, high)
        if low == high:
            move.value, move.proved = low, True
            move.plies = plies + 1 if plies < MAX_PLIES else None
        elif visits:
            move.value = min(max(total / visits, low), high)
        moves.append(move)
    return moves


def note_quick_ends(
    state: State, moves: list[MoveStats], utilities: tuple[float, float], limits: Limits
) -> None:
    """Mark the moves that win at once, and in a lost position those that lose at once.

    The proof that a search has found need not be the shortest.
    """
    player, assured = turn_of(state), max(move.low for move in moves)
    if assured not in (0, 1):
        return

    def result_of(position: State) -> float | None:
        if not position.is_terminal():
            return None
        return for_player(value_of(position.returns(), utilities), player)

    def loses_to_a_reply(position: State) -> bool:
        replies = actions_of(position) if turn_of(position) == 1 - player else []
        return any(result_of(_after(position, reply)) == 0 for reply in replies)

    tries_replies = assured == 0 and len(moves) <= _MOST_MOVES_FOR_REPLIES
    for move in moves:
        if limits.seconds_left < 0:
            return
        child = _after(state, move.action)
        if result_of(child) == 1:
            move.value = move.low = 1.0
            move.proved, move.plies = True, 1
            if move.win_probability is not None:
                move.win_probability = 1.0
        elif tries_replies and loses_to_a_reply(child):
            move.plies = 2


def _after(state: State, action: int) -> State:
    child = state.clone()
    child.apply_action(action)
    return child
