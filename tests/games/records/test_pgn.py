"""PGN, FEN and EPD in every spelling, against python-chess."""

import io
import random
import subprocess

import chess.pgn
import pytest
from engines import needs, program, random_states

from plywise.games import PlywiseError, load_game
from plywise.games.records.base import dialect_of
from plywise.games.records.positions import start_state
from plywise.games.views.notation import play_moves

FEN = "4k3/8/8/8/8/8/4P3/4K2R w K -"
SHUFFLED = "chess(chess960=true)"


def state_after(opening, game="chess"):
    state = start_state(load_game(game), opening.position)
    play_moves(state, opening.moves)
    return state


@pytest.mark.parametrize(
    "moves",
    [
        "1. e4 {best by test} 1. ... e5 2. Nf3 {main} 2. ... Nc6 *",
        "1 . e4 1 ... e5 2\n.\nNf3 2 . . . Nc6 1/2-1/2",
        "1. e4 1. e5 2. Nf3 2. Nc6 *",
        "1. e4\n1. e5 2 Nf3 2 Nc6 0-1",
        "e4\ve5\tNf3!?Nc6*",
        "1{a}.e4$1(1.d4 -- 2.c4)e5(1...Z0)2.Nf3;}\n%2... d6\nNc6{;[%clk 0:01:00]\n\n[x]}1-0",
        "1. e4 +/- e5 = 2. Nf3 <reserved> Nc6 *",
    ],
)
def test_every_spelling_of_the_moves_gives_the_main_line(read, moves):
    text = f'[Event "x"]\n\n{moves}\n\n'
    assert [opening.moves for opening in read(text * 2)] == ["e4 e5 Nf3 Nc6"] * 2
    theirs = chess.pgn.read_game(io.StringIO(text))
    assert [node.san() for node in theirs.mainline()] == ["e4", "e5", "Nf3", "Nc6"]


def test_tags_may_share_a_line_span_lines_or_come_twice(read):
    text = f'[Event "a"][Note "b"] [Note "c"]\n[\nFEN\n"{FEN} 0 1"\n]1. e4 *'
    assert read(text) == [(f"{FEN} 0 1", "e4")]


def test_games_with_neither_tags_nor_results_begin_at_their_first_number(read):
    openings = read("1. e4\n1. d4 d5 1. c4", name="book.pgn")
    assert [opening.moves for opening in openings] == ["e4", "d4 d5", "c4"]


def test_moves_that_are_numbers_are_not_taken_for_move_numbers(read):
    assert read('[Event "x"] 1. 4 4 2. 1 5 *', "connect_four") == [(None, "4 4 1 5")]


@pytest.mark.parametrize("null", ["--", "Z0", "0000", "@@@@"])
def test_a_null_move_in_the_main_line_is_refused_by_name(read, null):
    with pytest.raises(PlywiseError, match=f"line 2: Move 4: {null} is a null move"):
        read(f'1. e4 *\n[Event "x"]\n1. d4 e6 2. c4 {null} 3. d5 *')


@pytest.mark.parametrize(
    ("variant", "games"),
    [
        ("Standard", ["chess", SHUFFLED]),
        ("From Position", ["chess", SHUFFLED, "antichess", "crazyhouse"]),
        ("Chess960", [SHUFFLED]),
        ("fischerandom", [SHUFFLED]),
        ("Antichess", ["antichess"]),
        ("Crazyhouse", ["crazyhouse"]),
        ("Atomic", []),
        ("atomic960", []),
    ],
)
def test_a_variant_tag_must_fit_the_game(read, variant, games):
    text = f'[Variant "{variant}"]\n\n1. e4 e5 *'
    for game in "chess", SHUFFLED, "antichess", "crazyhouse":
        if game in games:
            [opening] = read(text, game)
            assert "/4p3/4P3/8/PPPP1PPP/RNBQKBNR" in str(state_after(opening, game))
        else:
            with pytest.raises(PlywiseError, match=f"line 1: Its Variant is '{variant}'"):
                read(text, game)


@pytest.mark.parametrize(
    "operations",
    [
        "noop;",
        'c0 "hmvc 9; two moves # or // so"; hmvc 3;',
        'id "a \\" fmvn 5;"; fmvn 12; pv e4 Kd7;',
        "bm e4;hmvc 3;fmvn 7",
        'c0 "best moves here";',
    ],
)
def test_epd_operations_give_the_counters_that_python_chess_reads(read, operations):
    board, _ = chess.Board.from_epd(f"{FEN} {operations}")
    [opening] = read(f"{FEN} {operations}")
    assert str(state_after(opening)) == board.fen()


def test_chess960_has_the_same_moves_in_both_kinds_of_fen(read):
    rng = random.Random(0)
    boards = [chess.Board("rr2k1rr/8/8/8/8/8/8/RR2K1RR w GBha - 0 1", chess960=True)]
    for _ in range(20):
        boards.append(board := chess.Board.from_chess960_pos(rng.randrange(960)))
        for square in chess.SquareSet(board.knights | board.bishops | board.queens):
            board.remove_piece_at(square)
        board.push(rng.choice(list(board.legal_moves)))
    for write in chess.Board.fen, chess.Board.shredder_fen, chess.Board.epd:
        openings = read("\n".join(map(write, boards)), SHUFFLED)
        for board, opening in zip(boards, openings, strict=True):
            state = state_after(opening, SHUFFLED)
            assert str(state).split()[2] == board.shredder_fen().split()[2]
            names = {state.action_to_string(action) for action in state.legal_actions()}
            assert names == set(map(board.san, board.legal_moves))


def test_a_chess960_position_in_plain_chess_is_refused_with_the_remedy(read):
    with pytest.raises(PlywiseError, match=r"line 1: .*chess960=true"):
        read(chess.Board.from_chess960_pos(0).fen())


@needs("fairy-stockfish")
@pytest.mark.parametrize("name", ["shogi", "clobber", "clobber(rows=6,columns=5)"])
def test_a_position_as_a_real_engine_writes_it_is_the_one_its_moves_lead_to(read, name):
    game = load_game(name)
    dialect, ours, moves = dialect_of(game), [], []
    script = [f"setoption name {key} value {v[0]}" for key, v in dialect.uci_options().items()]
    before = game.new_initial_state()
    start = dialect.uci_position(before)
    for state in random_states(game, random.Random(1), 100):
        moves += [dialect.uci_move(before, action) for action in state.history()[-1:]]
        before = state.clone()
        ours.append(str(state).split()[:3] if name == "shogi" else str(state))
        script += [f"position {start} moves {' '.join(moves)}", "d"]
    output = subprocess.check_output([program("fairy-stockfish")], input="\n".join(script).encode())
    fens = [line[5:] for line in output.decode().splitlines() if line.startswith("Fen: ")]
    states = [state_after(opening, name) for opening in read("\n".join(fens), name)]
    assert [str(s).split()[:3] if name == "shogi" else str(s) for s in states] == ours


def test_shogi_and_xiangqi_take_an_engines_moves(read):
    [theirs, own] = read("startpos moves c3c4 g7g6 b2h8+\n7g7f 3c3d 8h2b+", "shogi")
    assert str(state_after(theirs, "shogi")) == str(state_after(own, "shogi"))
    start = "rnbakabnr/9/1c5c1/p1p1p1p1p/9/9/P1P1P1P1P/1C5C1/9/RNBAKABNR w - - 0 1"
    [opening] = read(f"{start} moves h3e3 h10g8", "xiangqi")
    rows = str(state_after(opening, "xiangqi")).split()
    assert (rows[2], rows[7]) == (".c....hc.", ".C..C....")
