"""What every registered agent must do."""

import gc
import itertools
import pickle
import random
import time
import tracemalloc

import pyspiel
import pytest
from numba.core import event
from toy_games import Nim, TreeGame, action_of, after, for_seat

from plywise.agents import Budget, BudgetError, make_agent
from plywise.agents.registry import AGENTS
from plywise.games import GameError, GameOverError, SpecError, load_game
from plywise.games.protocol import CHANCE, turn_of
from plywise.games.states.moves import random_action

ALL = [*AGENTS, "mogo(keep=all)", "uct(solve=false,reuse=false)", "bayes(prior=gw2)"]
THINKING = [spec for spec in ALL if spec != "random"]
REFUSE_CHANCE = {"bayes", "bayes(prior=gw2)"}
GAMES = ["connect_four", "tic_tac_toe", Nim(12)]
pytestmark = pytest.mark.usefixtures("quick_priors")
every_agent = pytest.mark.parametrize("spec", ALL)
thinking_agents = pytest.mark.parametrize("spec", THINKING)
both_seats = pytest.mark.parametrize("seat", [0, 1])


def play_out(agent, game, budget):
    state, rng, moves = game.new_initial_state(), random.Random(0), []
    while not state.is_terminal():
        if turn_of(state) == CHANCE:
            moves.append(random_action(state, CHANCE, rng))
        else:
            before = state.legal_actions(), state.current_player(), str(state)
            decision = agent.choose(state, budget)
            assert (state.legal_actions(), state.current_player(), str(state)) == before
            assert decision.action in before[0]
            assert type(decision.action) is int
            assert decision.rollouts <= (budget.rollouts or decision.rollouts)
            assert sorted(move.action for move in decision.moves) == sorted(before[0])
            assert decision.stop == "forced" or len(before[0]) > 1
            moves.append(decision.action)
        state.apply_action(moves[-1])
    return moves


@every_agent
@pytest.mark.parametrize("name", GAMES)
def test_any_budget_gives_a_legal_move_and_nothing_compiles_on_the_clock(spec, name):
    game = load_game(name)
    agent = make_agent(spec, game, seed=1)
    budgets = [Budget(rollouts=1), Budget(seconds=1e-6), Budget(seconds=0.002), Budget(10, 300)]
    with event.install_recorder("numba:compiler_lock") as compiler:
        for budget in budgets:
            play_out(agent, game, budget)
    assert not compiler.buffer


@every_agent
def test_chance_games_are_played_or_refused_at_once(spec):
    game = load_game("pig(winscore=10)")
    if spec in REFUSE_CHANCE:
        with pytest.raises(GameError, match="chance"):
            make_agent(spec, game)
    else:
        assert play_out(make_agent(spec, game, seed=1), game, Budget(rollouts=30))


@every_agent
def test_a_finished_game_and_a_bad_budget_are_named_errors(spec):
    game = TreeGame()
    agent, state = make_agent(spec, game), game.new_initial_state()
    with pytest.raises(GameOverError):
        agent.choose(after(state, action_of(0)), Budget(rollouts=5))
    with pytest.raises(BudgetError):
        agent.choose(state, 0.1)


@pytest.mark.parametrize(
    "limits",
    [{}, {"seconds": 0}, {"seconds": -1}, {"seconds": float("nan")}, {"rollouts": 0},
     {"rollouts": -5}, {"rollouts": 1.5}, {"rollouts": True}, {"rollouts": 10**400},
     {"seconds": "1s"}],
)  # fmt: skip
def test_an_impossible_budget_is_refused(limits):
    with pytest.raises(BudgetError):
        Budget(**limits)


def choices(spec, game):
    agents = (make_agent(spec, game, seed=seed) for seed in range(4))
    return {agent.choose(game.new_initial_state(), Budget(rollouts=400)).action for agent in agents}


@thinking_agents
@both_seats
def test_a_player_who_moves_twice_chooses_both_moves(spec, seat):
    game = for_seat(seat, [0, [1, 1, -1, -1], [0, 1, 1, -1], 0])
    assert choices(spec, game) == {action_of(1)}


@thinking_agents
@both_seats
def test_a_draw_is_saved_when_there_is_no_win(spec, seat):
    game = for_seat(seat, [0, [1, 0, -1, -1], -1, [1, 0, 0], [1, -1, -1]])
    assert choices(spec, game) == {action_of(2)}


@thinking_agents
@both_seats
@pytest.mark.parametrize(
    ("tree", "low", "high"),
    [
        ([0, [1, 60, 62], [1, 90, 95], 10], 0, 100),
        ([0, [1, -9, -8], [1, -2, -1], -10], -10, 10),
    ],
)
def test_the_larger_payoff_wins_when_payoffs_are_not_plus_or_minus_one(spec, seat, tree, low, high):
    assert choices(spec, for_seat(seat, tree, low, high)) == {action_of(1)}


@pytest.mark.parametrize("spec", sorted({*THINKING} - REFUSE_CHANCE))
@both_seats
def test_chance_is_weighed_by_its_odds(spec, seat):
    unlikely, likely = (["chance", (odds, 1), (1 - odds, -1)] for odds in (0.1, 0.9))
    assert choices(spec, for_seat(seat, [0, unlikely, likely, -1])) == {action_of(1)}


