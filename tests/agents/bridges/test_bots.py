"""Our agents as OpenSpiel's bots, and OpenSpiel's bots as our agents."""

import pickle

import numpy as np
import pyspiel
import pytest
from faulty_games import Pile, PileGame
from open_spiel.python.algorithms.evaluate_bots import evaluate_bots
from toy_games import Nim, after

from plywise.agents import Agent, AgentBot, Budget, Decision, UCTAgent, make_agent
from plywise.agents.bridges.foreign import adopt
from plywise.agents.registry import AGENTS
from plywise.core.jit import is_compiled
from plywise.games import GameError, IllegalMoveError, PlywiseError, load_game

QUICK = Budget(rollouts=8)
REFEREES = {
    "C++": lambda state, bots: pyspiel.evaluate_bots(state, bots, 1),
    "Python": lambda state, bots: evaluate_bots(state, bots, np.random.RandomState(1)),
}


@pytest.mark.parametrize("agent", AGENTS)
@pytest.mark.parametrize(
    "name", ["connect_four", "python_tic_tac_toe", "pig(winscore=10)", "dots_and_boxes"]
)
def test_every_agent_finishes_games_under_both_referees(name, agent):
    game = load_game(f"openspiel:{name}")
    game = getattr(game, "rules", game)
    if agent == "bayes" and name.startswith("pig"):
        with pytest.raises(GameError, match="chance"):
            AgentBot(game, agent)
        return
    bot = AgentBot(game, agent, QUICK, seed=1)
    rivals = [pyspiel.make_uniform_random_bot(seat, 1) for seat in (0, 1)]
    for referee in REFEREES.values():
        for bots, opening in (
            ([bot, rivals[1]], []),
            ([rivals[0], bot], [0]),
            ([bot, bot], [0, 1]),
        ):
            state = after(game.new_initial_state(), *opening)
            assert sum(referee(state, bots)) == 0
            assert state.is_terminal()


def test_the_bot_offers_the_whole_interface():
    game = pyspiel.load_game("tic_tac_toe")
    bot, state = AgentBot(game, UCTAgent, Budget(rollouts=500), 1), game.new_initial_state()
    assert isinstance(bot, pyspiel.Bot)
    assert bot.provides_force_action() and bot.provides_policy() and bot.is_clonable()
    for action in (0, 3, 1, 4):
        bot.force_action(state, action)
        state.apply_action(action)
    assert bot.step_with_policy(state) == ([(2, 1.0)], 2)
    assert pyspiel.Bot.step(bot.clone(), state) == 2


def test_a_pickle_plays_alike_and_a_clone_differently():
    game = pyspiel.load_game("hex")
    bot = AgentBot(game, "uct", QUICK, seed=1)
    bots = [pickle.loads(pickle.dumps(bot)), bot.clone(), bot.clone(), bot]
    plays = [tuple(each.step(game.new_initial_state()) for _ in range(3)) for each in bots]
    assert plays[0] == plays[3]
    assert len(set(plays)) == 3


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("connect_four(columns=12,rows=9,x_in_row=3)", {0}),
        ("misere(game=connect_four(columns=3,rows=5,x_in_row=3))", {1, 2}),
    ],
)
def test_connect_four_is_searched_on_the_twin_unless_turned_off(name, right, compiled):
    game = pyspiel.load_game(name)
    bot = AgentBot(game, "uct", Budget(rollouts=300), 1, compiled=compiled)
    assert is_compiled(bot.agent._searches[0].board) == compiled
    assert bot.step(after(game.new_initial_state(), 0, 2, 0, 1)) in right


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
