import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rules_games import Domineering
from toy_games import Nim, NimState

from plywise.games import GameError, IllegalMoveError, load_game
from plywise.games.records.positions import start_state
from plywise.games.views.notation import move_names, parse_move, parse_turn, play_moves
from plywise.games.views.view import view_of


def position(spec, moves="", start=None):
    state = start_state(load_game(spec), start)
    play_moves(state, moves)
    return state


def own_names(state, actions):
    names = []
    for action in actions:
        names.append(move_names(state)[action])
        state.apply_action(action)
    return names


@pytest.mark.parametrize(
    ("spec", "before", "typed", "names"),
    [
        ("chess", "", "e2e4", ["e4"]),
        ("chess", "", "Ng1-F3!?", ["Nf3"]),
        ("chess", "e4 d5", "ed5", ["exd5"]),
        ("chess", "f3 e5 g4", "Qh4", ["Qh4#"]),
        ("chess", "e4 e5 Nf3 Nf6 Be2 Be7", "0-0", ["O-O"]),
        ("chess", "e4 e5 Nf3 Nf6 Be2 Be7", "e1g1", ["O-O"]),
        ("crazyhouse", "e4 d5 exd5 Qxd5", "@e4", ["P@e4"]),
        ("misere(game=chess)", "", "g1f3", ["Nf3"]),
        ("go(board_size=9)", "", "d4", ["B d4"]),
        ("go(board_size=9)", "J9", "pass", ["W PASS"]),
        ("tic_tac_toe", "", "a1", ["x(2,0)"]),
        ("gomoku", "", "h8", ["7,7"]),
        ("breakthrough", "", "a7-b6", ["a7b6"]),
        ("lines_of_action", "", "b1b3", ["b1-b3"]),
        ("nim", "", "b3", ["pile:2, take:3;"]),
        ("nim", "", "pile 2 take 3", ["pile:2, take:3;"]),
        ("dots_and_boxes", "", "b3-a3", ["P1(h,0,0)"]),
        ("amazons", "", "d1-d7/g7", ["X From (10, 4)", "X To (4, 4)", "X Shoot: (4, 7)"]),
        ("amazons", "", "d1d7(g7)", ["X From (10, 4)", "X To (4, 4)", "X Shoot: (4, 7)"]),
        ("amazons", "d1", "d7/g7", ["X To (4, 4)", "X Shoot: (4, 7)"]),
        ("ultimate_tic_tac_toe", "", "a1", ["Choose local board 6", "Local board 6: x(2,0)"]),
    ],
)
def test_moves_as_people_write_them(spec, before, typed, names):
    state = position(spec, before)
    assert own_names(state, parse_turn(state, typed)) == names


@pytest.mark.parametrize("typed", ["c7xe5xc3", "c7-e5-c3", "c7xc3", "c7e5 e5c3"])
def test_a_series_of_jumps_can_be_typed_whole(typed):
    state = position("checkers", "c3-b4 f6-g5 e3-d4 d6-c5 b4xd6")
    assert own_names(state, parse_turn(state, typed)) == ["c7e5", "e5c3"]


def rolled(state, dice):
    state.apply_action(next(a for a, name in move_names(state).items() if f": {dice})" in name))
    return state


@pytest.mark.parametrize("typed", ["24/20 13/8", "13/8, 24/20", "13-8 24-20"])
def test_backgammon_takes_its_steps_in_any_order(typed):
    state = rolled(position("backgammon"), 45)
    [name] = own_names(state, parse_turn(state, typed))
    assert set(name.split()[2:]) == {"24/20", "13/8"}


@pytest.mark.parametrize("typed", ["13/9(4)", "13/9 13/9 13/9(2)"])
def test_a_double_in_backgammon_is_typed_whole(typed):
    state = rolled(position("backgammon"), 12)
    play_moves(state, "24/21")
    names = own_names(state, parse_turn(rolled(state, 44), typed))
    assert [name.split()[2] for name in names] == ["13/9(2)"] * 2