@every_agent
def test_the_deadline_holds_in_a_game_that_never_ends(spec):
    game = Nim(stones=10**9)
    agent, state = make_agent(spec, game, seed=1), game.new_initial_state()
    state.pause = 0.001  # a whole roll-out would take minutes
    started = time.perf_counter()
    assert agent.choose(state, Budget(seconds=0.02)).action in (1, 2, 3)
    assert time.perf_counter() - started < 5


@every_agent
def test_depth_is_not_limited_by_recursion(spec):
    game = Nim(stones=10_000)
    decision = make_agent(spec, game, seed=1).choose(game.new_initial_state(), Budget(rollouts=4))
    assert decision.action in (1, 2, 3)


@every_agent
@pytest.mark.parametrize("name", GAMES)
def test_a_seed_repeats_the_game_and_a_pickle_continues_it(spec, name):
    game, budget = pickle.loads(pickle.dumps(load_game(name))), Budget(rollouts=60)
    one, other = make_agent(spec, game, seed=5), make_agent(spec, game, seed=5)
    assert play_out(one, game, budget) == play_out(other, game, budget)
    for agent in (one, other):
        agent.choose(game.new_initial_state(), budget)
    assert play_out(pickle.loads(pickle.dumps(one)), game, budget) == play_out(other, game, budget)


@thinking_agents
def test_under_a_rollout_budget_nothing_depends_on_the_clock(spec, monkeypatch):
    def decisions(tick):
        agent, found = make_agent(spec, "connect_four(columns=5,rows=4)", seed=1), []
        readings, state = itertools.count(), agent.game.new_initial_state()
        monkeypatch.setattr("plywise.agents.budget.perf_counter", lambda: tick * next(readings))
        while len(found) < 8 and not state.is_terminal():
            decision = agent.choose(state, Budget(rollouts=500))
            found.append((decision.action, decision.stop, decision.moves))
            state.apply_action(decision.action)
        return found

    assert decisions(tick=1e-6) == decisions(tick=0.1)


@pytest.mark.parametrize("spec", sorted({*THINKING} - {"flat"}))
def test_states_may_come_in_any_order(spec):
    game = load_game("connect_four")
    agent, start = make_agent(spec, game, seed=1), game.new_initial_state()
    wins = {(0, 6, 0, 6, 0, 5): 0, (0, 6, 1, 6, 0, 6, 1): 6, (3, 3, 2, 2, 0, 0): 1}
    for moves, winning in [*wins.items(), *wins.items()]:
        agent.choose(after(start, *moves[:2]), Budget(rollouts=500))
        assert agent.choose(after(start, *moves), Budget(rollouts=2000)).action == winning


@every_agent
def test_memory_levels_off_from_game_to_game(spec):
    game = load_game("connect_four(columns=3,rows=2,x_in_row=3)")
    agent, sizes = make_agent(spec, game, seed=1), []
    for _ in range(20):  # tracing is slow, so the caches fill without it
        play_out(agent, game, Budget(rollouts=10))
    tracemalloc.start()
    try:
        for _ in range(3):
            for _ in range(21):
                play_out(agent, game, Budget(rollouts=10))
            gc.collect()
            sizes.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    # One step may be Python resizing a table of its own.
    assert min(sizes[1] - sizes[0], sizes[2] - sizes[1]) < 9000


@pytest.mark.parametrize("name", sorted({*AGENTS} - {"random"}))
def test_the_search_goes_on_at_the_memory_cap(name):
    game = load_game("connect_four")
    make_agent(name, game)
    tracemalloc.start()
    try:
        agent = make_agent(f"{name}(memory=1)", game, seed=1)
        decision = agent.choose(game.new_initial_state(), Budget(rollouts=40_000))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert decision.rollouts == 40_000 or decision.stop == "confident"
    assert peak < 1.3 * 2**20


def test_openspiels_own_tree_keeps_to_the_memory_cap(monkeypatch):
    """Its nodes are in C++, where tracemalloc cannot see them, so count them."""
    roots, search = [], pyspiel.MCTSBot.mcts_search

    def watched(bot, state):
        roots.append(search(bot, state))
        return roots[-1]

    def nodes(root):
        return 1 + sum(map(nodes, root.children))

    monkeypatch.setattr(pyspiel.MCTSBot, "mcts_search", watched)
    game = load_game("connect_four")
    agent = make_agent("openspiel_mcts(memory=1)", game, seed=1)
    assert agent.choose(game.new_initial_state(), Budget(rollouts=20_000)).rollouts == 20_000
    assert 64 * nodes(roots[-1]) < 2**20  # a node takes more than 64 bytes


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("utc", "Did you mean 'uct'"),
        ("uct(slove=true)", "Did you mean 'solve'"),
        ("uct(c=-1)", "greater than or equal to 0"),
        ("uct(c=nan)", "finite"),
        ("uct(seed=-1)", "seed=-1"),
        ("mogo(keep=some)", "'one' or 'all'"),
        ("uct(time=1s)", "only in a tournament"),
    ],
)
def test_a_bad_spec_names_its_fault(spec, words):
    with pytest.raises(SpecError, match=words):
        make_agent(spec, "connect_four")
