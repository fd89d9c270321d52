import math
import random
from collections import Counter

import pytest
from scipy.stats import ttest_ind
from toy_games import TreeGame, TreeState, action_of, after, for_seat, minimax, random_tree

from plywise.agents import Budget, FlatAgent, MoGoAgent, UCTAgent, make_agent
from plywise.agents.champion.bandit import root_log
from plywise.games import load_game

PROVERS = ["uct", "champion", *(f"bayes(prior={prior})" for prior in ("sym", "symp", "gw", "gw2"))]
pytestmark = pytest.mark.usefixtures("quick_priors")
PLENTY = Budget(rollouts=100_000)


def first_move(spec, game, budget=PLENTY, seed=0):
    return make_agent(spec, game, seed).choose(game.new_initial_state(), budget)


@pytest.mark.parametrize("spec", PROVERS)
@pytest.mark.parametrize("payoffs", [(-1, 1), (-1, 0, 1), (-1, -0.5, 0.25, 0.5, 1)])
def test_proofs_equal_brute_force_minimax(spec, payoffs):
    rng = random.Random(1)
    for seed in range(15 if "gw" in spec else 40):
        game = TreeGame(random_tree(rng, 5, payoffs))
        state, decision = game.new_initial_state(), first_move(spec, game, seed=seed)
        sign = -1 if state.current_player() else 1
        assert decision.stop == "proved"
        assert minimax(after(state, decision.action)) == minimax(state)
        for move in decision.moves:
            assert move.low <= (1 + sign * minimax(after(state, move.action))) / 2 <= move.high


@pytest.mark.parametrize("spec", PROVERS)
@pytest.mark.parametrize("seat", [0, 1])
def test_choose_slowest_loss(spec, seat):
    game = for_seat(seat, [0, [1, -1], [1, [0, [1, -1]]], -1])
    decision = first_move(spec, game)
    assert (decision.action, decision.value, decision.moves[1].plies) == (action_of(1), 0, 4)


@pytest.mark.parametrize("spec", PROVERS)
def test_a_small_board_is_proved_a_draw(spec):
    decision = first_move(spec, load_game("connect_four(columns=3,rows=3,x_in_row=3)"))
    assert (decision.stop, decision.value) == ("proved", 0.5)


def test_a_chance_node_is_proved_at_its_expectation():
    decision = first_move("uct", TreeGame([0, ["chance", (0.75, 1), (0.25, -1)], 0]))
    assert (decision.stop, decision.action, decision.value) == ("proved", action_of(0), 0.75)


ARMS = [0.13, 0.57, 0.31, 0.71]


def bandit_visits(score, pulls):
    visits = [0] * len(ARMS)
    for total in range(pulls):
        visits[max(range(len(ARMS)), key=lambda arm: score(ARMS[arm], visits[arm], total))] += 1
    return visits


@pytest.mark.parametrize(
    ("spec", "score"),
    [
        (
            "uct(c=0.7,solve=false)",
            lambda mean, n, total: mean + 0.7 * math.sqrt(math.log(total) / n) if n else math.inf,
        ),
        ("mogo(a=4.5,b=5)", lambda mean, n, total: (mean * n + 4.5) / (n + 5)),
        ("mogo(a=4.5,b=5,keep=all)", lambda mean, n, total: (mean * n + 4.5) / (n + 5)),
        ("flat", lambda mean, n, total: -n),
    ],
)
def test_visits_follow_the_published_formula(spec, score):
    decision = first_move(spec, TreeGame([0, *ARMS], 0, 1), Budget(rollouts=500))
    assert [move.rollouts for move in decision.moves] == bandit_visits(score, 500)


@pytest.mark.parametrize(("keep", "expanded"), [("one", 1), ("all", 20)])
def test_mogo_keeps_one_node_or_the_whole_game(keep, expanded):
    game = load_game("pearl(degree=3,depth=20)")
    agent = MoGoAgent(game, keep=keep, seed=1)
    agent.choose(game.new_initial_state(), Budget(rollouts=1))
    assert agent._searches[0].tree.head["used"][0] == 1 + 3 * expanded


@pytest.mark.parametrize("reuse", [False, True])
@pytest.mark.parametrize("name", ["connect_four", "openspiel:connect_four"])
def test_the_tree_is_kept_between_moves_if_asked(name, reuse):
    game = load_game(name)
    agent, state = UCTAgent(game, reuse=reuse, seed=1), game.new_initial_state()
    line = agent.choose(state, Budget(rollouts=3000)).line
    decision = agent.choose(after(state, *line[:2]), Budget(rollouts=10))
    assert decision.rollouts == 10
    assert (sum(move.rollouts for move in decision.moves) > 10) == reuse


