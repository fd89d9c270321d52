"""A user's Rules game works everywhere, and its mistakes are told plainly."""

import copy
import inspect
import pickle
import random
import time

import cloudpickle
import numpy as np
import pytest
import rules_games
from rules_games import Domineering, Pile, Prizes, Wager
from toy_games import after, minimax

from plywise.agents import Budget, make_agent, solve
from plywise.agents.registry import AGENTS
from plywise.core.jit import is_compiled
from plywise.games import (
    CHANCE,
    OVER,
    GameError,
    IllegalMoveError,
    OracleTree,
    check_game,
    load_game,
)
from plywise.games.cursors.searchable import Searchable
from plywise.tournaments import Tournament

THINKING = sorted(AGENTS.keys() - {"random"})


def test_the_compiled_rules_are_the_python_that_was_written():
    game, rng = Domineering(4), random.Random(0)
    assert is_compiled(Searchable(game).new_cursor())
    for _ in range(20):
        state = game.new_initial_state()
        now, moves = state.now, np.zeros(16, int)
        while count := game.legal(now, moves):
            assert state.legal_actions() == moves[:count].tolist()
            state.apply_action(action := rng.choice(state.legal_actions()))
            game.play(now, action)
        assert state.is_terminal()
        assert state.returns()[now.turn] == -1


@pytest.mark.parametrize("game", [Domineering(4), Prizes(), Wager()], ids=repr)
def test_it_keeps_the_protocol(game):
    check_game(game, games=3)


@pytest.mark.parametrize("spec", THINKING)
def test_every_agent_plays_extra_turns_graded_payoffs_and_chance(spec):
    def choice(game, state):
        return make_agent(spec, game, seed=1).choose(state, Budget(rollouts=2000)).action

    state = after((game := Prizes()).new_initial_state(), 1, 1, -1)
    assert minimax(after(state, choice(game, state))) == minimax(state)
    if spec != "bayes":
        game = Wager()
        assert choice(game, game.new_initial_state()) == 1


@pytest.mark.parametrize("spec", ["uct", "champion", "uct(threads=2)"])
@pytest.mark.parametrize("game", [Domineering(4), Prizes()], ids=repr)
def test_proofs_agree_with_brute_force(spec, game):
    state = game.new_initial_state()
    state.apply_action(state.legal_actions()[0])
    decision = make_agent(spec, game, seed=1).choose(state, Budget(rollouts=10**6))
    assert decision.stop in ("proved", "forced")
    for move in decision.moves:
        value = 0.5 + minimax(after(state, move.action)) * (0.5 - state.current_player())
        assert move.low - 1e-6 <= value <= move.high + 1e-6


def test_chance_has_its_odds_in_states_and_in_rollouts():
    game = Wager()
    state = after(game.new_initial_state(), 1)
    assert (state.current_player(), state.chance_outcomes()) == (CHANCE, [(0, 0.2), (1, 0.8)])
    tree = OracleTree.from_state(game, game.new_initial_state(), depth=1)
    solution = solve(tree, "find_top_winner", epsilon=0.05, seed=1)
    assert solution.estimates[1] == pytest.approx(0.8, abs=0.08)


def test_a_history_a_key_names_and_pickles_come_free():
    game = Domineering(4)
    one, other = (after(game.new_initial_state(), *line) for line in ([0, 2, 8], [8, 2, 0]))
    assert (one.history(), one.position_key()) == ([0, 2, 8], other.position_key())
    assert one.position_key() != after(game.new_initial_state(), 0, 2, 9).position_key()
    for twin in (pickle.loads(pickle.dumps(one)), copy.deepcopy(one)):
        assert (twin.history(), twin.legal_actions()) == (one.history(), one.legal_actions())
    with pytest.raises(IllegalMoveError):
        one.apply_action(0)
    state = Prizes().new_initial_state()
    assert (state.action_to_string(1), str(state.child(1))) == ("left", "4 2 5 3 1")


def test_the_tree_is_kept_between_moves_and_in_a_pickle():
    game, budget = Domineering(6), Budget(rollouts=3000)
    agent, state = make_agent("uct", game, seed=1), game.new_initial_state()
    state.apply_action(agent.choose(state, budget).action)
    twin = pickle.loads(pickle.dumps(agent))
    decision = agent.choose(state, budget)
    assert sum(move.rollouts for move in decision.moves) > 3050
    assert twin.choose(state, budget).moves == decision.moves


