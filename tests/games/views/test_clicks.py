"""Where the page lets a person click, against what each move does to the board."""

import random
from collections import Counter

import pytest

from plywise.games import load_game
from plywise.games.protocol import CHANCE, turn_of
from plywise.games.records.positions import start_state
from plywise.games.spiel.catalogue import supported_games
from plywise.games.spiel.registry import part_of
from plywise.games.states.moves import random_action, random_game
from plywise.games.views.browser.clicks import clickable_moves
from plywise.games.views.browser.positions import Pictures
from plywise.games.views.pictures import after
from plywise.games.views.view import view_of

SMALL = {"go": "(board_size=5)", "amazons": "(board_size=6)", "quoridor": "(board_size=5)"}
BOARDS = [name + SMALL.get(name, "") for name in supported_games() if part_of(name, "board")]


def positions(spec, most, seed=0):
    for state in random_game(load_game(spec), random.Random(seed), most):
        if turn_of(state) >= 0:
            yield state, view_of(state).draw(state)


def named_ways(state, viewer=None):
    board = view_of(state).draw(state).seen_by(viewer)
    return {
        move.name: [" ".join(board.name(spot[:2]) for spot in way) for way in move.ways]
        for move in clickable_moves(state, board)
    }


@pytest.mark.parametrize("spec", [*BOARDS, "connect_four", "misere(game=hex(board_size=3))"])
def test_every_move_is_offered_and_its_clicks_lie_where_the_board_changes(spec):
    rng = random.Random(0)
    for state, board in positions(spec, 24):
        moves = clickable_moves(state, board)
        if spec != "backgammon":  # which has several actions for one move
            assert {move.actions[0] for move in moves} == set(state.legal_actions())
        move = rng.choice(moves)
        changes = view_of(state).draw(after(state, *move.actions)).changes(board)
        assert move.ways or move.name.lower() in ("pass", "roll", "stop")
        if spec not in ("pentago", "backgammon"):  # where the board turns, and see below
            for way in move.ways:
                assert {way[0][:2], way[-1][:2]} <= set(changes), move


def test_pentago_takes_a_cell_and_an_arrow_on_the_quarter_that_turns():
    *_, (state, board) = positions("pentago", 12)
    for move in clickable_moves(state, board):
        [[cell, arrow]] = move.ways
        rows = [list(row) for row in board.rows]
        rows[cell.row][cell.column] = board.at(cell[:2])._replace(owner=state.current_player())
        top, left = (3 * int(at // 3) for at in arrow[:2])
        quarter = [row[left : left + 3] for row in rows[top : top + 3]]
        for _ in range(1 if arrow.sign == "↻" else 3):
            quarter = list(zip(*quarter[::-1], strict=True))
        for down, turned in enumerate(quarter):
            rows[top + down][left : left + 3] = turned
        now = view_of(state).draw(after(state, *move.actions)).rows
        assert [[c.owner for c in row] for row in rows] == [[c.owner for c in row] for row in now]


def test_backgammons_clicks_carry_checkers_between_the_points_that_are_labelled_so():
    def checkers(state, player):
        on_points = {p + 1 if player else 24 - p: state.board(player, p) for p in range(24)}
        return Counter({**on_points, 25: state.board(player, 100)})

    seen = set()
    for state, board in positions("backgammon", 400):
        player = state.current_player()
        for move in clickable_moves(state, board)[::3]:
            assert move.ways or move.name == "Pass"
            for way in move.ways:
                labels = {spot: board.rows[player if spot.row < 7 else 14 - player] for spot in way}
                points = [0 if s.sign else int(labels[s][s.column].text.strip() or 25) for s in way]
                own = checkers(state, player)
                for source, target in zip(points[::2], points[1::2], strict=True):
                    assert own[source] > 0 and (source == 25 or not own[25])
                    own.update({source: -1, target: 1})
                del own[0]
                assert +own == +checkers(after(state, *move.actions), player)
                seen.update(points)
    assert seen == set(range(26))


def test_chess_clicks_from_and_to_on_the_board_as_it_is_turned():
    state = start_state(load_game("crazyhouse"), "4k2r/8/8/8/8/8/p7/4K3[n] b k - 0 1")
    ways = named_ways(state, viewer=0)
    assert (ways["O-O"], ways["N@c5"], ways["Rh2"]) == (["e8 g8"], ["c5"], ["h8 h2"])
    assert sum(way == ["a2 a1"] for way in ways.values()) == 4


class Scripted:
    """A user's state, in which each action leads to the next row of `boards`."""

    def __init__(self, *boards, names=()):
        self.boards, self.names, self.at = boards, names, 0

    def cells(self):
        return self.boards[self.at].split()

    def action_to_string(self, action):
        return self.names[action - 1] if self.names else str(action)

    def legal_actions(self):
        return range(1, len(self.boards))

    def apply_action(self, action):
        self.at = action

    def clone(self):
        return Scripted(*self.boards, names=self.names)

    def current_player(self):
        return 0

    def is_terminal(self):
        return False


@pytest.mark.parametrize(
    ("now", "name", "ways"),
    [
        ("xox.", "1", ["c1"]),
        ("xxx.", "1", ["c1"]),  # as it flips another
        (".o.x", "1", ["a1 d1"]),
        (".x..", "1", ["a1 b1"]),
        ("xoxx", "1", ["c1 d1", "d1 c1"]),
        ("x...", "1", ["b1"]),
        ("xo..", "1", []),
        ("xoxx", "put d1", ["d1"]),
        ("xox.", "a1", ["c1"]),  # in coordinates of its own
    ],
)
def test_a_users_move_is_clicked_where_it_changes_the_cells(now, name, ways):
    assert list(named_ways(Scripted("xo..", now, names=[name])).values()) == [ways]


def test_a_users_moves_of_one_name_stay_apart():
    assert list(named_ways(Scripted("..", "x.", ".x", names="mm"))) == ["m (#1)", "m (#2)"]


def test_a_huge_board_is_not_drawn_for_each_move():
    state = Scripted(
        " ".join(["." * 100] * 100), *[None] * 200, names=["b7", *map(str, range(199))]
    )
    assert [ways for ways in named_ways(state).values() if ways] == [["b7"]]


@pytest.mark.parametrize("spec", ["backgammon", "amazons(board_size=6)", "pearl"])
def test_pictures_drawn_move_by_move_and_after_undoing_are_those_drawn_at_once(spec):
    start, rng = load_game(spec).new_initial_state(), random.Random(0)
    pictures, actions, movers = Pictures(start), [], []
    for step in range(30):
        if step % 7 == 6:
            del actions[-3:], movers[-3:]
        else:
            state = after(start, *actions)
            movers.append(turn_of(state))
            actions.append(random_action(state, movers[-1], rng))
        assert pictures.along(actions, movers) == Pictures(start).along(actions, movers)
    assert (CHANCE in movers) == (spec == "backgammon")
