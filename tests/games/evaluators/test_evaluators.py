import math
import pickle
import random
import time

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import mcts
from rules_games import Domineering, Pile
from running import plywise
from toy_games import Nim, NimState, TreeGame, action_of, after

from plywise.agents import AgentBot, Budget, make_agent, solve
from plywise.agents.registry import AGENTS
from plywise.games import OracleTree, PlywiseError, SpecError, load_game
from plywise.games.evaluators.choice import EvaluatorChoice
from plywise.games.evaluators.pair import new_pair

ALL = sorted(AGENTS.keys() - {"random", "openspiel_mcts"})
SOME = ["uct", "champion", "evidence"]


class Theory:
    """In a pile of stones, whoever faces a multiple of four loses."""

    def __init__(self, game=None, seed=None):
        self.batches = []

    def evaluate(self, state):
        lead = (0.9 if state.stones % 4 else -0.9) * (1 - 2 * state.current_player())
        return [lead, -lead]


class BatchedTheory(Theory):
    def evaluate_batch(self, states):
        self.batches.append(len(states))
        return [self.evaluate(state) for state in states]


def choose(name, game, rollouts=300, state=None, **options):
    game = load_game(game)
    agent = AGENTS[name](game, seed=1, **options)
    return agent.choose(state or game.new_initial_state(), Budget(rollouts=rollouts))


def test_mogo_leans_to_the_move_that_a_users_evaluator_prefers():
    """Its leaves lie one untried move deeper, which blurs them. Chance would get 40 ± 5 right."""
    right = 0
    for seed in range(120):
        game = Nim(1001 + seed % 3)
        agent = AGENTS["mogo"](game, seed=seed, evaluator=Theory)
        decision = agent.choose(game.new_initial_state(), Budget(rollouts=300))
        assert decision.evaluator == "Theory"
        assert not any(move.proved for move in decision.moves)
        right += decision.action == 1 + seed % 3
    assert right > 55


@pytest.mark.parametrize("name", sorted({*ALL} - {"mogo"}))
def test_every_agent_follows_a_users_evaluator_and_proves_nothing_by_it(name):
    for stones in (1001, 1002, 1003):
        decision = choose(name, Nim(stones), evaluator=Theory)
        assert (decision.action, decision.evaluator) == (stones % 4, "Theory")
        assert decision.stop != "proved"
        assert not any(move.proved for move in decision.moves)


@pytest.mark.parametrize("name", sorted({*ALL} - {"bayes"}))
def test_leaves_come_in_batches_and_the_budget_holds(name):
    evaluator = BatchedTheory()
    decision = choose(name, Nim(1002), 320, evaluator=evaluator, batch=16)
    assert decision.action == 2
    assert decision.rollouts <= 320
    assert (max(evaluator.batches), np.median(evaluator.batches)) == (16, 16)
    assert sum(move.rollouts for move in decision.moves) == decision.rollouts


def test_virtual_losses_spread_a_batch_and_leave_no_trace():
    class Flat:
        def evaluate_batch(self, states):
            assert len({tuple(state.history()) for state in states}) == len(states)
            return [[0.5, -0.5]] * len(states)

    decision = choose("uct", "connect_four", 96, evaluator=Flat(), batch=32)
    assert [move.value for move in decision.moves] == pytest.approx([0.75] * 7)


@pytest.mark.parametrize("name", SOME)
@pytest.mark.parametrize(
    "game", [pyspiel.load_game("connect_four"), "connect_four", Pile(50)], ids=str
)
def test_the_evaluator_gets_the_users_own_states_after_the_random_moves(name, game):
    seen = []

    def evaluate(state):
        seen.append((type(state), len(state.history())))
        return [0, 0]

    choose(name, game, 20, evaluator=evaluate, rollout_moves=3)
    assert {kind for kind, _ in seen} == {type(load_game(game).new_initial_state())}
    assert min(length for _, length in seen) >= 4


@pytest.mark.parametrize("name", ["uct", "champion"])
def test_a_prior_steers_the_visits_as_puct_does(name):
    class Leaning:
        def evaluate(self, state):
            return [0, 0]

        def prior(self, state):
            return [(0, 0.1), (5, 0.6), (6, 0.3)]

    # With equal values, PUCT's visits follow the prior.
    policy = dict(choose(name, "pearl(degree=7)", 500, evaluator=Leaning).policy)
    assert [policy[action] for action in (0, 1, 5, 6)] == pytest.approx(
        [0.1, 0, 0.6, 0.3], abs=0.01
    )


