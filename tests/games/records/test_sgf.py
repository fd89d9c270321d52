import random

import pytest
from sgfmill import boards, sgf, sgf_moves

from plywise.games import PlywiseError, load_game
from plywise.games.records.base import dialect_of
from plywise.games.views.notation import play_moves

GO = "go(board_size=9)"


def board_after(opening, game=GO):
    """The stones as sgfmill lists them, and the colour to move."""
    state = (game := load_game(game)).new_initial_state()
    play_moves(state, opening.moves)
    stones = dialect_of(game).stones(state)
    return {("bw"[c], divmod(cell, 9)) for cell, c in stones.items()}, "bw"[state.current_player()]


@pytest.mark.parametrize(
    "text",
    [
        "(;GM[1]FF[4]SZ[9];B[ee];W[cg];B[];W[gc])",
        "A mail (text)\n( ;\nSZ [9] C[a \\] ;B[aa\\] (\\\\] ;B [ee]\n;W[cg] ;B[tt];W[gc] ) Bye",
        "(;SZ[9](;B[ee](;W[cg]C[)];B[bc](;W[hh]))(;W[aa]))(;B[dd];W[ee]))",
        "(;SZ[9]HA[2]AB[cg][gc];W[ee];B[dd])",
        "(;SZ[9]AB[aa:bc]AW[hh];W[ee];B[dd])",
    ],
)
def test_a_game_tree_gives_the_board_that_sgfmill_reads(read, text):
    board, moves = sgf_moves.get_setup_and_moves(sgf.Sgf_game.from_string(text))
    for colour, point in moves:
        if point:
            board.play(*point, colour)
    expected = set(board.list_occupied_points()), "bw"[moves[-1][0] == "b"]
    assert list(map(board_after, read(text * 2, GO, "book.sgf"))) == [expected] * 2


def test_a_character_that_ends_like_a_bracket_is_text(read):
    text = "(;CA[Shift_JIS]SZ[9]C[ゾ表];B[ee])"
    assert read(text, GO, encoding="shift_jis") == [(None, "B e5")]


def test_what_sgfmill_writes_leads_to_its_board(read):
    rng, texts, expected = random.Random(0), [], []
    for _ in range(10):
        game, board = sgf.Sgf_game(9, encoding="Shift_JIS"), boards.Board(9)
        game.root.set("C", "表ゾ")  # these end in the bytes of a backslash and a bracket
        for ply, cell in enumerate(rng.sample(range(81), 10)):
            game.extend_main_sequence().set_move("bw"[ply % 2], divmod(cell, 9))
            board.play(*divmod(cell, 9), "bw"[ply % 2])
        texts.append(game.serialise())
        expected.append((set(board.list_occupied_points()), "b"))
    assert list(map(board_after, read(b"".join(texts), GO))) == expected


@pytest.mark.parametrize(
    ("game", "text", "moves"),
    [
        ("hex(swap=true)", "GM[11];B[b1];W[swap-pieces];B[C4];W[resign]", "b1, swap, c4"),
        ("hex(swap=true)", "GM[11];B[b1];W[swap-sides];W[d3];B[a2]", "b1, swap, c4, b1"),
        ("hex(num_cols=3,num_rows=5)", "GM[11]SZ[3:5];B[c5]", "c5"),
        (GO, "FF[3]SiZe[9];Black[ee];White[cg]", "B e5, W c3"),
        (
            "othello",
            "GM[2];B[dc];W[cc];B[bc];W[bb];B[fe];W[ac];B[aa];W[ca];W[ff]",
            "d3, c3, b3, b2, f5, a3, a1, c1, pass, f6",
        ),
    ],
)
def test_other_games_and_older_versions_have_their_own_spellings(read, game, text, moves):
    assert read(f"(;{text})", game) == [(None, moves)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("(;SZ[13];B[aa])", "size 13 by 13"),
        ("(;B[aa])", "size 19 by 19"),
        ("(;GM[11]SZ[9];B[a1])", "another game than Go"),
        ("(;SZ[9];B[aa];W[aa])", r"Move 2: W\[aa\] is not a legal"),
        ("(;SZ[9];B[aa];W[jj])", r"Move 2: W\[jj\] is not a legal"),
        ("(;SZ[9];B[aa];B[bb])", "out of turn"),
        ("(;SZ[9];B[aa];AW[bb])", "after the first move"),
        ("(;SZ[9]AB[aa]AW[ab][ba])", "cannot start from the stones"),
        ("(;SZ[9];B[aa]", "never closed"),
        ("(;SZ[9];B[aa)", "is not a property"),
        (";B[aa])", "outside the brackets"),
    ],
)
def test_a_bad_game_is_refused_with_its_line(read, text, words):
    with pytest.raises(PlywiseError, match=f"line 3: .*{words}"):
        read(f"(;SZ[9]\n;B[ee])\n{text}", GO)


def test_sgf_is_refused_for_a_game_that_it_cannot_hold(read):
    with pytest.raises(PlywiseError, match="SGF is for go, hex and othello"):
        read("(;B[aa])", "chess")