def test_a_bare_number_keeps_its_meaning_and_is_echoed():
    echoes = []
    assert parse_turn(position("tic_tac_toe"), "5", echoes.append) == [5]
    assert play_moves(position("tic_tac_toe"), "#5 b2", echoes.append) == [5, 4]
    assert play_moves(position("connect_four"), "5", echoes.append) == [4]
    assert echoes == ["5 is read as action #5: c2."]


@pytest.mark.parametrize(
    ("spec", "before", "typed", "message"),
    [
        ("chess", "", "e2e5", "Nearest: e2e4, "),
        ("chess", "", "Nf4", "Nearest: Nf3, "),
        ("go", "d4", "d4", "Nearest: d3, c4, e4."),
        ("connect_four", "", "9", "Nearest: 7, 6, 5."),
        ("connect_four", "", "-3", "not a legal move"),
        ("connect_four", "", "44", "not a legal move"),
        ("tic_tac_toe", "", "b2 a1", "not a legal move"),
        ("amazons", "", "d1-d7/g8", "d1-d7/g7"),
        ("pig", "", "rol", "Nearest: roll."),
        ("pig", "", "?!", "Legal: roll, stop."),
    ],
)
def test_a_refused_move_gets_the_nearest_legal_ones(spec, before, typed, message):
    with pytest.raises(IllegalMoveError) as refusal:
        parse_turn(position(spec, before), typed)
    assert message in str(refusal.value)


def test_a_promotion_needs_its_piece():
    state = position("chess", start="8/P7/8/8/8/7k/8/7K w - - 0 1")
    assert move_names(state)[parse_move(state, "a7a8N")] == "a8=N"
    with pytest.raises(IllegalMoveError, match="could be a8="):
        parse_move(state, "a7a8")


@settings(max_examples=60, deadline=None)
@given(
    st.sampled_from(["chess", "checkers", "nim", "ultimate_tic_tac_toe", "amazons(board_size=6)"]),
    st.text("abe1234²٣x-/#:( ", max_size=10) | st.text(max_size=10),
)
def test_any_text_is_legal_moves_or_a_plain_refusal(spec, text):
    state = position(spec)
    with contextlib.suppress(IllegalMoveError):
        for action in parse_turn(state, text):
            assert action in state.legal_actions()
            state.apply_action(action)


class Row(NimState):
    """Nim, with the stones that are left in a row."""

    def clone(self):
        return type(self)(self.stones, self.player, 0)

    def cells(self):
        return [["x:K", " "], "o" * self.stones + "." * (4 - self.stones)]


def test_a_users_game_offers_cells_and_its_moves_take_their_coordinates():
    state = Row(4, 0, 0)
    diagram = view_of(state).draw(state)
    assert [cell and (cell.text, cell.owner) for cell in diagram.rows[0]] == [
        ("xK", 0),
        *[None] * 3,
    ]
    assert [parse_move(state, text) for text in ("2", "d1", "c1-d1")] == [2, 1, 2]
    assert view_of(state).name(state, 2) == "c1-d1"
    assert view_of(Nim().new_initial_state()).draw(state) is None


@pytest.mark.parametrize("cells", [7, [], [[1]], [["much too long"]], ["."] * 101])
def test_unfit_cells_get_a_plain_message_and_moves_are_still_read(cells):
    state = type("Unfit", (Row,), {"cells": lambda self: cells})(4, 0, 0)
    with pytest.raises(GameError, match=r"cells\(\) must give"):
        view_of(state).draw(state)
    with pytest.raises(IllegalMoveError, match="Nearest: 3"):
        parse_move(state, "4")


def test_rules_offer_cells_too():
    class Drawn(Domineering):
        def cells(self, now):
            return [[".x"[taken] for taken in row] for row in now.taken.reshape(self.size, -1)]

    state = Drawn(3).new_initial_state().child(0)
    rows = view_of(state).draw(state).rows
    assert [[cell.owner for cell in row] for row in rows] == [[0, None, None]] * 2 + [[None] * 3]