@pytest.mark.parametrize("name", SOME)
def test_openspiels_evaluators_work_as_they_are(name):
    game = pyspiel.load_game("tic_tac_toe")
    state = after(game.new_initial_state(), 0, 4, 1)
    spec = "open_spiel.python.algorithms.mcts:RandomRolloutEvaluator(n_rollouts=2)"
    for evaluator in (spec, mcts.RandomRolloutEvaluator(2, np.random.RandomState(0))):
        assert choose(name, game, state=state, evaluator=evaluator).action == 2


@pytest.mark.parametrize(
    ("method", "answer", "words"),
    [
        ("evaluate", [2, -2], "payoffs are from -1 to 1"),
        ("evaluate", [math.nan, 0], "nan"),
        ("evaluate", 0.5, "a payoff for each"),
        ("prior", [(1, 0.5), (9, 0.5)], "action 9, which is not legal"),
        ("prior", [(1, math.nan)], "not probabilities"),
        ("evaluate", np.zeros(3), "a payoff for each"),
        ("evaluate", {0: 1, 1: -1}, "a payoff for each"),
        ("evaluate_batch", [], "length of a batch"),
        ("evaluate_batch", np.array(0.5), "not two payoffs for each state"),
    ],
)
def test_an_answer_that_cannot_be_true_names_the_evaluator(method, answer, words):
    wrong = type("Wrong", (Theory,), {method: lambda self, state: answer})
    with pytest.raises(PlywiseError, match=f"evaluator Wrong .*{words}"):
        choose("uct", Nim(100), evaluator=wrong, batch=4)


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("uct(evaluator=infromed)", "Did you mean 'informed'"),
        ("uct(evaluator=game)", "needs Rules with a method evaluate"),
        ("uct(batch=8)", "evaluator of your own"),
        ("lucb(rollout_moves=3)", "plays to the end"),
        ("mogo(keep=all,evaluator=informed)", "no leaves"),
        ("uct(evaluator=collections:OrderedDict)", "no method evaluate"),
    ],
)
def test_options_that_make_no_sense_are_refused(spec, words):
    with pytest.raises(SpecError, match=words):
        make_agent(spec, "connect_four")


@pytest.mark.parametrize("batch", [1, 8])
@pytest.mark.parametrize("name", SOME)
def test_no_call_starts_after_the_deadline(name, batch):
    starts = []

    def slow(state):
        starts.append(time.perf_counter())
        time.sleep(0.01)
        return [0, 0]

    agent, game = AGENTS[name](game := Nim(1000), 1, evaluator=slow, batch=batch), game
    agent.choose(game.new_initial_state(), Budget(seconds=0.035))
    assert len(starts) <= 4


class Judged(Pile):
    def evaluate(self, now):
        return 0.9 if (now.left % 4 > 0) == (now.turn == 0) else 0.1


@pytest.mark.parametrize("name", SOME)
def test_a_compiled_evaluate_keeps_the_search_compiled(name):
    game = Judged(1002)
    choice = EvaluatorChoice(game, "game")
    assert new_pair(choice.searchable, choice.recipe()).is_compiled
    decision = choose(name, game, evaluator="game")
    assert (decision.action, decision.evaluator, decision.stop != "proved") == (2, "game", True)


def test_informed_follows_a_python_games_hints(monkeypatch):
    def promising_actions(state):
        return [state.stones % 4] if state.stones % 4 else state.legal_actions()

    monkeypatch.setattr(NimState, "promising_actions", promising_actions, raising=False)
    decision = choose("flat", Nim(102), 30, evaluator="informed")
    assert [move.value for move in decision.moves] == [0, 1, 0]


def test_informed_follows_compiled_hints():
    game = load_game("connect_four")
    state = after(game.new_initial_state(), 0, 3, 0, 3, 0)  # whoever does not block loses
    values = [move.value for move in choose("flat", game, state=state, evaluator="informed").moves]
    assert values[0] > 0 == max(values[1:])


@pytest.mark.parametrize("game", [Domineering(6), "openspiel:hex(board_size=4)"], ids=str)
def test_without_hints_a_solver_learns_a_policy_within_its_budget_and_freezes_it(game):
    game = load_game(game)
    agent = make_agent("lucb(evaluator=informed,depth=1,epsilon=0)", game, seed=1)
    decision = agent.choose(game.new_initial_state(), Budget(rollouts=600))
    assert (decision.rollouts, sum(move.rollouts for move in decision.moves)) == (600, 500)
    assert 0 < agent._pair.recipe.policy.moves["games"].max() <= 100
    copy = pickle.loads(pickle.dumps(agent))
    ours, theirs = (
        one.choose(game.new_initial_state(), Budget(rollouts=60)) for one in (agent, copy)
    )
    assert ours.moves == theirs.moves


