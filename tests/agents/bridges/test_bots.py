"""OpenSpiel's bots and users' classes as our agents."""

import numpy as np
import pyspiel
import pytest
from faulty_games import Pile, PileGame
from toy_games import Nim, after

from plywise.agents import Agent, AgentBot, Budget, Decision, make_agent
from plywise.agents.bridges.foreign import adopt
from plywise.games import IllegalMoveError, PlywiseError, load_game

QUICK = Budget(rollouts=8)


class Follower(pyspiel.Bot):
    """Knows the position only from what it is told."""

    def __init__(self, game, player_id):
        pyspiel.Bot.__init__(self)
        self.game, self.player_id = game, player_id

    def restart(self):
        self.state = self.game.new_initial_state()

    def inform_action(self, state, player, action):
        self.state.apply_action(action)

    def step(self, state):
        assert (self.state.history(), state.current_player()) == (state.history(), self.player_id)
        action = state.legal_actions()[-1]
        self.state.apply_action(action)
        return action


@pytest.mark.parametrize("name", ["connect_four", "dots_and_boxes"])
def test_a_bot_is_told_of_every_move_but_its_own(name):
    game = load_game(name)
    agent = adopt(Follower, game, 1, {})
    for opening in ([], [0, 1, 2]):
        state = after(game.new_initial_state(), *opening)
        while not state.is_terminal():
            expected = state.legal_actions()[-1]
            assert agent.choose(state, QUICK).action == expected
            state.apply_action(expected)


@pytest.mark.parametrize("game", ["connect_four", "pearl", Nim()])
def test_openspiels_python_bot_plays_any_game_from_its_spec(game):
    game = load_game(game)
    agent = make_agent("open_spiel.python.bots.uniform_random:UniformRandomBot", game, 1)
    state = game.new_initial_state()
    assert agent.choose(state, QUICK).action in state.legal_actions()


@pytest.mark.parametrize("answer", [9, None, "1", 1.0])
def test_a_users_illegal_answer_is_a_named_error(answer):
    class Stubborn:
        def __init__(self, game, seed):
            pass

        def choose(self, state, budget):
            state.apply_action(1)
            return answer

    state = Nim().new_initial_state()
    with pytest.raises(IllegalMoveError):
        adopt(Stubborn, Nim(), 1, {}).choose(state, QUICK)
    assert state.stones == 10


class Tracker(Follower):
    def restart_at(self, state):
        self.state = state.clone()

    def step(self, state):
        assert str(self.state) == str(state)
        return super().step(state)


def test_a_bot_is_told_of_set_up_positions():
    game = pyspiel.load_game("dots_and_boxes")
    agent = adopt(Tracker, game, 1, {})
    for set_up in ("110000000000", "011000000000", "000000000000"):
        state = game.new_initial_state(set_up)
        while not state.is_terminal():
            state.apply_action(agent.choose(state, QUICK).action)
    with pytest.raises(PlywiseError, match="needs restart_at"):
        adopt(Follower, game, 1, {}).choose(game.new_initial_state("110000000000"), QUICK)


class Seen(Pile):
    def observation_tensor(self, player):
        return np.array([[self.stones, player]])

    def observation_string(self, player):
        return f"{self.stones} left"


def test_a_bot_gets_all_that_the_game_offers():
    seen = []

    class Looker(pyspiel.Bot):
        def __init__(self, game):
            pyspiel.Bot.__init__(self)

        def step(self, state):
            seen.append(state)
            return state.legal_actions()[0]

    for game in (PileGame(Seen), load_game("python_tic_tac_toe")):
        state = after(game.new_initial_state(), 2)
        adopt(Looker, game, 1, {}).choose(state, QUICK)
    wrapped, real = seen
    assert type(real) is type(state)
    assert wrapped.child(1).observation_tensor(1) == [7, 1]
    assert wrapped.get_game().observation_tensor_shape() == [1, 2]
    assert (wrapped.observation_string(0), wrapped.history(), wrapped.stones) == ("8 left", [2], 8)


class Dice:
    def __init__(self, game, seed):
        self.rng = np.random.default_rng(seed)

    def choose(self, state, budget):
        return self.rng.choice(state.legal_actions())


class Hashing:
    def __init__(self, game, seed):
        self.seed = seed

    def choose(self, state, budget):
        return self.seed % 121


class DiceAgent(Agent):
    def __init__(self, game, seed):
        super().__init__(game, seed)
        self.dice = Dice(game, seed)

    def choose(self, state, budget):
        return Decision(self.dice.choose(state, budget))


def uniform(game, player_id, seed):
    return pyspiel.make_uniform_random_bot(player_id, seed)


@pytest.mark.parametrize("agent", [Dice, Hashing, DiceAgent, uniform])
def test_clones_of_users_agents_differ_and_repeat(agent):
    game = pyspiel.load_game("hex")
    bots = [AgentBot(game, agent, QUICK, 1) for _ in range(2)]
    plays = [[bot.clone().step(game.new_initial_state()) for _ in range(8)] for bot in bots]
    assert plays[0] == plays[1]
    assert len(set(plays[0])) > 4


@pytest.mark.parametrize(("base", "copies"), [(Dice, 1), (Follower, 2)])
def test_prepare_and_close_are_passed_on(base, copies):
    calls = []

    class Holder(base):
        def prepare(self, state):
            calls.append(state.history())

        def close(self):
            calls.append("closed")

    game = load_game("tic_tac_toe")
    agent = adopt(Holder, game, 1, {})
    agent.prepare(after(game.new_initial_state(), 4))
    agent.close()
    assert calls == [[4]] * copies + ["closed"] * copies


@pytest.mark.parametrize("game", ["tic_tac_toe", PileGame()])
def test_a_bot_is_forced_through_its_own_opening_moves(game):
    heard = []

    class Forceable(Tracker):
        def provides_force_action(self):
            return True

        def force_action(self, state, action):
            heard.append((state.history(), action))
            self.state.apply_action(action)

    game = load_game(game)
    adopt(Forceable, game, 1, {}).choose(after(game.new_initial_state(), 2, 1), QUICK)
    assert heard == [([], 2)]
