import io
import json
import random

import chess.pgn
import pytest
from engines import random_states
from sgfmill import sgf

from plywise.cli.saved_games import SavedGame, load, save
from plywise.games import PlywiseError, load_game
from plywise.games.records.positions import start_state

AGENT = 'gtp(command="a\\b [é] ;)")'
SETTINGS = {"agent": AGENT, "seconds": 0.5, "rollouts": None, "seed": 7, "player": 1}


def game_in_progress(name):
    *_, history = (
        state.history() for state in random_states(load_game(name), random.Random(0), 12)
    )
    return SavedGame(game=name, moves=history, **SETTINGS)


def state_of(saved):
    state = start_state(load_game(saved.game), saved.position)
    for action in saved.moves:
        state.apply_action(action)
    return state


@pytest.mark.parametrize("name", ["chess", "chess(chess960=true)", "antichess", "crazyhouse"])
def test_pgn_is_read_by_python_chess_and_by_load(name, tmp_path):
    saved = game_in_progress(name)
    path = save(saved, str(tmp_path / "x.PGN"))
    theirs = chess.pgn.read_game(io.StringIO(path.read_text(encoding="utf-8")))
    assert not theirs.errors and theirs.headers["Result"] == "*"
    assert str(state_of(saved)).startswith(theirs.end().board().board_fen())
    loaded = load(path, {})
    assert str(state_of(loaded)) == str(state_of(saved))
    assert loaded.model_dump(include={"game", *SETTINGS}) == {"game": name, **SETTINGS}


@pytest.mark.parametrize(
    "name", ["go(board_size=9)", "go(handicap=3)", "hex(board_size=27,swap=true)", "othello"]
)
def test_sgf_is_read_by_load_and_may_be_saved_over(name, tmp_path):
    saved = game_in_progress(name)
    for _ in range(2):
        path = save(saved, str(tmp_path / "x.sgf"))
    assert load(path, {}) == saved
    if name.startswith("go"):
        theirs = sgf.Sgf_game.from_bytes(path.read_bytes())
        points = [node.get_move()[1] for node in theirs.get_main_sequence()[1:]]
        assert points == [divmod(action, theirs.size) for action in saved.moves]
        assert theirs.get_player_name("b") == AGENT and not theirs.root.has_property("RE")


@pytest.mark.parametrize("name", ["x.pgn", "x.sgf"])
def test_json_under_the_name_of_a_record_still_loads(name, tmp_path):
    saved = game_in_progress("connect_four")
    (tmp_path / name).write_text(json.dumps({"format_version": 1, **saved.model_dump()}))
    assert load(tmp_path / name, {}) == saved
    with pytest.raises(PlywiseError, match=r"is for .* Save this game as \.json"):
        save(saved, str(tmp_path / name))


@pytest.mark.parametrize(
    ("name", "text", "game", "moves", "player"),
    [
        ("x.pgn", "1. e4 e5 *", "chess(chess960=false)", 2, 1),
        ("x.txt", '[Variant "Antichess"] 1. e4', "antichess()", 1, 0),
        ("x.sgf", "(;SZ[9]KM[5.5];B[ee])", "go(board_size=9,komi=5.5)", 1, 1),
        ("x.sgf", "(;GM[11]SZ[5];B[b1];W[swap-pieces])", "hex(board_size=5,swap=true)", 2, 0),
    ],
)
def test_another_programs_record_is_continued_but_never_replaced(
    name, text, game, moves, player, tmp_path
):
    (path := tmp_path / name).write_text(text)
    loaded = load(path, SETTINGS)
    assert load_game(loaded.game).get_parameters() == load_game(game).get_parameters()
    assert (len(loaded.moves), loaded.player) == (moves, player)
    with pytest.raises(PlywiseError, match="exists and is not a saved game"):
        save(loaded, str(path))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1. e4 * 1. d4 *", "several games"),
        ("", "no game"),
        ("1. e4 e4", "line 1: Move 2"),
        ('[Variant "Atomic"] 1. e4', "'Atomic'"),
        ('[Plywise "[]"] 1. e4', "does not name a game"),
    ],
)
def test_a_bad_record_is_refused_with_its_cause(text, words, tmp_path):
    (tmp_path / "x.pgn").write_text(text)
    with pytest.raises(PlywiseError, match=words):
        load(tmp_path / "x.pgn", SETTINGS)
