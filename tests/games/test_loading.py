import pickle

import numpy as np
import pyspiel
import pytest
import toy_games
from toy_games import Nim, NimState, TreeGame, after

from plywise.core.jit import is_compiled
from plywise.games import ConnectFour, GameError, SpecError, check_game, load_game
from plywise.games.cursors.native import NativeCursor
from plywise.games.cursors.python import PythonCursor
from plywise.games.cursors.searchable import Searchable
from plywise.games.evaluators.native_rollouts import NativeRollouts
from plywise.games.evaluators.rollouts import RandomRollouts
from plywise.games.spiel.catalogue import supported_games

OTHERS = [
    "connect_four",
    "connect_four(columns=15,rows=6,x_in_row=5,misere=true)",
    "pearl(depth=64)",
    "openspiel:connect_four",
    "misere(game=tic_tac_toe)",
    "python_tic_tac_toe",
    "go(board_size=5, komi=4)",
    f"{toy_games.__file__}:Nim(stones=7)",
    "toy_games:TreeGame",
]


@pytest.mark.parametrize("spec", [*supported_games(), *OTHERS])
def test_every_game_keeps_the_protocol(spec):
    check_game(spec, games=2, max_moves=150)


def test_openspiel_offers_the_expected_games():
    assert len([name for name in supported_games() if not name.startswith("python_")]) >= 37


@pytest.mark.parametrize(
    ("spec", "error", "words"),
    [
        ("kuhn_poker", GameError, "hidden information"),
        ("oshi_zumo", GameError, "simultaneously"),
        ("catch", GameError, "1 player, not two"),
        ("pig(players=3)", GameError, "3 players"),
        ("conect_four", SpecError, "Did you mean 'connect_four'"),
        ("hex(boardsize=7)", SpecError, "Did you mean 'board_size'"),
        ("hex(board_size=big)", SpecError, "must be a whole number"),
        ("hex(board_size=0)", SpecError, "from 1 to 100"),
        ("openspiel:connect_four(columns=10000)", SpecError, "from 1 to 100"),
        ("connect_four(colums=7)", SpecError, "Did you mean 'columns'"),
        ("connect_four(columns=10000)", SpecError, "less than or equal to 60"),
        ("connect_four(rows=true)", SpecError, "should be a number"),
        ("pearl(p=nan)", SpecError, "finite"),
        ("missing.py:Game", SpecError, "no file"),
        ("toy_games:Nimm", SpecError, "Did you mean 'Nim'"),
        ("toy_games:Nim(stone=1)", SpecError, "Did you mean 'stones'"),
        ("no_such_module:Game", SpecError, "Cannot import"),
        ("collections:OrderedDict", GameError, "not a game"),
    ],
)
def test_a_refusal_names_its_reason(spec, error, words, capfd):
    with pytest.raises(error, match=words):
        load_game(spec)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("spec", "compiled"),
    [
        (" Connect_Four ( Columns = 4, Rows = 5 ) ", True),
        ("misere(game=connect_four(columns=15,x_in_row=5))", True),
        ("openspiel:connect_four", False),
        ("hex", True),
        ("openspiel:hex", False),
        ("shogi", False),
    ],
)
def test_a_game_with_a_twin_is_compiled_unless_openspiels_rules_are_asked_for(spec, compiled):
    game = pickle.loads(pickle.dumps(load_game(spec)))
    assert is_compiled(Searchable(game).new_cursor()) == compiled


def test_a_subclass_is_searched_by_its_own_rules():
    class Variant(ConnectFour):
        pass

    assert not is_compiled(Searchable(Variant()).new_cursor())


@pytest.mark.parametrize(
    ("spec", "moves"),
    [("tic_tac_toe", [4]), ("tic_tac_toe", [4, 1]), ("pig(winscore=10)", [0])],
)
def test_openspiels_rollouts_equal_those_played_in_python(spec, moves):
    game, means = pyspiel.load_game(spec), []
    state = after(game.new_initial_state(), *moves)
    pairs = (NativeCursor(game), NativeRollouts(game)), (PythonCursor(game), RandomRollouts())
    for cursor, evaluator in pairs:
        cursor.load(state, np.inf)
        evaluator.start(cursor, state, 1)
        values = [(cursor.follow(np.zeros(0), 0), evaluator.value(cursor))[1] for _ in range(4000)]
        assert set(values) <= {0, 0.5, 1}
        means.append(np.mean(values))
    assert means[0] == pytest.approx(means[1], abs=0.04)


@pytest.mark.parametrize(
    ("method", "fault", "words"),
    [
        ("clone", lambda self: self, "changed the original"),
        ("current_player", lambda self: 2, "must be 0 or 1"),
        ("legal_actions", lambda self: [], "is empty"),
        ("legal_actions", lambda self: [1, 1], "twice"),
        ("legal_actions", lambda self: ["one"], "integers"),
        ("returns", lambda self: [5, -5], "min_utility"),
        ("returns", lambda self: [self.player, self.player], "one sum"),
        ("apply_action", lambda self, action: 1 / 0, "ZeroDivisionError"),
        ("is_terminal", None, "lacks the methods is_terminal"),
    ],
)
def test_the_check_finds_a_broken_game(monkeypatch, method, fault, words):
    monkeypatch.setattr(NimState, method, fault)
    with pytest.raises(GameError, match=words):
        check_game(Nim())


def test_the_check_finds_odds_that_do_not_sum_to_one():
    with pytest.raises(GameError, match="sum to 1"):
        check_game(TreeGame(["chance", (0.5, 1), (0.4, -1)]))
