import random

import numpy as np
import pyspiel
import pytest

from plywise.core.jit import join
from plywise.games import ConnectFour, IllegalMoveError, load_game
from plywise.games.loading import Searchable
from plywise.games.protocol import OVER
from plywise.games.rules.connect_four.game import state_from_picture
from plywise.games.views.notation import play_moves

SIZES = [
    (7, 6, 4), (4, 10, 3), (15, 15, 3), (15, 6, 5), (32, 32, 6), (9, 6, 4), (8, 7, 4), (1, 9, 2),
    (9, 1, 2), (3, 3, 5), (2, 2, 1), (12, 12, 1), (1, 60, 3), (60, 2, 3), (5, 5, 5), (31, 1, 4),
    (10, 9, 9),
]  # fmt: skip


def reference(columns, rows, length, misere):
    spec = f"connect_four(columns={columns},rows={rows},x_in_row={length})"
    return pyspiel.load_game(f"misere(game={spec})" if misere else spec)


def replay(board, line, seen, depth: int):
    seen[0] = board.follow(line, depth)
    seen[1] = board.legal()
    return board.value()


@pytest.mark.parametrize("misere", [False, True])
@pytest.mark.parametrize(("columns", "rows", "length"), SIZES)
def test_states_and_boards_agree_with_openspiel_move_for_move(columns, rows, length, misere):
    game = ConnectFour(columns=columns, rows=rows, x_in_row=length, misere=misere)
    board, rng = Searchable(game).new_board(), random.Random(columns * rows)
    line, seen = np.zeros(columns * rows, np.int64), np.zeros(2, np.int64)
    follow = join(replay, board, line, seen)
    for _ in range(5 if columns * rows > 500 else 25):
        ours, theirs = game.new_initial_state(), reference(columns, rows, length, misere)
        theirs, depth = theirs.new_initial_state(), 0
        while not theirs.is_terminal():
            if depth == 0 or rng.random() < 0.1:
                board.load(ours, 0, np.inf)
                depth = 0
            line[depth] = action = rng.choice(theirs.legal_actions())
            depth += 1
            ours.apply_action(action)
            theirs.apply_action(action)
            value = follow(depth)
            assert ours.current_player() == seen[0] == theirs.current_player()
            assert ours.legal_actions() == theirs.legal_actions()
            if seen[0] != OVER:
                assert board.moves[: seen[1]].tolist() == theirs.legal_actions()
        assert ours.returns() == theirs.returns() == [2 * value - 1, 1 - 2 * value]
        assert str(ours) == str(theirs)


def mean_rollout(board, line, count: int):
    total = 0.0
    for _ in range(count):
        board.follow(line, 0)
        total += board.rollout()
    return total / count


@pytest.mark.parametrize("misere", [False, True])
@pytest.mark.parametrize("size", [(7, 6, 4), (4, 4, 4), (15, 6, 5)])
def test_rollouts_have_the_mean_of_openspiels(size, misere):
    theirs = reference(*size, misere)
    state = theirs.new_initial_state()
    for action in (1, 1, 1, 2, 1):
        state.apply_action(action)
    evaluator = pyspiel.RandomRolloutEvaluator(10_000, 1)
    bot = pyspiel.MCTSBot(theirs, evaluator, 0, 1, 1, False, 1, False)
    expected = 0.5 - bot.mcts_search(state).total_reward / 2

    twin = Searchable(theirs)
    board = twin.new_board()
    board.load(twin.state(state), 1, np.inf)
    assert join(mean_rollout, board, np.zeros(1, np.int64))(100_000) == pytest.approx(
        expected, abs=0.02
    )


def test_a_diagonal_is_found_and_marked():
    state = load_game("connect_four(columns=5,rows=4)").new_initial_state()
    play_moves(state, "1,2,2,3,3,4,3,4,4,1,4")
    assert str(state).split() == [
        "...x.",
        "..xx.",
        "oxxo.",
        "xooo.",
    ]
    assert state.winning_cells() == {(0, 0), (1, 1), (2, 2), (3, 3)}


def test_a_picture_gives_back_its_position():
    game = ConnectFour(columns=5, rows=3)
    state = game.new_initial_state()
    play_moves(state, "1 1 1 5 2")
    assert state_from_picture(game, str(state), 1).stones == state.stones


@pytest.mark.parametrize("action", [-1, 2, 0])
def test_an_illegal_move_is_an_error_and_changes_nothing(action):
    state = ConnectFour(columns=2, rows=1).new_initial_state()
    state.apply_action(0)
    with pytest.raises(IllegalMoveError):
        state.apply_action(action)
    assert state.history() == [0]
