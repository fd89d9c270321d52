import random

import numpy as np
import pyspiel
import pytest
from toy_games import after

from plywise.core.jit import join
from plywise.games import ConnectFour, IllegalMoveError, load_game
from plywise.games.cursors.searchable import Searchable
from plywise.games.evaluators.pair import Recipe, new_pair
from plywise.games.protocol import OVER
from plywise.games.views.notation import play_moves

SIZES = [
    (7, 6, 4), (4, 10, 3), (15, 15, 3), (15, 6, 5), (32, 32, 6), (9, 6, 4), (8, 7, 4), (1, 9, 2),
    (9, 1, 2), (3, 3, 5), (2, 2, 1), (12, 12, 1), (1, 60, 3), (60, 2, 3), (5, 5, 5), (31, 1, 4),
    (10, 9, 9),
]  # fmt: skip
VARIANTS = [(*size, bool(number % 2)) for number, size in enumerate(SIZES)]


def reference(columns, rows, length, misere):
    spec = f"connect_four(columns={columns},rows={rows},x_in_row={length})"
    return pyspiel.load_game(f"misere(game={spec})" if misere else spec)


def replay(cursor, line, seen, depth: int):
    seen[0] = cursor.follow(line, depth)
    seen[1] = cursor.list_moves()
    return cursor.result()


@pytest.mark.parametrize(("columns", "rows", "length", "misere"), VARIANTS)
def test_states_and_cursors_agree_with_openspiel_move_for_move(columns, rows, length, misere):
    game = ConnectFour(columns=columns, rows=rows, x_in_row=length, misere=misere)
    twin, rng = Searchable(game), random.Random(columns * rows)
    cursor = twin.new_cursor()
    line, seen = np.zeros(columns * rows, np.int64), np.zeros(2, np.int64)
    follow = join(replay, cursor, line, seen)
    for _ in range(5 if columns * rows > 500 else 25):
        ours, theirs = game.new_initial_state(), reference(columns, rows, length, misere)
        theirs, depth = theirs.new_initial_state(), 0
        while not theirs.is_terminal():
            if depth == 0 or rng.random() < 0.1:
                cursor.load(twin.state(ours), np.inf)
                depth = 0
            line[depth] = action = rng.choice(theirs.legal_actions())
            depth += 1
            ours.apply_action(action)
            theirs.apply_action(action)
            value = follow(depth)
            assert ours.current_player() == seen[0] == theirs.current_player()
            assert ours.legal_actions() == theirs.legal_actions()
            if seen[0] != OVER:
                assert cursor.moves[: seen[1]].tolist() == theirs.legal_actions()
        assert ours.returns() == theirs.returns() == [2 * value - 1, 1 - 2 * value]
        assert str(ours) == str(theirs)


def mean_rollout(cursor, evaluator, line, count: int):
    total = 0.0
    for _ in range(count):
        cursor.follow(line, 0)
        total += evaluator.value(cursor)
    return total / count


@pytest.mark.parametrize(
    ("size", "misere"), [((7, 6, 4), False), ((4, 10, 3), True), ((15, 6, 5), True)]
)
def test_rollouts_have_the_mean_of_openspiels(size, misere):
    theirs = reference(*size, misere)
    state = theirs.new_initial_state()
    for action in (1, 1, 2, 2, 1):
        state.apply_action(action)
    evaluator = pyspiel.RandomRolloutEvaluator(10_000, 1)
    bot = pyspiel.MCTSBot(theirs, evaluator, 0, 1, 1, False, 1, False)
    expected = 0.5 - bot.mcts_search(state).total_reward / 2

    twin = Searchable(theirs)
    pair = new_pair(twin, Recipe(leaves="random"))
    pair.load(twin.state(state), 1, np.inf)
    assert join(mean_rollout, *pair.parts, np.zeros(1, np.int64))(100_000) == pytest.approx(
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


def test_a_set_up_position_of_openspiels_is_searched_on_the_twin():
    game = pyspiel.load_game("connect_four")
    played = after(game.new_initial_state(), 0, 0, 0, 4, 1)
    twin = Searchable(game)
    set_up = twin.state(game.new_initial_state(played.to_dict()))
    assert set_up.position_key() == twin.state(played).position_key()


STATE_METHODS = [
    "is_chance_node",
    "is_player_node",
    "is_simultaneous_node",
    "is_initial_state",
    "move_number",
    "history_str",
    "num_players",
    "num_distinct_actions",
    "rewards",
    "returns",
    "to_string",
    "serialize",
    "legal_actions_mask",
]
BY_PLAYER = [
    "observation_tensor",
    "observation_string",
    "information_state_string",
    "player_return",
    "player_reward",
    "legal_actions",
    "legal_actions_mask",
]
GAME_METHODS = [
    "num_players",
    "num_distinct_actions",
    "max_game_length",
    "utility_sum",
    "max_chance_outcomes",
    "observation_tensor_shape",
    "observation_tensor_size",
    "policy_tensor_shape",
]


@pytest.mark.parametrize("size", [(7, 6, 4, False), (9, 8, 3, True)])
def test_openspiels_common_methods_give_openspiels_results(size):
    game = ConnectFour(**dict(zip(("columns", "rows", "x_in_row", "misere"), size, strict=True)))
    original, rng = reference(*size), random.Random(0)
    for name in GAME_METHODS:
        assert getattr(game, name)() == getattr(original, name)(), name
    ours, theirs = game.new_initial_state(), original.new_initial_state()
    while not ours.is_terminal():
        action, player = rng.choice(ours.legal_actions()), ours.current_player()
        name = theirs.action_to_string(player, action)
        assert (ours.action_to_string(player, action), ours.string_to_action(name)) == (
            name,
            action,
        )
        before, ours, theirs = ours, ours.child(action), theirs.child(action)
        for name in STATE_METHODS:
            assert getattr(ours, name)() == getattr(theirs, name)(), name
        for name in BY_PLAYER:
            for seat in (0, 1):
                assert getattr(ours, name)(seat) == getattr(theirs, name)(seat), name
        (undone := ours.clone()).undo_action(player, action)
        assert vars(undone) == vars(before)


@pytest.mark.parametrize("action", [-1, 2, 0])
def test_an_illegal_move_is_an_error_and_changes_nothing(action):
    state = ConnectFour(columns=2, rows=1).new_initial_state()
    state.apply_action(0)
    with pytest.raises(IllegalMoveError):
        state.apply_action(action)
    assert state.history() == [0]
