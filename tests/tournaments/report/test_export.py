import io
import random

import chess.pgn
import pytest
from running import plywise
from sgfmill import sgf, sgf_grammar, sgf_moves

from plywise.games import PlywiseError, load_game
from plywise.games.records.positions import start_state
from plywise.games.views.notation import play_moves
from plywise.tournaments import Tournament
from plywise.tournaments.report.export import export_games

LABELS = ['é"] [Result "0-1', "a\\];B[aa]"]


def record(name, seed=0, position=None, opening="", most=600, **fields):
    """A random game as a tournament stores it."""
    rng, state = random.Random(seed), start_state(load_game(name), position)
    play_moves(state, opening)
    while not state.is_terminal() and len(state.history()) < most:
        state.apply_action(rng.choice(state.legal_actions()))
    return {
        "id": "x",
        "game": name,
        "budget": "1s",
        "pair": seed,
        "players": LABELS,
        "position": position,
        "moves": state.history(),
        "returns": state.returns(),
        "termination": "normal" if state.is_terminal() else "move_limit",
        **fields,
    }


def read_pgn(stored):
    [text] = export_games([stored], "pgn")
    stream = io.StringIO(text)
    game = chess.pgn.read_game(stream)
    assert not game.errors and chess.pgn.read_game(stream) is None
    return game, text


@pytest.mark.parametrize(
    ("name", "position"),
    [
        *((name, None) for name in ("chess", "chess(chess960=true)", "antichess", "crazyhouse")),
        ("chess", "r3k3/7P/8/8/8/8/8/4K2R b Kq - 3 20"),
        ("crazyhouse", "r3k3/8/8/8/8/8/8/Q~3K2R[Qnp] w Kq - 0 1"),
    ],
)
def test_python_chess_replays_each_game_to_its_result(name, position):
    for seed in range(3):
        stored = record(name, seed, position)
        game, text = read_pgn(stored)
        board, written = game.board(), text.partition("\n\n")[2].split()
        for move in game.mainline_moves():
            san = board.san(move).replace("@", "P@" if move.drop == chess.PAWN else "@")
            assert (san.rstrip("#") if name == "antichess" else san) in written
            board.push(move)
        in_comment = len(game.comment.partition(",")[0].split()[1:])
        assert in_comment + len(board.move_stack) == len(stored["moves"]) - ("960" in name)
        result = {1: "1-0", 0: "1/2-1/2", -1: "0-1"}[stored["returns"][1]]
        assert game.headers["Result"] == result
        if stored["termination"] == "normal":
            assert board.result(claim_draw=True) == result


def test_antichess_is_exported_from_after_a_move_that_readers_would_refuse():
    game, _ = read_pgn(record("antichess", 0, "7k/8/8/8/6p1/8/5P2/K7 w - - 0 1", "f4 Kh7"))
    assert game.comment.startswith("After f4 Kh7")
    assert game.end().board().result(claim_draw=True) == game.headers["Result"]


def test_pgn_says_how_a_game_ended_and_keeps_labels_and_reasons_as_text():
    reason = '} 1-0\n\n[Event "x"] ' + "%% " * 60
    game, text = read_pgn(
        record("chess", most=3, termination="time", returns=[1, -1], reason=reason)
    )
    assert (game.headers["Result"], game.headers["Termination"]) == ("0-1", "time forfeit")
    assert game.end().comment.startswith("White lost on time")
    assert '[Black "é\\"] [Result \\"0-1"]\n' in text and '[White "a\\\\];B[aa]"]\n' in text


@pytest.mark.parametrize("name", ["go(board_size=5,komi=2)", "go(board_size=9)", "go(handicap=3)"])
def test_sgfmill_replays_each_game_of_go_to_its_score(name):
    records = [record(name, seed, most=800) for seed in range(4)]
    trees = sgf_grammar.parse_sgf_collection("".join(export_games(records)).encode())
    for stored, tree in zip(records, trees, strict=True):
        game = sgf.Sgf_game.from_coarse_game_tree(tree)
        board, moves = sgf_moves.get_setup_and_moves(game)
        for (colour, point), action in zip(moves, stored["moves"], strict=True):
            assert (point or (board.side, 0)) == divmod(action, board.side)
            if point:
                board.play(*point, colour)
        assert [game.get_player_name(colour) for colour in "bw"] == LABELS
        assert game.get_winner() == {1: "b", 0: None, -1: "w"}[stored["returns"][0]]
        if game.get_winner():
            lead = board.area_score() - game.get_komi() - (game.get_handicap() or 0)
            assert game.root.get("RE") == f"{'WB'[lead > 0]}+{abs(lead):g}"


@pytest.mark.parametrize("name", ["hex(board_size=10)", "hex(num_cols=3,num_rows=5)", "othello"])
def test_other_games_in_sgf_replay_by_the_names_of_their_moves(name):
    for seed in range(10):
        stored, state = record(name, seed), load_game(name).new_initial_state()
        [text] = export_games([stored], "SGF")
        root, *nodes = sgf_grammar.parse_sgf_game(text.encode()).sequence
        for [(colour, [point])] in (node.items() for node in nodes):
            if state.current_player() != "BW".index(colour):
                play_moves(state, "pass")
            column, row = point.decode()[0], point.decode()[1:]
            play_moves(state, column + (row if row.isdigit() else str(ord(row) - 96)))
        assert state.history() == stored["moves"]
        assert root["RE"][0].decode()[0] == {1: "B", 0: "0", -1: "W"}[stored["returns"][0]]


@pytest.mark.parametrize(
    ("termination", "result"), [("resignation", "W+R"), ("time", "W+T"), ("crash", "W+F")]
)
def test_sgf_says_how_a_game_ended(termination, result):
    [text] = export_games([record("go", most=2, termination=termination, returns=[-1, 1])])
    root = sgf.Sgf_game.from_string(text).root
    assert root.get("RE") == result and root.get("GC").startswith("Black")


def test_other_games_are_left_out_with_a_warning_and_users_code_never_runs(tmp_path, caplog):
    (tmp_path / "trap.py").write_text("raise SystemExit")
    others = [record("nim"), {**record("nim"), "game": f"{tmp_path}/trap.py:Game"}]
    assert len(list(export_games([*others, record("hex")]))) == 1
    assert caplog.text.count("Left out 1 game") == 2
    with pytest.raises(PlywiseError, match="PGN is for antichess, chess and crazyhouse"):
        list(export_games(others, "pgn"))
    with pytest.raises(PlywiseError, match="Move 2 of the game 'x' is not legal"):
        list(export_games([{**record("hex"), "moves": [0, 0]}]))


def test_the_command_prints_a_folders_games(tmp_path):
    agents = dict(zip(LABELS, ["random"] * 2, strict=True))
    Tournament("antichess", agents, games=2, rollouts=1, workers=1, out=tmp_path).run()
    stream = io.StringIO(plywise("export", tmp_path, "--format", "pgn").stdout)
    for game in chess.pgn.read_game(stream), chess.pgn.read_game(stream):
        assert game.end().board().result(claim_draw=True) == game.headers["Result"]
