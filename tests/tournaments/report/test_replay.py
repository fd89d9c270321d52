from plywise.games import load_game
from plywise.games.views.notation import play_moves
from plywise.tournaments.report.replay import MAX_REPLAYS, replays


def record(game="tic_tac_toe", moves=(), **fields):
    usual = {"players": ["a", "b"], "returns": [1, -1], "termination": "normal"}
    return {**usual, "game": game, "moves": list(moves), **fields}


def rows_at_the_end(board):
    cells = {}
    for places, kinds, *_ in board["frames"]:
        cells |= dict(zip(places, kinds, strict=True))
    text = "".join(board["kinds"][cells[place]]["text"] for place in sorted(cells))
    return [text[at : at + board["columns"]] for at in range(0, len(text), board["columns"])]


def test_the_frames_add_up_to_the_final_position():
    state = load_game("go(board_size=3)").new_initial_state()
    [replay] = replays([record("go(board_size=3)", play_moves(state, "a2 a1 b1 pass"))])
    assert replay["names"] == ["a2", "a1", "b1", "pass"]
    assert rows_at_the_end(replay["board"]) == ["...", "x..", ".x."]


def test_a_replay_starts_from_its_position():
    fen = "4k3/8/8/8/8/8/4P3/4K3 w - - 0 1"
    moves = play_moves(load_game("chess").new_initial_state(fen), "e4")
    [replay] = replays([record("chess", moves, position=fen)])
    assert "".join(rows_at_the_end(replay["board"])).replace(".", "") == "kPK"


def test_rare_results_and_endings_are_among_the_replays():
    rare = [record(returns=[0, 0]), record(termination="resignation"), record(players=["a", "c"])]
    chosen = replays([record()] * 2 * MAX_REPLAYS + rare)
    assert len(chosen) == MAX_REPLAYS
    for replay, wanted in zip(chosen[-3:], rare, strict=True):
        assert {key: replay[key] for key in wanted} == wanted


def test_users_code_is_not_run_and_moves_that_do_not_fit_stay_numbers(tmp_path):
    (tmp_path / "game.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    chosen = replays([record(f"{tmp_path}/game.py:Game", [4, 4]), record(moves=[4, 4])])
    assert [(replay["names"], "board" in replay) for replay in chosen] == [(["4", "4"], False)] * 2
    assert not (tmp_path / "ran").exists()
