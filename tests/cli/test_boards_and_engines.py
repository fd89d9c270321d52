"""`play`, `analyse` and `solve` in this process: boards, set-up positions, and what they print."""

import io
import json

import pytest
from rich.console import Console
from toy_games import NimState
from typer.testing import CliRunner

from plywise.agents import Agent, Decision, MoveStats, registry
from plywise.cli.app import app
from plywise.cli.boards import show_position
from plywise.games import PlywiseError, load_game
from plywise.games.views.notation import play_moves

FEN = "4k3/8/8/8/8/8/4P3/4K3 b - - 0 1"


@pytest.fixture(autouse=True)
def calls(monkeypatch, tmp_path):
    """What is asked of the agent `scripted`, which plays the first legal move like an engine."""
    calls = []

    class Scripted(Agent):
        def __init__(self, game, seed=None, *, command="", then="budget"):
            super().__init__(game, seed)
            self.then = then

        def prepare(self, state):
            calls.append(str(state))

        def _decide(self, state, actions, limits):
            if self.then == "breaks":
                raise PlywiseError("The engine has crashed.")
            return Decision(actions[0], moves=list(map(MoveStats, actions)), stop=self.then)

        def close(self):
            calls.append("close")

    monkeypatch.setitem(registry.AGENTS, "scripted", Scripted)
    monkeypatch.chdir(tmp_path)
    return calls


def run(*words, typed=""):
    return CliRunner().invoke(app, list(words), input=typed)


def drawn(start, actions=(), viewer=None, width=80):
    console = Console(file=io.StringIO(), width=width, markup=False)
    show_position(console, start, actions, viewer)
    return [line.rstrip() for line in console.file.getvalue().splitlines()]


def board(spec, moves, **options):
    game = load_game(spec)
    return drawn(game.new_initial_state(), play_moves(game.new_initial_state(), moves), **options)


def test_hexagons_are_staggered_and_shrink_to_fit():
    assert board("havannah(board_size=2)", "a1 c3") == [
        "       a   b",
        "  1  x   .   c",
        "2  .   .   .",
        "  3  .  (o)",
    ]
    assert board("y(board_size=3)", "a1 b2", width=9) == [" a b c", "1 x . .", " 2 . O", "  3 ."]


def test_black_sees_the_chess_board_from_its_side():
    lines = board("chess", "e2e4", viewer=0)
    assert (lines[1], lines[-1]) == ("2  P  P  P (.) P  P  P  P", "   h  g  f  e  d  c  b  a")


def test_a_method_cells_that_means_something_else_leaves_the_own_drawing():
    methods = {"cells": lambda self: 9, "__str__": lambda self: "[b]\x07", "clone": lambda s: s}
    note, picture = drawn(type("Other", (NimState,), methods)(3, 0, 0), width=200)
    assert "cells() must give" in note
    assert picture == "[b]\\x07"


def test_a_whole_move_is_taken_back_whole_and_the_prompt_has_an_example(tmp_path):
    words = "play", "--game=amazons(board_size=6)", "--agent=scripted"
    example = run(*words).stdout.split("such as ")[1].partition(">")[0]
    run(*words, typed=f"{example}\nsave one.json\nundo\nsave none.json")
    saved = [json.loads((tmp_path / name).read_text()) for name in ("one.json", "none.json")]
    assert [(len(game["moves"]), game["format_version"]) for game in saved] == [(6, 1), (0, 1)]


def test_a_saved_game_keeps_its_position_and_says_what_it_runs(calls, tmp_path):
    agent = "--agent=scripted(command='my-engine --uci')"
    run("play", "--game=chess", agent, f"--position={FEN}", typed="e8e7\nsave g.json")
    assert json.loads((tmp_path / "g.json").read_text())["position"] == FEN
    done = run("play", "--load=g.json", typed="undo\nmoves")
    assert "about to run the command my-engine --uci" in done.stderr
    listed = done.stdout.partition("> moves\n")[2].splitlines()[0]
    assert set(listed.split(", ")) == {"Kd7", "Kd8", "Ke7", "Kf7", "Kf8"}
    assert (calls[0], calls[1::2]) == (FEN, ["close"] * 2)


