import io
import random
import re

import pytest
from engines import GNUGO, needs, program
from hypothesis import given, settings
from hypothesis import strategies as st
from open_spiel.python.bots.gtp import GTPBot
from running import PLYWISE, plywise
from sgfmill import boards

from plywise.agents import Budget
from plywise.agents.serving.gtp_clock import GTPClock
from plywise.agents.serving.gtp_server import GTPServer
from plywise.games import load_game

REQUIRED = "protocol_version name version known_command list_commands quit boardsize clear_board"


def server(game="go(board_size=9)", agent="random", budget=None):
    return GTPServer(load_game(game), agent, budget, 0)


def say(engine, commands):
    """The responses to commands that are separated by semicolons."""
    return [engine.answer(command).strip() for command in commands.split(";")]


def test_the_framing_follows_the_specification():
    commands = b"# hello\n\n \t\n7\tna\x01me # x\r\n8 nonsense\nplay b\n" + b"x" * 10**5
    responses = io.BytesIO()
    server().serve(io.BytesIO(commands + b"\n9 quit\nname\n"), responses)
    assert responses.getvalue().decode().split("\n\n") == [
        *("=7 plywise", "?8 unknown command", "? syntax error"),
        *("? a command may have 65,536 bytes", "=9 ", ""),
    ]


def test_the_required_commands_are_listed_and_known():
    engine = server()
    for name in [*REQUIRED.split(), "komi", "play", "genmove", "undo", "time_left"]:
        assert name in engine.answer("list_commands").split()
        assert say(engine, f"known_command {name}") == ["= true"]
    assert say(engine, "known_command do_name;protocol_version") == ["= false", "= 2"]


def test_refusals_use_the_standard_words_and_change_nothing():
    engine = server()
    assert say(engine, "undo;play b j9;play w J9;play w i9;play x a1;boardsize 20;komi nan") == [
        *("? cannot undo", "=", "? illegal move", "? illegal move", "? syntax error"),
        *("? unacceptable size", "? syntax error"),
    ]
    assert say(engine, "fixed_handicap 2;komi 0.5;final_score;undo;final_score") == [
        *("? board not empty", "=", "= B+80.5", "=", "= W+0.5"),
    ]


def test_go_agrees_with_sgfmill_whichever_colour_moves():
    rng, engine = random.Random(0), server("go(board_size=4,komi=0)")
    history = [boards.Board(4)]
    for _ in range(400):
        colour, row, column = rng.choice("bw"), rng.randrange(4), rng.randrange(4)
        if rng.random() < 0.15 and history[1:]:
            assert say(engine, "undo") == ["="]
            history.pop()
        elif rng.random() < 0.2:
            assert say(engine, f"play {colour} pass") == ["="]
            history.append(history[-1])
        else:
            played = say(engine, f"play {colour} {'abcd'[column]}{row + 1}") == ["="]
            board, empty = history[-1].copy(), history[-1].get(row, column) is None
            if empty:
                board.play(row, column, colour)
            ko = history[1:] and board.board == history[-2].board
            assert played == bool(empty and board.get(row, column) and not ko)
            history += [board] * played
        drawn = re.findall("[XO.]", engine.answer("showboard"))
        signs = {"b": "X", "w": "O", None: "."}
        assert drawn == [signs[cell] for line in reversed(history[-1].board) for cell in line]
        lead = history[-1].area_score()
        assert say(engine, "final_score") == [f"= {'WB'[lead > 0]}+{abs(lead)}" if lead else "= 0"]


def test_a_ko_cannot_be_retaken_at_once():
    moves = "b b1;w c1;b a2;w d2;b b3;w c3;b c2;w b2;b c2".replace(";", ";play ")
    assert say(server(), f"play {moves}")[-2:] == ["=", "? illegal move"]


def in_turn(moves):
    return ";".join(f"play {'bw'[ply % 2]} {move}" for ply, move in enumerate(moves.split()))


def test_a_ko_holds_after_a_cycle_and_the_board_is_still_scored():
    walls = " ".join(f"b{r} e{r} c{r - 1} d{r - 1} c{r + 1} d{r + 1}" for r in (2, 5, 8))
    engine = server()
    assert set(say(engine, in_turn(f"{walls} d5 c2 j9 c8"))) == {"="}
    [score] = say(engine, "final_score")
    assert set(say(engine, in_turn("d2 c5 d8 c2 d5 c8"))) == {"="}
    assert say(engine, "final_score;play b d8;play b d2") == [score, "? illegal move", "="]


