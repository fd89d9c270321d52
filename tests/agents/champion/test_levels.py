import pickle
import random

import pytest
from toy_games import Nim, action_of, after, for_seat

from plywise.agents import Budget, ChampionAgent, make_agent
from plywise.games import SpecError, load_game
from plywise.games.protocol import CHANCE, OVER, turn_of
from plywise.games.states.moves import random_action
from plywise.tournaments import Tournament

ANY = Budget(rollouts=1)


def moves_of(agent, budget, most=12):
    state, dice, moves = agent.game.new_initial_state(), random.Random(0), []
    while (turn := turn_of(state)) != OVER and len(moves) < most:
        if turn == CHANCE:
            moves.append(random_action(state, turn, dice))
        else:
            decision = agent.choose(state, budget)
            assert sorted(move.action for move in decision.moves) == sorted(state.legal_actions())
            assert list(decision.line[:1]) in ([], [decision.action])
            moves.append(decision.action)
        state.apply_action(moves[-1])
    return moves


@pytest.mark.parametrize("game", ["connect_four", "pig(winscore=10)", "openspiel:nim", Nim(30)])
def test_a_level_plays_the_same_moves_under_any_budget(game):
    agent = ChampionAgent(game, seed=1, level=4, memory=1)
    copies = [pickle.loads(pickle.dumps(agent)) for _ in range(2)]
    expected = moves_of(agent, ANY)
    assert moves_of(copies[0], Budget(seconds=1e-6)) == expected
    assert moves_of(copies[1], Budget(seconds=1000)) == expected


def test_the_top_level_is_the_plain_champion():
    top, plain = (make_agent(s, "connect_four", 1) for s in ("champion(level=10)", "champion"))
    assert moves_of(top, Budget(rollouts=50)) == moves_of(plain, Budget(rollouts=50))
    assert top.choose(top.game.new_initial_state(), Budget(rollouts=77)).rollouts == 77


@pytest.mark.parametrize("seat", [0, 1])
@pytest.mark.parametrize("win", [1, 0.2])
def test_the_lowest_level_takes_a_win_at_once_among_more_moves_than_it_searches(seat, win):
    game = for_seat(seat, [0, *[[1, 0, -1]] * 60, 0.1, win, 0, -1])
    agent = ChampionAgent(game, seed=1, level=1, memory=1, reuse=False)
    decisions = [agent.choose(game.new_initial_state(), ANY) for _ in range(20)]
    assert {(d.action, round(d.value, 6)) for d in decisions} == {(action_of(61), (1 + win) / 2)}


def test_a_threat_is_blocked_more_often_at_each_higher_level():
    game = load_game("connect_four")
    state = after(game.new_initial_state(), 0, 3, 0, 3, 0)

    def blocks(level):
        agent = ChampionAgent(game, seed=1, level=level, memory=1, reuse=False)
        return sum(agent.choose(state, ANY).action == 0 for _ in range(100))

    assert 0 < blocks(1) < blocks(2) < blocks(4) < blocks(9) == 100


def test_a_game_with_dear_rollouts_gets_fewer():
    def rollouts(spec):
        agent = ChampionAgent(spec, seed=1, level=3, memory=1)
        return agent.choose(agent.game.new_initial_state(), ANY).rollouts

    assert rollouts("openspiel:hex") < rollouts("hex") < rollouts("connect_four")


@pytest.mark.parametrize("level", ["0", "11", "2.5", "easy", "true"])
def test_an_unknown_level_is_refused(level):
    with pytest.raises(SpecError, match="level="):
        make_agent(f"champion(level={level})", "connect_four")


def test_no_clock_forfeits_a_level():
    levels = ["champion(level=6)", "Champion(Level=2)"]
    settings = {"time": "1us", "margin": "0s", "games": 2, "workers": 1}
    summary = Tournament("connect_four", levels, **settings).run().to_dict()
    assert not summary["forfeits"]
    assert not summary["over_budget"]
