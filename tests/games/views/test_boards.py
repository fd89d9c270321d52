"""Boards and spellings, against what OpenSpiel itself says of each position and move."""

import random
import re

import chess
import numpy as np
import pytest

from plywise.games import load_game
from plywise.games.protocol import CHANCE, turn_of
from plywise.games.records.positions import start_state
from plywise.games.spiel.catalogue import supported_games
from plywise.games.spiel.registry import part_of
from plywise.games.states.moves import random_action
from plywise.games.views.notation import example_move, parse_move, parse_turn, play_moves
from plywise.games.views.view import view_of

PLACING = [
    "connect_four(columns=5,rows=4)",
    "openspiel:connect_four",
    "go(board_size=5)",
    "go(board_size=19,handicap=3)",
    "gomoku(size=7,connect=4,wrap=true)",
    "gomoku(size=3,dims=3,connect=3)",
    "gomoku(size=5,dims=1,connect=2)",
    "havannah(board_size=6,ansi_color_output=true)",
    "havannah(board_size=3)",
    "hex(num_rows=3,num_cols=40)",
    "misere(game=hex(board_size=4,string_rep=explicit))",
    "mnk(m=5,n=3,k=3)",
    "othello",
    "pentago(ansi_color_output=true)",
    "tic_tac_toe",
    "twixt(board_size=11)",
    "y(board_size=11)",
]
MOVING = [
    "antichess",
    "breakthrough(rows=11,columns=40)",
    "misere(game=breakthrough(rows=5,columns=6))",
    "checkers",
    "checkers(rows=10,columns=12)",
    "chess",
    "chess(chess960=true)",
    "clobber(rows=11,columns=3)",
    "crazyhouse",
    "einstein_wurfelt_nicht",
    "lines_of_action",
]
OTHERS = [
    "amazons(board_size=6)",
    "dots_and_boxes(num_rows=2,num_cols=3)",
    "hex(board_size=2,swap=true)",
    "mancala",
    "nim",
    "nim(pile_sizes=40;0;3)",
    "oware(num_houses_per_player=4)",
    "pig(winscore=20)",
    "quoridor(board_size=5)",
    "ultimate_tic_tac_toe",
]
WITH_A_BOARD = [name for name in supported_games() if part_of(name, "board")]


def players_moves(spec, seed=0, most=60):
    """Each state of a random game in which a player moves, the action, and the next state."""
    state, rng = load_game(spec).new_initial_state(), random.Random(seed)
    for _ in range(most):
        if state.is_terminal():
            return
        before, action = state.clone(), random_action(state, turn_of(state), rng)
        state.apply_action(action)
        if turn_of(before) != CHANCE:
            yield before, action, state


def marked(state, *actions):
    return list(view_of(state).diagrams(state, actions))[-1]


def after(spec, moves="", position=None):
    state = start_state(load_game(spec), position)
    return marked(state, *play_moves(state.clone(), moves))


def names_of(diagram, places):
    return {diagram.name(place) for place in places}


@pytest.mark.parametrize("spec", sorted({*PLACING, *MOVING, *OTHERS, *WITH_A_BOARD}))
def test_a_shown_move_reads_back_and_the_example_is_legal(spec):
    for state, action, _ in players_moves(spec, most=24):
        read = parse_move(state, view_of(state).name(state, action))
        # Backgammon has several actions for one move.
        assert read == action or str(state.child(read)) == str(state.child(action))
        assert parse_turn(state, example_move(state))


@pytest.mark.parametrize("spec", PLACING)
def test_the_marked_cell_holds_the_new_stone_and_has_the_name_of_the_move(spec):
    for state, action, _ in players_moves(spec):
        diagram, name = marked(state, action), view_of(state).name(state, action)
        owners = [diagram.at(place).owner for place in diagram.last]
        assert owners == ([] if name == "pass" else [state.current_player()])
        if not re.search("connect_four|pentago", spec) and name != "pass":
            assert names_of(diagram, diagram.last) == {name}


@pytest.mark.parametrize("spec", MOVING)
def test_a_move_written_from_the_boards_coordinates_is_that_move(spec):
    for state, action, _ in players_moves(spec, most=40):
        before, now, mover = marked(state), marked(state, action), state.current_player()
        left = [p for p in now.last if before.at(p).owner == mover and now.at(p).owner is None]
        reached = [place for place in now.last if now.at(place).owner == mover]
        if len(left) == len(reached) == 1 and not re.search(
            "=|O-O", view_of(state).name(state, action)
        ):
            for sign in ("", "-", "x", " - "):
                assert parse_move(state, now.name(left[0]) + sign + now.name(reached[0])) == action
        else:
            assert re.search("=|O-O|@", state.action_to_string(action))


@pytest.mark.parametrize(
    "spec", ["go(board_size=5)", "tic_tac_toe", "mnk(m=5,n=3,k=3)", "breakthrough(columns=5)"]
)
def test_the_stones_are_where_the_observation_tensor_has_them(spec):
    for _, _, state in players_moves(spec):
        planes = np.reshape(
            state.observation_tensor(0), state.get_game().observation_tensor_shape()
        )
        planes = planes[:, ::-1] if spec.startswith("go") else planes
        for player in (0, 1):
            drawn = [[cell.owner == player for cell in row] for row in marked(state).rows]
            assert any(np.array_equal(plane, drawn) for plane in planes)


def test_chess_agrees_with_an_outside_library():
    for state, action, _ in players_moves("chess", most=100):
        board, diagram = chess.Board(str(state)), marked(state)
        assert ["".join(cell.text for cell in row) for row in diagram.rows] == [
            line.replace(" ", "") for line in str(board).split("\n")
        ]
        move = board.parse_san(state.action_to_string(action))
        assert parse_move(state, move.uci()) == parse_move(state, board.lan(move)) == action


