"""A user's TreeSearch is an agent like ours, and means what it does in Python."""

import inspect
import math
import pickle
from typing import Annotated

import pytest
from pydantic import Field
from rules_games import Prizes, Wager
from toy_games import Nim

from plywise.agents import Budget, TreeSearch, UCTAgent, make_agent
from plywise.core.options import options_of
from plywise.games import PlywiseError, SpecError, load_game


class Mine(TreeSearch):
    """Uses all that a node offers, and goes wrong on request."""

    c: Annotated[float, Field(ge=0)] = 1.0
    fault: int = 0
    fields = {"squares": 0, "best": 0.0}

    def __init__(self, game, seed=None, **options):
        super().__init__(game, seed, **options)
        self.weights, self.updates = [0.0, 0.01], 0

    def update(self, node, value):
        self.updates += 1
        node.squares += value * value
        node.best = max((child.mean * child.prior for child in node.children), default=0.0)

    def score(self, child, parent):  # (NaN)
        if self.fault == 1:
            return math.nan
        if self.fault == 2:
            return parent.children[99].mean  # (IndexError)
        if self.fault == 3:
            return math.log(child.visits - 1)  # (failed with)
        bonus = self.c * math.sqrt(2 * math.log(parent.visits) / child.visits)
        known = child.squares / child.visits + child.best * self.weights[child.player]
        return known + bonus + 1e-3 * self.random()

    def rank(self, child):
        return -child.action


def counts(decision):
    return [(move.action, move.rollouts, move.value) for move in decision.moves]


@pytest.mark.parametrize("game", ["connect_four", Prizes(), Wager(), Nim(12)])
def test_interpreted_it_grows_the_same_tree(game, caplog):
    state = (game := load_game(game)).new_initial_state()
    agents = [Mine(game, 3, solve=False, interpreted=flag) for flag in (False, True)]
    compiled, python = (agent.choose(state, Budget(rollouts=300)) for agent in agents)
    assert counts(compiled) == counts(python)
    assert compiled.action == min(state.legal_actions())
    assert agents[0].updates == agents[1].updates > 300
    assert "interpreted" not in caplog.text


@pytest.mark.parametrize("interpreted", [False, True])
@pytest.mark.parametrize(("fault", "text"), [(1, "NaN"), (2, "IndexError"), (3, "failed with")])
def test_a_mistake_names_its_line(fault, text, interpreted):
    lines, first = inspect.getsourcelines(Mine)
    line = first + next(n for n, code in enumerate(lines) if f"({text})" in code)
    agent = Mine("connect_four", 1, fault=fault, interpreted=interpreted)
    with pytest.raises(PlywiseError, match=text) as raised:
        agent.choose(agent.game.new_initial_state(), Budget(rollouts=100))
    assert f"test_tree_search.py, line {line})" in str(raised.value)


class Printing(TreeSearch):
    k: int = 2
    reuse: bool = False

    def score(self, child, parent):
        print("scoring", child)
        return -child.visits


def test_what_cannot_be_compiled_runs_with_a_warning(caplog, capsys):
    agent = Printing("connect_four", 1)
    decision = agent.choose(agent.game.new_initial_state(), Budget(rollouts=14))
    assert [move.rollouts for move in decision.moves] == [2] * 7
    assert "scoring Node(" in capsys.readouterr().out
    line = Printing.score.__code__.co_firstlineno + 1
    assert f"test_tree_search.py, line {line}:" in caplog.text


def test_annotated_attributes_are_options():
    assert options_of(Printing).items() >= {"k": 2, "reuse": False, "threads": 1}.items()
    with pytest.raises(SpecError, match="c=-1 is not allowed"):
        Mine("connect_four", c=-1)
    with pytest.raises(SpecError, match="Did you mean 'fault'"):
        Mine("connect_four", faults=1)
    with pytest.raises(SpecError, match="lacks score"):
        TreeSearch("connect_four")
    with pytest.raises(SpecError, match="nodes do not have yet"):
        type("Clash", (Printing,), {"fields": {"visits": 0}})("connect_four")


def test_it_is_an_agent_that_pickles_and_works_with_threads():
    agent, budget = Mine("connect_four", 1, threads=2), Budget(rollouts=200)
    state = agent.game.new_initial_state()
    state.apply_action(agent.choose(state, budget).action)
    copy = pickle.loads(pickle.dumps(agent))
    assert counts(copy.choose(state, budget)) == counts(agent.choose(state, budget))


class Halved(UCTAgent):
    def score(self, child, parent):
        return super().score(child, parent) / 2


def test_a_baseline_can_be_extended(caplog):
    state = load_game("connect_four").new_initial_state()
    agents = Halved("connect_four", 1, c=0.7), make_agent("uct(c=0.7)", "connect_four", 1)
    ours, theirs = (agent.choose(state, Budget(rollouts=500)) for agent in agents)
    assert counts(ours) == counts(theirs)
    assert "interpreted" not in caplog.text


class Steady(TreeSearch):
    c: float = 0.6

    def score(self, child, parent):
        return child.mean + self.c * parent.mean / (1 + child.visits)


class Deep(Steady):
    def score(self, child, parent):
        most = max((reply.visits for reply in child.children), default=0)
        return super().score(child, parent) - 0.01 * most


@pytest.mark.parametrize("rule", [Steady, Deep])
@pytest.mark.parametrize("game", ["connect_four(columns=5,rows=4)", "hex(board_size=5)", Wager()])
def test_a_choice_that_is_made_ahead_is_the_one_that_python_makes_later(rule, game, caplog):
    """Proofs, a kept tree, thinning and a change of option must each undo such a choice."""
    game = load_game(game)
    agents = [rule(game, 3, memory=0.1, interpreted=flag) for flag in (False, True)]
    state, compared = game.new_initial_state(), 0
    while not state.is_terminal() and compared < 4:
        action = state.legal_actions()[0]
        if state.current_player() >= 0:
            compiled, python = (agent.choose(state, Budget(rollouts=300)) for agent in agents)
            assert counts(compiled) == counts(python)
            action, compared = compiled.action, compared + 1
            agents[0].c = agents[1].c = 0.3 * compared
        state.apply_action(action)
    assert "interpreted" not in caplog.text
