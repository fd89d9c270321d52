"""Rules mean what they do in Python, whether or not they compile."""

import inspect
import os
import pickle
import random
import re

import numpy as np
import pytest
from rules_games import Pile, Wager
from running import plywise_json
from toy_games import after, minimax

from plywise.agents import Budget, make_agent
from plywise.agents.registry import AGENTS
from plywise.games import OVER, GameError, check_game, load_game
from plywise.games.rules.loading import obstacles_of

from .constructs import COMPILED, Placing
from .random_rules import random_rules
from .reference import assert_plays_as_python


def lines_marked(cls):
    lines, first = inspect.getsourcelines(cls)
    return [first + index for index, text in enumerate(lines) if "(here)" in text]


@pytest.mark.parametrize("cls", COMPILED)
def test_what_people_write_most_compiles_to_what_python_does(cls):
    rules = cls()
    assert obstacles_of(rules) == []
    assert_plays_as_python(rules, wrapping=["hash"])


@pytest.mark.parametrize("seed", range(int(os.environ.get("RANDOM_RULES", "2"))))
def test_random_rules_compile_to_what_python_does(seed, tmp_path):
    (file := tmp_path / "drawn.py").write_text(random_rules(seed))
    rules = load_game(f"{file}:Random")
    assert obstacles_of(rules) == [], file.read_text()
    assert_plays_as_python(rules, games=30)


class Awkward(Pile):
    def start(self):
        return {
            "left": self.stones,
            "taken": [],  # (here)
        }

    def legal(self, now, moves):
        try:  # (here)
            count = super().legal(now, moves)
        finally:
            self.calls = 1  # (here)
        return count

    def play(self, now, action):
        now.taken.append(action)
        super().play(now, action)
        random.Random(action)  # (here)
        now.left = int(str(now.left).zfill(3))  # (here)

    def promising_moves(self, now, moves):
        moves[0] = now.left % 4
        return int(now.left % 4 > 0)

    def evaluate(self, now):
        return float((now.left % 4 > 0) == (now.turn == 0))


def test_one_warning_lists_every_obstacle(caplog):
    cls = type("Renamed", (Awkward,), {})
    for _ in range(2):
        obstacles = obstacles_of(cls())
    assert [(found.file, found.line) for found in obstacles] == [
        (__file__, line) for line in lines_marked(Awkward)
    ]
    [warning] = [r.getMessage() for r in caplog.records if r.levelname == "WARNING"]
    assert all(str(found) in warning for found in obstacles)


SPECS = [*sorted(AGENTS.keys() - {"random"}), "uct(evaluator=game)", "flat(evaluator=informed)"]


@pytest.mark.parametrize("spec", SPECS)
def test_every_agent_plays_interpreted_rules(spec):
    state = (game := Awkward(6)).new_initial_state()
    assert make_agent(spec, game, seed=1).choose(state, Budget(rollouts=1500)).action == 2
    assert state.now.taken == []


class AwkwardWager(Wager):
    def start(self):
        return {"coin": 0, "notes": {}}


def test_interpreted_states_are_whole():
    check_game(game := Awkward(), games=2)
    one = after(game.new_initial_state(), 1, 2)
    other = one.child(3)
    assert (one.now.taken, other.now.taken, minimax(other)) == ([1, 2], [1, 2, 3], 1)
    assert pickle.loads(pickle.dumps(other)).child(1).now.taken == [1, 2, 3, 1]
    state = (game := AwkwardWager()).new_initial_state()
    assert state.child(1).chance_outcomes() == [(0, 0.2), (1, 0.8)]
    decision = make_agent("flat", game, seed=1).choose(state, Budget(rollouts=3000))
    assert [move.value for move in decision.moves] == pytest.approx([0.1, 0.8, 0.4], abs=0.05)


class Aliases(Placing):
    """In Python the two fields are one array from the first move on."""

    def more(self):
        return {"other": np.zeros(6, bool)}

    def play(self, now, action):  # (here)
        now.board[action], now.turn = True, 1 - now.turn
        now.sum, now.other = int(now.other[action]), now.board