@pytest.mark.parametrize("spec", ["mancala", "oware"])
def test_no_seed_is_lost_and_the_marked_pit_stands_by_the_name_of_the_move(spec):
    for state, action, _ in players_moves(spec):
        diagram = marked(state, action)
        [(row, column)] = diagram.last
        assert sum(int(cell.text) for _, cell in diagram.cells()) == 48
        assert (diagram.above, diagram.below)[row][column] == state.action_to_string(action)
        assert int(marked(state).at((row, column)).text) > 0
        assert int(diagram.at((row, column)).text) <= 2  # seeds may have come round again


def test_backgammon_has_each_checker_under_its_players_number_for_the_point():
    for *_, state in players_moves("backgammon", most=300):
        rows = marked(state).rows
        for half in (rows[:7], rows[:-8:-1]):
            for first, second, *stack in zip(*half, strict=True):
                place = int(second.text) - 1 if second.text.strip() else 100  # or the bar
                assert place == 100 or int(first.text) == 24 - place
                stones = [cell for cell in stack if cell.shape == "stone"]
                count = max([len(stones), *(int(cell.glyph or 0) for cell in stones)])
                owners = [stones[0].owner] if stones else [0, 1] * (place != 100)
                assert all(state.board(owner, place) == count for owner in owners)


@pytest.mark.parametrize("spec", ["quoridor", "quoridor(board_size=11,ansi_color_output=true)"])
def test_quoridor_draws_a_move_where_its_name_says(spec):
    for state, action, _ in players_moves(spec):
        diagram, name = marked(state, action), state.action_to_string(action)
        drawn = sorted(place for place in diagram.last if diagram.at(place).shape != "box")
        shape = {"h": "across", "v": "down"}.get(name[-1], "stone")
        assert [diagram.at(place).shape for place in drawn] == [shape] * (
            1 if shape == "stone" else 3
        )
        assert diagram.name((drawn[0][0] & -2, drawn[0][1] & -2)) == name.rstrip("hv")


def test_twixts_links_join_the_sides_of_the_winner_alone():
    winners = set()
    for seed in range(12):
        *_, (_, _, state) = players_moves("twixt(board_size=6)", seed)
        diagram = marked(state)
        for player in (0, 1):
            links = [{*link[:2]} for link in diagram.links if link.owner == player]
            assert all(diagram.at(end).owner == player for link in links for end in link)
            reached = {end for link in links for end in link if end[player] == 0}
            for _ in links:
                reached = reached.union(*(link for link in links if link & reached))
            assert any(end[player] == 5 for end in reached) == (state.returns()[player] > 0)
            winners |= {player} if state.returns()[player] > 0 else set()
    assert winners == {0, 1}


def test_morris_men_slide_along_the_lines_that_are_drawn():
    slides = 0
    for state, action, _ in players_moves("nine_mens_morris"):
        diagram, name = marked(state), view_of(state).name(state, action)
        *source, target = diagram.places_in(name.removeprefix("x"))
        taken = 1 - state.current_player() if name.startswith("x") else None
        assert diagram.at(target).owner == taken
        if source:
            (top, bottom), (left, right) = map(sorted, zip(*source, target, strict=True))
            way = [row[left : right + 1] for row in diagram.rows[top : bottom + 1]]
            between = {cell.shape for cell in [cell for row in way for cell in row][1:-1]}
            assert between == {"across" if top == bottom else "down"}
            slides += 1
    assert slides > 10


def test_a_line_of_dots_and_boxes_lies_between_the_dots_that_name_it():
    for state, action, _ in players_moves("dots_and_boxes(num_rows=2,num_cols=3)"):
        diagram = marked(state, action)
        [(row, column)] = [p for p in diagram.last if diagram.at(p).shape != "box"]
        ends = [(row + sign * (row % 2), column + sign * (column % 2)) for sign in (-1, 1)]
        assert names_of(diagram, ends) == set(view_of(state).name(state, action).split("-"))


@pytest.mark.parametrize(
    ("spec", "moves", "last", "line"),
    [
        ("tic_tac_toe", "a1 a2 b2 a3 c3", {"c3"}, {"a1", "b2", "c3"}),
        ("pentago", "a1t", {"c1"}, set()),
        ("pentago", "a1s", {"a3"}, set()),
        ("chess", "e4 e5 Nf3 Nf6 Be2 Be7 O-O", {"e1", "f1", "g1", "h1"}, set()),
        ("amazons", "d1-d7/g7 a7-b7/b8", {"a7", "b7", "b8"}, set()),
        ("ultimate_tic_tac_toe", "e6 e8", {"e8"}, set()),
    ],
)
def test_the_last_move_and_the_line_are_marked(spec, moves, last, line):
    diagram = after(spec, moves)
    assert (names_of(diagram, diagram.last), names_of(diagram, diagram.line)) == (last, line)


def test_crazyhouse_shows_promoted_pieces_and_those_in_hand():
    diagram = after("crazyhouse", "a7a8n", "8/P7/8/8/8/7k/8/7K[Nqq] w - - 0 1")
    assert (diagram.at((0, 0)).text, diagram.caption) == ("N", "In hand: White N, Black q q")


@pytest.mark.parametrize("spec", ["hive", "pearl"])
def test_other_games_keep_their_own_drawing(spec):
    assert after(spec) is None


@pytest.mark.parametrize("spec", ["nim", "nim(is_misere=false)", "misere(game=nim)"])
def test_nim_says_what_taking_the_last_does(spec):
    *_, (state, _, end) = players_moves(spec)
    assert ("wins" in marked(state).caption) == (end.returns()[state.current_player()] > 0)