def test_a_class_from_a_notebook_enters_a_tournament():
    space = {"__name__": "__main__"}
    exec(inspect.getsource(rules_games), space)
    game = pickle.loads(cloudpickle.dumps(space["Pile"](9)))
    results = Tournament(game, ["uct", "openspiel_mcts"], games=2, rollouts=500, workers=1).run()
    assert [(row.wins, row.forfeits) for row in results.standings] == [(1, 0), (1, 0)]


def test_a_subclass_may_call_super_and_a_changed_constant_counts():
    class LastLoses(Pile):
        def play(self, now, action):
            super().play(now, action)
            if not now.left:
                now.turn, now.value = OVER, 1 - now.turn

    game = LastLoses(5)
    assert minimax(game.new_initial_state()) == -1
    game.stones = 6
    assert minimax(game.new_initial_state()) == 1


def test_an_edit_to_the_file_or_to_its_helper_is_seen(tmp_path):
    file = tmp_path / "edited.py"
    source = inspect.getsource(rules_games)
    for formula in ("own / (own + other)", "own / (own * 2 + other)"):
        file.write_text(source.replace("own / (own + other)", formula))
        state = after(load_game(f"{file}:Prizes").new_initial_state(), 1, 1, 1, 1, 1, 1)
        won = state.now.won
        result = eval(formula, {"own": won[0], "other": won[1]})
        assert state.returns()[0] == pytest.approx(2 * result - 1)


class Endless(Pile):
    def play(self, now, action):
        for _ in range(3000):  # a whole roll-out of such moves takes seconds
            now.left = now.left * 48271 % 2147483647
        now.turn = 1 - now.turn


@pytest.mark.parametrize("spec", ["uct", "champion", "bayes", "evidence"])
def test_a_game_that_never_ends_keeps_the_deadline(spec):
    agent = make_agent(spec, game := Endless(), seed=1)
    state, started = game.new_initial_state(), time.thread_time()
    assert agent.choose(state, Budget(seconds=0.02)).action in (1, 2, 3)
    assert time.thread_time() - started < 0.5


class MissesAField(Pile):
    def legal(self, now, moves):
        return now.stones  # (here)


class ReturnsNothing(Pile):
    def legal(self, now, moves):  # (here)
        moves[0] = 1


class OffTheArray(Pile):
    def play(self, now, action):
        now.left -= self.cost(now.left)

    def cost(self, left):
        return rules_games.PRIZES[left]  # (here)


class TooMany(Pile):
    def legal(self, now, moves):  # (here)
        moves[:5] = 1
        return 5


class ThirdPlayer(Pile):
    def play(self, now, action):  # (here)
        now.turn += 1


class Payoff(Pile):
    def play(self, now, action):  # (here)
        now.turn, now.value = OVER, -1


class Raises(Pile):
    def play(self, now, action):
        raise ValueError(f"no {action}")  # (here)


class NoDict(Pile):
    def start(self):  # (here)
        return [10]


class OwnError(Pile):
    def play(self, now, action):
        raise GameError("not yet")  # (here)


class Biased(Pile):
    def random_move(self, now, rng):  # (here)
        return 1 if now.left else None


MISTAKES = {
    MissesAField: "no field stones",
    ReturnsNothing: "must return the number of moves",
    OffTheArray: "IndexError",
    TooMany: "branching = 3",
    ThirdPlayer: "must set now.turn",
    Payoff: "outside 0 to 1",
    Raises: "ValueError",
    NoDict: "must return a dict",
    OwnError: "not yet",
    Biased: "equally often",
}


@pytest.mark.parametrize("cls", MISTAKES)
def test_a_mistake_is_named_with_its_file_and_line(cls):
    lines, first = inspect.getsourcelines(cls)
    line = first + next(index for index, text in enumerate(lines) if "(here)" in text)
    with pytest.raises(GameError, match=MISTAKES[cls]) as raised:
        check_game(cls()) if cls is Biased else load_game(cls())
    assert f"test_contract.py, line {line})" in str(raised.value)
    assert "\n" not in str(raised.value)


class RareFault(Pile):
    """Random games never take one stone at a time to the end."""

    def start(self):
        return {"left": 30, "seen": np.zeros(24, np.int8), "ply": 0}

    def play(self, now, action):
        now.seen[now.ply] = action
        now.ply += 1
        super().play(now, action)


@pytest.mark.parametrize("spec", ["uct", "mogo(threads=2)", "evidence"])
def test_an_index_that_the_trial_misses_is_an_error_and_no_crash(spec):
    state = after((game := RareFault()).new_initial_state(), *[1] * 23)
    with pytest.raises(GameError, match=r"IndexError.*now.seen\[now.ply\]"):
        make_agent(spec, game, seed=1).choose(state, Budget(rollouts=1000))