def test_a_generated_move_never_repeats_a_board_whichever_colour_moves():
    rng, engine = random.Random(0), server("go(board_size=2)")
    for _ in range(10):
        board, seen = boards.Board(2), [boards.Board(2).board]
        for colour in rng.choices("bw", k=40):
            [vertex] = say(engine, f"genmove {colour}")
            if vertex != "= pass":
                board = board.copy()
                board.play(int(vertex[3]) - 1, "AB".index(vertex[2]), colour)
                assert board.board not in seen
                seen.append(board.board)
        say(engine, "clear_board")


@pytest.mark.parametrize(("size", "count"), [(3, 8), (5, 2), (8, 5), (9, 9), (9, 13), (19, 25)])
def test_a_free_handicap_has_all_the_stones_that_were_asked_for(size, count):
    engine = server(f"go(board_size={size},komi=0)")
    placed, alive = say(engine, f"place_free_handicap {count};final_status_list alive")
    assert len(set(placed.split()[1:])) == count and set(placed.split()) == set(alive.split())
    assert say(engine, "undo;final_score") == ["? cannot undo", f"= B+{size**2 - count}"]
    assert say(engine, f"clear_board;place_free_handicap {size**2}")[1].startswith("? invalid")


@pytest.mark.parametrize("komi", ["0.00001", "1e-5", "+.00001"])
def test_a_tiny_komi_is_kept_and_scored_as_a_decimal(komi):
    assert say(server(), f"komi {komi};final_score") == ["=", "= W+0.00001"]


def test_a_swap_may_be_told_as_the_white_stone_that_it_leaves():
    told, swapped = (server("hex(board_size=3,swap=true)") for _ in range(2))
    assert say(told, "play w a2;play b c3") == ["="] * 2
    assert say(swapped, in_turn("b1 swap-pieces c3")) == ["="] * 3
    assert told._position.state.history() == swapped._position.state.history()


def test_an_agent_that_moves_twice_does_not_pass_to_win():
    engine = server("go(board_size=5)", "uct", Budget(rollouts=300))
    assert "= pass" not in say(engine, "genmove b;genmove b;genmove b")


def connects(cells, size, axis):
    frontier = [cell for cell in cells if cell[axis] == 0]
    reached = set(frontier)
    while frontier:
        row, column = frontier.pop()
        around = {(row + r, column + c) for r in (-1, 0, 1) for c in (-1, 0, 1) if r != c}
        frontier += around & cells - reached
        reached |= around & cells
    return any(cell[axis] == size - 1 for cell in reached)


@pytest.mark.parametrize("size", [3, 4, 5])
@pytest.mark.parametrize("blacks_share", [0.1, 0.5, 0.9])
def test_hex_ends_when_a_side_connects_whichever_colour_moves(size, blacks_share):
    rng, engine = random.Random(size), server(f"hex(board_size={size})")
    for _ in range(3):
        stones = {"b": set(), "w": set()}
        while say(engine, "final_score") == ["? cannot score"]:
            assert not connects(stones["b"], size, 0) and not connects(stones["w"], size, 1)
            colour = "b" if rng.random() < blacks_share else "w"
            [vertex] = say(engine, f"genmove {colour}")
            cell = int(vertex[3:]) - 1, "ABCDE".index(vertex[2])
            assert cell not in stones["b"] | stones["w"] and max(cell) < size
            stones[colour].add(cell)
        assert connects(stones[colour], size, "bw".index(colour))
        assert say(engine, "final_score;clear_board") == [f"= {colour.upper()}+", "="]


def test_a_pass_in_othello_may_be_said_or_not():
    moves = "play b d3;play w c3;play b b3;play w b2;play b f5;play w a3;play b a1;play w c1"
    for passing, response in ("", ""), ("play b pass", "="), ("genmove b", "= pass"):
        assert say(server("othello"), f"{moves};{passing};play w f6")[-2:] == [response, "="]
    assert say(server("othello"), "play b pass;play w e3;komi 3") == [*["? illegal move"] * 2, "="]


@needs("gnugo")
def test_handicap_stones_stand_where_gnu_go_puts_them():
    theirs = GTPBot(load_game("go"), [program("gnugo"), "--mode", "gtp"])
    for size, most in (7, 4), (8, 4), (9, 9), (12, 4), (13, 9), (19, 9):
        for count in range(2, most + 1):
            theirs.gtp_cmd("boardsize", size)
            *_, ours = say(server(), f"boardsize {size};fixed_handicap {count}")
            assert {*ours.lower().split()[1:]} == {*theirs.gtp_cmd("fixed_handicap", count).split()}
    theirs.close()


