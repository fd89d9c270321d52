"""With a user's evaluator, and its prior, the champion keeps its own parts."""

import pickle

import pytest
from rules_games import Pile
from toy_games import after

from plywise.agents import Budget, ChampionAgent, UCTAgent
from plywise.games import load_game


class Stubborn:
    """It knows nothing, and gives all of its prior to the last legal move."""

    def __init__(self):
        self.kinds = set()

    def evaluate(self, state):
        self.kinds.add(type(state))
        return [0, 0]

    def prior(self, state):
        self.kinds.add(type(state))
        return [(state.legal_actions()[-1], 1.0)]


def decide(state, game, rollouts, **options):
    agent = ChampionAgent(game, 1, evaluator=Stubborn(), memory=4, **options)
    return agent.choose(state, Budget(rollouts=rollouts))


@pytest.mark.parametrize("batch", [1, 4])
def test_hints_block_a_threat_that_the_prior_ignores(batch):
    game = load_game("connect_four")
    state = after(game.new_initial_state(), 0, 3, 0, 3, 0)
    assert decide(state, game, 4, batch=batch).action == 0
    assert decide(state, game, 4, batch=batch, hints=False, exact=False).action != 0


@pytest.mark.parametrize("batch", [1, 8])
def test_alpha_beta_proves_what_the_prior_leads_away_from(batch):
    game = Pile(21)
    state = game.new_initial_state()
    proved = decide(state, game, 3000, batch=batch)
    assert (proved.action, proved.stop) == (1, "proved")
    assert decide(state, game, 3000, batch=batch, exact=False).rollouts > proved.rollouts


def test_amaf_shares_what_the_model_says_of_a_move():
    def evaluate(state):
        lead = 0.8 if 12 in state.history()[::2] else 0.0
        return [lead, -lead]

    evaluate.prior = lambda state: [(action, 1.0) for action in state.legal_actions()]
    game = load_game("hex(board_size=5)")
    agents = [ChampionAgent(game, 1, evaluator=evaluate, amaf=flag) for flag in (True, False)]
    shared, apart = (
        agent.choose(game.new_initial_state(), Budget(rollouts=300)) for agent in agents
    )
    assert shared.action == apart.action == 12
    assert shared.moves != apart.moves


def test_the_model_sees_only_the_users_states_also_where_the_twin_ends():
    game, model = load_game("tic_tac_toe"), Stubborn()
    agent, state = ChampionAgent(game, 1, evaluator=model), game.new_initial_state()
    set_up = game.new_initial_state(after(state, 0, 4, 1).to_json())
    decisions = [agent.choose(it, Budget(rollouts=300)) for it in (state, set_up, state)]
    assert {decision.evaluator for decision in decisions} == {"Stubborn"}
    assert model.kinds == {type(state)}


def test_it_pickles_with_its_tree():
    game, budget = load_game("othello"), Budget(rollouts=60)
    agent, state = ChampionAgent(game, 1, evaluator=Stubborn(), memory=4), game.new_initial_state()
    state.apply_action(agent.choose(state, budget).action)
    copy = pickle.loads(pickle.dumps(agent))
    assert copy.choose(state, budget).moves == agent.choose(state, budget).moves


class Contrary(UCTAgent):
    fields = {"updates": 0}

    def update(self, node, value):
        node.updates += 1

    def rank(self, child):
        assert child.updates == child.visits
        return -child.action


def test_a_subclass_of_uct_keeps_its_own_methods_beside_a_prior():
    game = load_game("connect_four")
    agent = Contrary(game, 1, evaluator=Stubborn(), solve=False)
    decision = agent.choose(game.new_initial_state(), Budget(rollouts=50))
    assert decision.action == 0
    assert max(decision.moves, key=lambda move: move.rollouts).action == 6
