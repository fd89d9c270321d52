import contextlib
import random

import chess.pgn
import chess.variant
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plywise.games import GameError, PlywiseError, load_game
from plywise.games.records.openings import MAX_OPENING_LENGTH, Opening, read_openings
from plywise.games.records.positions import start_state
from plywise.games.views.notation import play_moves

FEN = "4k3/8/8/8/8/8/4P3/4K2R w K - 0 1"
PGN = f"""% saved by hand
[Event "A \\"quoted\\" [name]"]
[White "O"Kelly, Albéric"]

{{Before; [it "all"]
1. d4}} 1.e4 $1 e5!? (1...c5 (1...e6) 2. Nf3) 2. Ng1-f3 ; to the end (
2... Nbc6 3 ♗b5 += a6 4. 0-0 1/2-1/2
[Event "?"]
[SetUp "1"]
[FEN "{FEN}"]
1. e2e4
[Event "No result above"]

1. d4 *
"""


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_pgn_gives_each_main_line(read, encoding, newline):
    assert read(PGN.replace("\n", newline), encoding=encoding) == [
        Opening(None, "e4 e5 Nf3 Nc6 Bb5 a6 O-O"),
        Opening(FEN, "e4"),
        Opening(None, "d4"),
    ]


@pytest.mark.parametrize(
    ("game", "text", "moves"),
    [
        ("chess", "# two\n\n1. e4 e5 2.Nf3 # fine\ne2e4,e7e5,g1f3", ["e4 e5 Nf3"] * 2),
        ("chess", f"position fen {FEN} moves e1g1\nstartpos moves d2d4", ["O-O", "d4"]),
        ("othello", "F5D6c3\n1. f5 2. d6", ["f5, d6, c3", "f5, d6"]),
        ("go(board_size=9)", "J9 pass\nB e5, W c3", ["B j9, W PASS", "B e5, W c3"]),
        ("connect_four", '4453\n"4,4"\n#0 #1', ["4453", "4,4", "#0 #1"]),
    ],
)
def test_a_line_is_a_list_of_moves(read, game, text, moves):
    assert [opening.moves for opening in read(text, game)] == moves


def test_epd_keeps_its_counters_and_ignores_its_other_operations(read):
    [opening] = read(f'{FEN[:-4]} bm e4; id "two moves #1"; hmvc 3; fmvn 9;')
    assert str(start_state(load_game("chess"), opening.position)) == f"{FEN[:-4]} 3 9"


