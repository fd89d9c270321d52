import chess
import pytest

from plywise.games import PlywiseError, load_game
from plywise.games.views.notation import play_moves

FEN = "4k3/8/8/8/8/8/4P3/4K2R w K - 0 1"


@pytest.mark.parametrize(
    "text",
    [
        'name,moves\nOpen Game,1. e4 e5\n"Sicilian, ""closed""\nvariation",1. e4 c5 2. Nc3',
        "sep=;\nMy book\n\nMoves;Name\ne4,e5;a\n;\n# b\nMoves;Name\ne4 c5 Nc3;b",
        "eco\tname\tpgn\nC20\tKing's Pawn\t1. e4 e5\nB23\tSicilian, Closed\t1. e4 c5 2. Nc3",
        "opening, moves\na, e4, e5\nb, e4, c5, Nc3",
        "#,move 1,move 2,move 3\n1,e4,e5\n2,e4,c5,Nc3",
        "moves\ne4,e5\ne4,c5,Nc3",
        "# name, moves\ne4\te5\t\ne4\tc5\tNc3",
        "sep=;\ne4;e5\ne4;c5;Nc3",
        '"e4","e5",""\n"e4";"c5";"Nc3"',
    ],
)
def test_a_table_gives_the_moves_of_a_plain_list(read, text):
    assert read(text) == read("e4 e5\ne4 c5 Nc3")


@pytest.mark.parametrize(
    ("game", "line"),
    [
        ("connect_four", "4,4,5"),
        ("tic_tac_toe", "x(1,1),o(0,0)"),
        ("go(board_size=9)", "B e5,W c3"),
        ("nim", "pile:2, take:1;,pile:3, take:2;"),
        ("checkers", "c3-d4,b6-a5"),
    ],
)
def test_tabs_serve_as_commas(read, game, line):
    clean, tabbed = (load_game(game).new_initial_state() for _ in range(2))
    [opening] = read(line.replace(",", "\t"), game)
    assert play_moves(tabbed, opening.moves) == play_moves(clean, line)


def test_a_position_in_a_table_is_where_the_moves_begin_unless_they_lead_there(read):
    board = chess.Board()
    board.push_san("e4")
    text = f"fen,uci\n{FEN},e2e4\n{board.epd()},e2e4\n{FEN},"
    assert read(text) == [(FEN, "e4"), (None, "e4"), (FEN, "")]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("e5,a", "'e5' is not a legal move"),
        ("#N/A,a", "is not a legal move"),
        ("e4,a,b", "more cells than the header's 2"),
        (",a", "neither moves nor a position"),
        ('"e4,a\nd4,b', "quotes do not pair up"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(read, row, words):
    with pytest.raises(PlywiseError, match=f"line 4: .*{words}"):
        read(f'moves,name\nd4,"two\nlines"\n{row}')