def test_a_set_up_position_is_not_taken_for_the_one_with_the_same_history():
    game = load_game("chess")
    agent = UCTAgent(game, seed=1)
    agent.choose(game.new_initial_state(), Budget(rollouts=30))
    mate_in_one = game.new_initial_state("6k1/5ppp/8/8/8/8/8/R3K3 w - - 0 1")
    action = agent.choose(mate_in_one, Budget(rollouts=30)).action
    assert mate_in_one.action_to_string(action) == "Ra8#"


def test_flat_estimates_the_mean_of_random_play():
    game = TreeGame([0, [1, 1, -1, -1, -1], [1, 1, 1, 1, -1]])
    moves = FlatAgent(game, seed=1).choose(game.new_initial_state(), Budget(rollouts=4000)).moves
    assert [move.value for move in moves] == pytest.approx([0.25, 0.75], abs=0.04)


@pytest.mark.parametrize("name", ["uct", "mogo", "champion"])
def test_threads_share_the_budget_and_repeat_with_the_seed(name):
    game, budget = load_game("connect_four"), Budget(rollouts=5001)
    one, other = (first_move(f"{name}(threads=2)", game, budget) for _ in range(2))
    assert one.rollouts == sum(move.rollouts for move in one.moves) == 5001
    assert one.moves == other.moves


def algorithms_30_and_31(start, iterations, a, b, keep_all, rng):
    """Player 0's wins in a search, by the paper's text: counts in dictionaries, keyed by path."""
    crossed, won, expanded = Counter(), Counter(), set()
    for _ in range(iterations):
        state, path, grown = start.clone(), [()], False
        while not state.is_terminal():
            node, actions = path[-1], state.legal_actions()
            rng.shuffle(actions)
            if node in expanded and not grown:
                counts = [(crossed[*node, x], won[*node, x]) for x in actions]
                scores = [
                    ((n - w if state.current_player() else w) + a) / (n + b) for n, w in counts
                ]
                action = actions[scores.index(max(scores))]
            else:
                action = actions[0]
            if keep_all or not grown:
                grown = grown or node not in expanded
                expanded.add(node)
                path.append((*node, action))
            state.apply_action(action)
        crossed.update(path)
        won.update(path if state.returns()[0] > 0 else ())
    return won[()], max(crossed[(action,)] for action in start.legal_actions())


@pytest.mark.parametrize("keep", ["one", "all"])
@pytest.mark.parametrize(("a", "b"), [(2, 3), (0.5, 0.5)])
def test_mogo_behaves_like_a_plain_reading_of_the_paper(keep, a, b):
    game, rng = load_game("pearl(degree=3,depth=6,seed=3)"), random.Random(0)
    start, ours = game.new_initial_state(), []
    theirs = [algorithms_30_and_31(start, 60, a, b, keep == "all", rng) for _ in range(300)]
    for seed in range(300):
        moves = MoGoAgent(game, seed, a=a, b=b, keep=keep).choose(start, Budget(rollouts=60)).moves
        ours.append(
            (sum(m.rollouts * (m.value or 0) for m in moves), max(m.rollouts for m in moves))
        )
    assert ttest_ind(ours, theirs).pvalue.min() > 0.002


def test_the_looked_up_logarithm_is_within_a_thousandth():
    for visits in [*range(1, 2000), *(int(1.37**power) for power in range(20, 100))]:
        assert root_log(float(visits)) == pytest.approx(math.log(visits) ** 0.5, rel=1e-3)
    assert root_log(0.0) == 0


@pytest.mark.parametrize("spec", ["uct(solve=false)", "mogo", "flat"])
def test_without_proofs_an_ending_keeps_its_value_and_is_played_only_once(spec, monkeypatch):
    game, played = TreeGame([0, 0.2, 0.4, -0.6]), []
    agent, apply_action = make_agent(spec, game, 1), TreeState.apply_action
    monkeypatch.setattr(TreeState, "apply_action", lambda *call: played.append(apply_action(*call)))
    decision = agent.choose(game.new_initial_state(), Budget(rollouts=500))
    assert (decision.rollouts, decision.stop, len(played)) == (500, "budget", 3)
    assert [move.value for move in decision.moves] == pytest.approx([0.6, 0.7, 0.2])
    assert not any(move.proved for move in decision.moves)