def test_the_learned_policy_finds_the_reply_that_uniform_play_misses():
    game = TreeGame([0, [1, -1, 1, 1, 1], [1, 0, 0]])
    values = [
        choose("flat", game, 2000, evaluator=name).moves[0].value for name in ("random", "informed")
    ]
    assert values == pytest.approx([0.75, 0.75**4], abs=0.05)


@pytest.mark.parametrize("batch", [1, 7])
def test_an_oracle_tree_has_the_evaluators_means_at_its_leaves(batch):
    class Noisy:
        def __init__(self, game, seed):
            self.rng = random.Random(seed)

        def evaluate(self, state):
            lead = {3: -0.4, 13: 0.4}[state.history()[0]] + self.rng.uniform(-0.5, 0.5)
            return [lead, -lead]

    game = TreeGame([1, [0, 1, 1], [0, 1, 1]])
    tree = OracleTree.from_state(
        game, game.new_initial_state(), depth=1, evaluator=Noisy, batch=batch
    )
    solution = solve(tree, "find_top_winner", epsilon=0.01, seed=1)
    assert tree.actions[solution.move] == action_of(0)
    assert solution.estimates == pytest.approx([0.7, 0.3], abs=0.03)


def test_hints_that_answer_the_last_move_keep_transpositions_apart():
    game = load_game("hex(board_size=3)")
    trees = (
        OracleTree.from_state(
            game, game.new_initial_state(), depth=3, transpositions=True, evaluator=name
        )
        for name in ("random", "informed")
    )
    assert [tree.leaves for tree in trees] == [9 * 8 * 7 // 2, 9 * 8 * 7]


def test_a_solver_merges_for_a_users_evaluator_only_if_told():
    def lines_asked_for(**options):
        lines = set()

        def evaluate(state):
            lines.add(tuple(state.history()))
            return [0, 0]

        choose("find_top_winner", Pile(50), 500, evaluator=evaluate, depth=3, **options)
        return len(lines)

    assert (lines_asked_for(), lines_asked_for(transpositions=True)) == (3**3, len(range(3, 10)))


def test_a_bot_gives_the_visits_on_request():
    game = pyspiel.load_game("connect_four")
    bot = AgentBot(game, "uct", Budget(rollouts=500), seed=1, visits=True)
    policy, action = bot.step_with_policy(game.new_initial_state())
    assert policy == [(move.action, move.rollouts / 500) for move in bot.decision.moves]
    assert action == bot.decision.action


def test_a_model_in_onnx_runtime_runs_in_batches():
    import onnxruntime
    from onnx import TensorProto, helper, numpy_helper

    # The value is tanh of the lead in stones in the middle column.
    weights = np.zeros((3, 6, 7), np.float32)
    weights[0, :, 3], weights[1, :, 3] = 0.5, -0.5
    graph = helper.make_graph(
        [helper.make_node("MatMul", ["x", "w"], ["sum"]), helper.make_node("Tanh", ["sum"], ["y"])],
        "middle",
        [helper.make_tensor_value_info("x", TensorProto.FLOAT, [None, 126])],
        [helper.make_tensor_value_info("y", TensorProto.FLOAT, [None, 1])],
        [numpy_helper.from_array(weights.reshape(126, 1), "w")],
    )
    model = helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)])
    session = onnxruntime.InferenceSession(model.SerializeToString())

    class Net:
        def evaluate_batch(self, states):
            inputs = np.array([state.observation_tensor(0) for state in states], np.float32)
            values = session.run(None, {"x": inputs})[0]
            return np.hstack([values, -values])

    assert choose("uct", "connect_four", 400, evaluator=Net, batch=16, c=0.3).action == 3


def test_a_file_is_named_in_a_spec_and_in_the_verdict(tmp_path):
    (tmp_path / "Even.py").write_text(
        "class Even:\n    def __init__(self, game, Lead=0): self.lead = Lead\n"
        "    def evaluate(self, state): return [self.lead, -self.lead]\n"
    )
    agent = "lucb(evaluator=Even.py:Even(Lead=0.5),depth=1,epsilon=0.5)"
    output = plywise("analyse", "--agent", agent, "--rollouts", 3000, cwd=tmp_path).stdout
    assert "0.750" in output
    assert "under Even.py:Even(Lead=0.5) after 1 ply" in output
