"""Forced wins whose first move looks bad."""

import pytest

from plywise.agents import Budget, make_agent
from plywise.games import load_game


def wins_within(state, player, plies):
    if state.is_terminal() or plies == 0:
        return state.returns()[player] > 0
    later = (wins_within(state.child(a), player, plies - 1) for a in state.legal_actions())
    return any(later) if state.current_player() == player else all(later)


@pytest.mark.parametrize(
    "position",
    [
        "8/b7/5P2/p7/P1r2P2/8/7r/1K3k2 b - - 0 60",
        "6k1/1R5R/1P6/p5p1/P7/2KP1P2/6n1/8 w - - 2 60",
        "6k1/8/3Q4/3P1KpB/8/8/8/1n6 w - - 1 75",
        "3k4/p2r1n2/6P1/4b3/2r3P1/1p6/8/1K3R2 b - - 2 51",
    ],
)
def test_a_quiet_mate_in_two_is_proved_and_preferred_to_a_longer_one(position):
    game = load_game("chess")
    state = game.new_initial_state(position)
    decision = make_agent("champion(memory=16)", game, 1).choose(state, Budget(rollouts=300))
    claims = {move.action: move.plies for move in decision.moves if move.low == 1}
    assert (decision.stop, claims[decision.action]) == ("proved", 3)
    for action, plies in claims.items():
        assert plies > 3 or wins_within(state.child(action), state.current_player(), plies - 1)