def test_users_code_in_a_saved_game_is_named_before_it_is_loaded(tmp_path):
    run("play", "--game=tic_tac_toe", "--agent=scripted", typed="save g.json")
    saved = json.loads((tmp_path / "g.json").read_text())
    (tmp_path / "g.json").write_text(json.dumps(saved | {"game": "missing.py:Game"}))
    done = run("play", "--load=g.json")
    assert "about to run the code missing.py:Game" in done.stderr
    assert "no file" in str(done.exception)


def test_an_agent_may_resign(calls):
    words = "--game=tic_tac_toe", "--agent=scripted(then=resigned)"
    assert run("play", *words, typed="b2").stdout.endswith("resigns. You win.\n")
    assert run("analyse", *words).stdout.endswith("resigns\n")
    assert calls.count("close") == 2


def test_a_game_is_saved_when_its_engine_breaks_down(calls, tmp_path):
    done = run("play", "--game=tic_tac_toe", "--agent=scripted(then=breaks)", typed="b2")
    assert (str(done.exception), calls[-1]) == ("The engine has crashed.", "close")
    assert json.loads((tmp_path / "game-1.json").read_text())["moves"] == [4]


def test_analyse_starts_from_a_position_and_its_json_keeps_the_games_names():
    words = "analyse", "--agent=scripted", "--json"
    found = json.loads(run(*words, "--game=chess", f"--position={FEN}", "--moves=e8e7").stdout)
    assert {move["move"] for move in found["moves"]} == {"e3", "e4", "Kd1", "Kd2", "Kf1", "Kf2"}
    assert json.loads(run(*words, "--game=tic_tac_toe").stdout)["move"] == "x(0,0)"


def test_analyse_shows_only_what_the_agent_knows():
    words = "analyse", "--game=tic_tac_toe", "--moves=5"
    silent = run(*words, "--agent=scripted")
    assert "5 is read as action #5: c2." in silent.stderr
    assert not any(word in silent.stdout for word in ("not searched", "Value", "oll-outs"))
    assert run(*words, "--agent=flat", "--rollouts=5").stdout.count("not searched") == 8 - 5
    assert "Interval" not in run(*words, "--agent=flat", "--rollouts=8").stdout


def test_solve_compares_with_the_bound_only_if_there_is_one():
    words = "--runs=2", "--epsilon=0.3", "--solver=lucb"
    assert "× bound" not in run("solve", "random(branching=2,depth=2)", *words).stdout
    assert "× bound" in run("solve", "benchmark", *words).stdout


def test_a_level_is_saved_and_may_be_changed_on_loading(tmp_path):
    def agent_after(*words):
        run("play", *words, typed="save g.json")
        return json.loads((tmp_path / "g.json").read_text())["agent"]

    assert agent_after("--level=10") == agent_after() == "champion"
    assert agent_after("--level=3") == agent_after("--load=g.json") == "champion(level=3)"
    assert agent_after("--load=g.json", "--level=10") == "champion"
    assert agent_after("--agent=Champion(c=1)", "--level=2") == "champion(c=1,level=2)"
    assert agent_after("--agent=scripted") == "scripted"
    assert agent_after("--load=g.json", "--level=1") == "champion(level=1)"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--level=0", "from 1 to 10, not 0"),
        ("--level=11", "from 1 to 10, not 11"),
        ("--level=3 --agent=uct", "Only champion has levels"),
        ("--level=3 --agent=champion(level=4)", "contradicts"),
        ("--port=8000", "go with --web"),
        ("--no-open", "go with --web"),
        ("--web --port=65536", "from 1 to 65535"),
    ],
)
def test_flags_that_cannot_hold_are_refused(words, cause):
    error = run("play", *words.split()).exception
    assert isinstance(error, PlywiseError) and cause in str(error)
