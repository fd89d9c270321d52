"""Ordinary games work with every agent, and a fault is laid at the right door."""

import inspect
import random

import pyspiel
import pytest
from faulty_games import (
    Buggy,
    Forgetful,
    Frozen,
    MinusOne,
    NumpyActions,
    Pairs,
    Pile,
    PileGame,
    SharesHistory,
    SharesScore,
    Stuck,
)

from plywise.agents import Agent, Budget, Decision, make_agent
from plywise.agents.bridges.foreign import adopt
from plywise.agents.registry import AGENTS
from plywise.games import GameError, check_game, load_game

BUDGET = Budget(rollouts=300)
BUG_LINE = inspect.getsourcelines(Buggy.apply_action)[1] + 2


class Roller:
    """A user's agent that plays random games."""

    def __init__(self, game, seed):
        self.rng = random.Random(seed)

    def choose(self, state, budget):
        for _ in range(50):
            ahead = state.clone()
            while not ahead.is_terminal():
                ahead.apply_action(self.rng.choice(list(ahead.legal_actions())))
        return state.legal_actions()[0]


class Subclassed(Agent):
    def choose(self, state, budget):
        return Decision(Roller(self.game, 1).choose(state, budget))


class Delegating:
    def __init__(self, game, seed):
        self.inner = make_agent("uct(memory=1)", game, seed)

    def choose(self, state, budget):
        return self.inner.choose(state, budget)


def native_bot(game, seed):
    evaluator = pyspiel.RandomRolloutEvaluator(1, seed)
    return pyspiel.MCTSBot(game, evaluator, 2.0, 300, 10, True, seed, False)


EVERY = [*AGENTS, "bayes(prior=gw)", Roller, Subclassed, Delegating, native_bot]
SEARCHING = [agent for agent in EVERY if agent != "random"]


def first_move(agent, game):
    made = make_agent(agent, game, 1) if isinstance(agent, str) else adopt(agent, game, 1, {})
    return made.choose(game.new_initial_state(), BUDGET)


@pytest.mark.parametrize("agent", [*(name for name in AGENTS if name != "random"), native_bot])
@pytest.mark.parametrize(("kind", "best"), [(NumpyActions, 1), (MinusOne, -1)])
def test_numpy_integers_and_minus_one_are_actions(agent, kind, best):
    game = PileGame(kind, 5)
    check_game(game)
    decision = first_move(agent, game)
    assert decision.action == best
    actions = [decision.action, *decision.line, *(move.action for move in decision.moves)]
    assert {type(action) for action in actions} == {int}


@pytest.mark.parametrize("agent", [check_game, *EVERY])
@pytest.mark.parametrize(
    ("game", "words"),
    [
        (PileGame(Pairs), "must be integers"),
        (PileGame(Frozen), "returned a new state"),
        (PileGame(SharesHistory), "shares 'taken'"),
        (PileGame(SharesScore), "shares 'taken'"),
        (PileGame(Stuck, 1), "is empty"),
    ],
)
def test_a_common_mistake_is_named(agent, game, words):
    with pytest.raises(GameError, match=words):
        check_game(game) if agent is check_game else first_move(agent, game)


@pytest.mark.parametrize("agent", SEARCHING)
@pytest.mark.parametrize(
    ("kind", "words"),
    [
        (Buggy, f"KeyError.*faulty_games.py, line {BUG_LINE}"),
        (Forgetful, f"KeyError.*faulty_games.py, line {BUG_LINE}"),
        (Stuck, "is empty"),
    ],
)
def test_a_fault_that_a_search_meets_is_the_games(agent, kind, words):
    with pytest.raises(GameError, match=words):
        first_move(agent, PileGame(kind))


def test_a_fault_that_random_play_never_meets_is_found_by_the_history():
    class Rare(Pile):
        def apply_action(self, action):
            assert self.past != (1,) * 40
            super().apply_action(action)

    class Patient(Roller):
        def choose(self, state, budget):
            while True:
                state.apply_action(1)

    with pytest.raises(GameError, match="AssertionError"):
        first_move(Patient, PileGame(Rare, 100))


def corrupt_and_play(state):
    state.stones = None
    state.legal_actions()


@pytest.mark.parametrize("base", [Roller, Subclassed])
@pytest.mark.parametrize("kind", [Pile, Buggy])
@pytest.mark.parametrize(
    "bug",
    [
        lambda state: 1 / 0,
        lambda state: [][0],
        lambda state: state.apply_action(9),
        lambda state: state.apply_action(),
        lambda state: load_game("kuhn_poker"),
        lambda state: make_agent("flat", PileGame()).choose(Buggy(7), BUDGET),
        corrupt_and_play,
    ],
)
def test_an_agents_own_bug_is_not_the_games(base, kind, bug):
    class Broken(base):
        def choose(self, state, budget):
            return bug(state)

    with pytest.raises(Exception) as caught:
        first_move(Broken, PileGame(kind, 6))
    assert not isinstance(caught.value, GameError)


def test_the_check_begins_with_the_games_own():
    class Checked(PileGame):
        def check_rules(self, games, max_moves, seed):
            raise GameError(f"{games} {max_moves} {seed}")

    with pytest.raises(GameError, match="3 4 5"):
        check_game(Checked(), games=3, max_moves=4, seed=5)


@pytest.mark.parametrize("agent", AGENTS)
def test_a_very_wide_root_reports_every_move(agent):
    game = load_game("pearl(degree=3000,depth=2)")
    decision = first_move(agent, game)
    assert [move.action for move in decision.moves] == list(range(3000))
    # OpenSpiel's bot spends its first roll-out on the root itself.
    assert decision.rollouts - sum(move.rollouts for move in decision.moves) in (0, 1)