class WrongHint(Pile):
    def evaluate(self, now):  # (here)
        return float(np.True_ + np.True_) / 2  # one half in NumPy


@pytest.mark.parametrize(
    ("cls", "difference"),
    [(Aliases, r"after the actions \[\d, \d\], now.sum is 0, and in Python 1"), (WrongHint, "0.5")],
)
def test_rules_that_differ_when_compiled_run_interpreted(cls, difference):
    [obstacle] = obstacles_of(rules := cls())
    assert [obstacle.line] == lines_marked(cls)
    assert re.search(difference, obstacle.message)
    assert_plays_as_python(rules)


class Wrapping(Pile):
    """Its `legal` also leaves a note, which `play` relies on."""

    def start(self):
        return {"left": 20, "hash": 1, "most": 0}

    def legal(self, now, moves):
        moves[:3], now.most = (1, 2, 3), min(now.left, 3)
        return now.most

    def play(self, now, action):
        now.hash = (now.hash * 6364136223846793005 + now.most) >> 3
        now.left, now.turn = now.left - action, 1 - now.turn
        if not now.left:
            now.turn, now.value = OVER, now.hash & 1


def test_integers_wrap_around_and_what_legal_writes_is_kept():
    rules = Wrapping()
    assert obstacles_of(rules) == []
    wanted = 1
    for most in [3] * 18 + [2]:
        wanted = ((wanted * 6364136223846793005 + most + 2**63) % 2**64 - 2**63) >> 3
    assert after(rules.new_initial_state(), *[1] * 19).now.hash == wanted
    runner, words = rules.new_initial_state().runner, rules.new_initial_state().words.copy()
    for _ in range(19):  # as a search follows a line
        runner.run("advance", words, 1)
    assert runner.layout.unpacked(words)["hash"] == wanted


class Settings:
    def __getattr__(self, name):
        return vars(self)["values"][name] if name == "step" else object.__getattribute__(self, name)


class Stepping(Pile):
    def __init__(self):
        self.stones, self.costs, self.settings = 30, np.arange(4), Settings()
        self.settings.values = {"step": 1}

    def play(self, now, action):
        now.left = max(now.left - self.costs[action] * self.settings.step, 0)


def test_a_constant_that_changes_in_place_is_seen():
    rules = Stepping()
    assert rules.new_initial_state().child(1).now.left == 29
    rules.costs[1], rules.settings.values["step"] = 7, 2
    assert rules.new_initial_state().child(1).now.left == 16
    assert obstacles_of(rules) == []


@pytest.mark.parametrize("method", ["picture", "cells", "move_name"])
def test_an_error_in_a_drawing_names_its_line(method):
    def fail(self, now, action=0):
        return 1 // 0

    state = type("Drawn", (Pile,), {method: fail})().new_initial_state()
    with pytest.raises(GameError, match=f"ZeroDivision.*line {fail.__code__.co_firstlineno + 1}"):
        str(state), state.action_to_string(1), state.cells()


def test_the_command_tells_faults_from_obstacles(tmp_path):
    source = inspect.getsource(inspect.getmodule(Pile)).replace(
        "now.left -= action", "now.left -= eval('action')"
    )
    (file := tmp_path / "mine.py").write_text(source)
    report = plywise_json("check", f"{file}:Pile(stones=2)", "--games=2")
    assert (report["ok"], report["compiled"], report["mean_branching"] > 1) == (True, False, True)
    [obstacle] = report["obstacles"]
    assert "eval" in source.split("\n")[obstacle["line"] - 1]
    assert report["wins"] == pytest.approx([0.5, 0.5], abs=0.07)
    assert report["rollouts_per_second"] > 0
    file.write_text(source.replace("eval('action')", "[1][action]"))
    report = plywise_json("check", f"{file}:Pile", status=1)
    assert (report["ok"], "IndexError" in report["faults"][0]) == (False, True)
    report = plywise_json("check", "connect_four", "--games=1")
    assert (report["ok"], report["compiled"], report["obstacles"]) == (True, True, [])