@pytest.mark.parametrize("settings", [(30, 0, 0), (0, 1, 1), (5, 10, 7)])
def test_a_clock_is_used_but_never_runs_out(settings):
    main, period, stones = settings
    clock, left, to_play, used = GTPClock(period, stones, main), main, 0, 0
    for move in range(120):
        seconds = clock.share(max(60 - move // 2, 10))
        clock.spend(seconds)
        left, used = left - seconds, used + seconds
        if left < 0 and not to_play:
            left, to_play = left + period, stones
        assert left > 0
        left, to_play = (period, stones) if to_play == 1 else (left, max(to_play - 1, 0))
    assert used > 0.7 * (main + (120 * period / stones if stones else 0))


def test_the_agent_gets_the_controllers_time_up_to_its_own_budget(tmp_path, capsys):
    (tmp_path / "spy.py").write_text(
        "class Spy:\n def __init__(self, game, seed): pass\n def choose(self, state, budget):\n"
        "  print(round(budget.seconds)); return state.legal_actions()[0]"
    )
    engine = server(agent=f"{tmp_path}/spy.py:Spy", budget=Budget(seconds=20))
    say(engine, "genmove b;time_settings 0 10 1;genmove w;time_left b 8 4;genmove b")
    say(engine, "time_settings 9999 0 0;genmove w;time_settings 0 1 0;genmove b")
    assert capsys.readouterr().out.split() == ["20", "9", "2", "20", "20"]


WORDS = ["b", "W", "a1", "b2", "C3", "d3", "z99", "pass", "swap", "0", "1", "2", "3", "7", "-1"]


@pytest.mark.parametrize("game", ["go(board_size=3)", "hex(board_size=3,swap=true)", "othello"])
@settings(max_examples=60)
@given(st.data())
def test_any_command_gets_one_well_formed_response(game, data):
    engine = server(game)
    names = st.sampled_from(
        engine.answer("list_commands").split()[1:] + ["genmove b", "play w"] * 4
    )
    words = st.lists(st.sampled_from(WORDS) | st.text(max_size=3), max_size=3)
    for name, arguments in data.draw(st.lists(st.tuples(names, words), max_size=25)):
        assert re.fullmatch(r"[=?] (.*)(\n.+)*\n\n", engine.answer(" ".join([name, *arguments])))


@needs("gnugo")
def test_an_outside_controller_plays_the_command_against_gnu_go():
    game = load_game("go(board_size=5)")
    ours = GTPBot(game, [PLYWISE, "gtp", "--agent=uct", "--rollouts=30", "--seed=0"])
    theirs = GTPBot(game, [program("gnugo"), *GNUGO.split()[1:], "--never-resign"])
    state = game.new_initial_state()
    while not state.is_terminal():
        colour = "bw"[player := state.current_player()]
        mover, other = (theirs, ours) if player else (ours, theirs)
        vertex = mover.gtp_cmd("genmove", colour)
        other.gtp_cmd("play", colour, vertex)
        names = {state.action_to_string(a).lower(): a for a in state.legal_actions()}
        state.apply_action(names[f"{colour} {vertex}"])
    stones = [*theirs.gtp_cmd("list_stones b").split(), *theirs.gtp_cmd("list_stones w").split()]
    assert sorted(ours.gtp_cmd("final_status_list alive").split()) == sorted(stones)
    assert ours.gtp_cmd("final_score")[0] == "wb"[state.returns()[0] > 0]
    ours.close()
    theirs.close()


def test_what_an_agent_prints_stays_out_of_the_responses(tmp_path):
    (tmp_path / "loud.py").write_text(
        "import os\nclass Loud:\n def __init__(self, game, seed): print('hi')\n"
        " def choose(self, state, budget): os.write(1, b'hm'); return 8"
    )
    done = plywise("gtp", "--game=hex", f"--agent={tmp_path}/loud.py:Loud", input="genmove b")
    assert done.stdout == "= I1\n\n"


def test_the_empty_cells_of_othello_go_to_the_winner_once_the_game_is_over():
    wipe_out = ["e6", "f4", "e3", "f6", "g5", "d6", "e7", "f5", "c5"]
    moves = [f"play {'bw'[ply % 2]} {cell};final_score" for ply, cell in enumerate(wipe_out)]
    answers = say(server("othello"), ";".join(moves))
    assert (answers[1], answers[-1]) == ("= B+3", "= B+64")