@pytest.mark.parametrize("variant", ["chess", "crazyhouse", "antichess"])
def test_what_python_chess_writes_leads_to_its_position(read, variant):
    rng, game = random.Random(0), load_game(variant)
    for _ in range(4):
        board = chess.variant.find_variant(variant)()
        while len(board.move_stack) < 90 and not board.is_game_over(claim_draw=False):
            board.push(rng.choice(list(board.legal_moves)))
        board.pop()
        written = chess.pgn.Game.from_board(board)
        uci = " ".join(move.uci() for move in board.move_stack)
        ends = set()
        for [opening] in (
            read(str(written), variant),
            read(uci, variant),
            read(board.fen(), variant),
        ):
            state = start_state(game, opening.position)
            play_moves(state, opening.moves)
            ends.add(tuple(str(state).split()[:3]))
        assert len(ends) == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("e4\ne4 e4", "line 2: Move 2: 'e4' is not a legal move"),
        ("f3 e5 g4 Qh4#", "line 1: The game is over"),
        ("Nf3 a6 d3 a5 Nd2", "could be"),
        ('[Event "x"]\n1. e4 {oops', "line 2: this {"),
        ('[Event "x"]\n1. e4 (1. d4\n[Event "y"]', "line 3: a variation"),
        ("# nothing", "no openings"),
        ("e4 " * MAX_OPENING_LENGTH, "20,000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_file_is_refused_with_its_line(read, text, words):
    with pytest.raises(PlywiseError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("game", "text", "words"),
    [
        ("chess", "4k3/8/8/8/8/8/8/4K1R w - - 0 1", "rank 1"),
        ("chess", "8/8/8/8/8/8/8/4K2R w - - 0 1", "one king"),
        ("chess", "4k2R/8/8/8/8/8/8/4K3 w - - 0 1", "in check"),
        ("chess", "4k3/8/8/8/8/8/8/4KR2 w K - 0 1", "castling right K"),
        ("chess", "4k3/8/8/8/8/8/8/4K2R w - e6 0 1", "passed e6"),
        ("chess", "P3k3/8/8/8/8/8/8/4K3 w - - 0 1", "pawn"),
        ("chess", "7k/5Q2/6K1/8/8/8/8/8 b - - 0 1", "over"),
        ("chess", "x" * 10_001, "10,000"),
        ("clobber(rows=2,columns=2)", "0xo", "4 cells"),
        ("dots_and_boxes", "garbage", "12 lines"),
        ("dots_and_boxes", "101000110000", "closed"),
        ("shogi", "9/9/9/9/9/9/9/9/4K4 b Pp 1", "one king"),
        ("tic_tac_toe", "x........", "as JSON"),
        *((game, "98", "takes none") for game in ("breakthrough", "go", "hex", "pearl")),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_position_is_refused_with_its_fault(game, text, words, capfd):
    with pytest.raises(GameError, match=words):
        start_state(load_game(game), text)
    assert not capfd.readouterr().err


def test_a_users_game_reads_its_own_positions():
    class Game:
        def new_initial_state(self, text="3"):
            return load_game(f"hex(board_size={int(text)})").new_initial_state()

    assert len(start_state(Game(), "2").legal_actions()) == 4
    with pytest.raises(GameError, match="invalid literal"):
        start_state(Game(), "many")


def test_a_position_is_refused_for_check_exactly_when_python_chess_sees_one():
    rng, game = random.Random(0), load_game("chess")
    for _ in range(400):
        board = chess.Board.empty()
        for symbol, square in zip("KkQrBnPpRN", rng.sample(range(8, 56), 10), strict=True):
            board.set_piece_at(square, chess.Piece.from_symbol(symbol))
        board.turn = rng.random() < 0.5
        try:
            start_state(game, board.fen())
            refused = False
        except GameError as error:
            refused = "in check" in str(error)
        assert refused == board.was_into_check()


SAMPLES = {
    "chess": PGN,
    "chess(chess960=true)": "1r2k2r/8/8/3pP3/8/8/8/R3K2R w HAhb d6 0 2 moves e1h1",
    "crazyhouse": "r3k3/8/8/8/8/8/8/Q~3K2R[Qnp] w Kq - 0 1 moves Q@e4",
    "antichess": "8/P7/8/8/8/8/7p/k7 w - - 0 1 moves a8=K",
    "shogi": "4k4/9/9/9/4+P4/9/9/9/4K4 b 2Pr 1",
    "clobber(rows=2,columns=3)": "0oxoxo.",
    "tic_tac_toe": '{"board":["x",".",".",".",".",".",".",".","."],"current_player":"o"}',
    "othello": "f5d6c3",
    "go(board_size=5)": "(;GM[1]SZ[5]AB[aa:ab]AW[ee]C[\\]];W[cc](;B[])(;B[dd]))",
    "connect_four": 'name,moves\n"a, b","4,4"\nc,3 5',
}


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=60)
@given(st.data())
def test_any_file_gives_playable_openings_or_a_plain_message(name, tmp_path_factory, data):
    text, game = SAMPLES[name], load_game(name)
    path = tmp_path_factory.getbasetemp() / "book"
    path.write_text(text, encoding="utf-8")
    assert read_openings(path, game)
    for _ in range(data.draw(st.integers(1, 3))):
        start, cut = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 3))
        new = data.draw(st.text(SAMPLES[name], max_size=3) | st.text(max_size=2))
        text = text[:start] + new + text[start + cut :]
    path.write_text(text, encoding="utf-8")
    openings = []
    with contextlib.suppress(PlywiseError):
        openings = read_openings(path, game)
    for opening in openings:
        state = start_state(game, opening.position)
        play_moves(state, opening.moves)
        assert [state.child(action) for action in state.legal_actions()]
