import random

import numpy as np
import pytest
from toy_games import Nim, NimState, TreeGame, action_of, after

from plywise.agents import Budget, ChampionAgent, make_agent
from plywise.agents.champion.game_profile import profile_of
from plywise.agents.exact.alpha_beta import NO_HORIZON, new_alpha_beta
from plywise.core.jit import bind, join
from plywise.games import ConnectFour, Pearl, load_game
from plywise.games.cursors.searchable import Searchable
from plywise.games.evaluators.value_model import new_value_model
from plywise.tournaments import Tournament

ENDGAMES = [
    (ConnectFour(columns=5, rows=4), 12),
    (ConnectFour(columns=4, rows=5), 12),
    (ConnectFour(columns=4, rows=4, x_in_row=3), 13),
    (ConnectFour(columns=4, rows=4, x_in_row=3, misere=True), 9),
    (ConnectFour(columns=6, rows=5, x_in_row=5), 10),
    (ConnectFour(), 12),
    (ConnectFour(columns=8, rows=7, x_in_row=5), 9),
    (ConnectFour(columns=8, rows=7, x_in_row=5, misere=True), 9),
    (Pearl(degree=3, depth=20, seed=1), 6),
]


def endgames(game, left, count):
    """Positions with `left` moves to go, reached by random moves that do not end the game."""
    rng = random.Random(left)
    length = game.depth if isinstance(game, Pearl) else game.columns * game.rows
    while count:
        state = game.new_initial_state()
        for _ in range(length - left):
            options = [after(state, action) for action in state.legal_actions()]
            state = rng.choice(
                [option for option in options if not option.is_terminal()] or options
            )
            if state.is_terminal():
                break
        else:
            count -= 1
            yield state


def solver_by_rules():
    known = {}

    def points(state):
        if state.is_terminal():
            return int(state.returns()[0]) + 1
        key = state.key if hasattr(state, "key") else state.position_key()
        if key not in known:
            best = min if state.current_player() else max
            known[key] = best(points(after(state, action)) for action in state.legal_actions())
        return known[key]

    return points


def prove(search, cursor, line, target: float, nodes: int):
    cursor.follow(line, 0)
    return search.bound(cursor, target, nodes, NO_HORIZON)


@pytest.mark.parametrize(("game", "left"), ENDGAMES, ids=str)
def test_hints_and_exact_search_agree_with_brute_force(game, left):
    points, cursor = solver_by_rules(), (twin := Searchable(game)).new_cursor(prunes=True)
    reaches = join(prove, new_alpha_beta(cursor, 0.01), cursor, np.zeros(1, np.int64))
    agent = ChampionAgent(game, seed=1)
    for state in endgames(game, left, 25):
        cursor.load(twin.state(state), np.inf)
        for target in (1, 2):
            portions = (reaches(target / 2, 60) for _ in range(10_000))
            bound = 2 * next(answer for answer in portions if answer >= 0)
            assert target <= bound <= points(state) or points(state) <= bound < target
        decision = agent.choose(state, Budget(rollouts=200_000))
        assert decision.stop in ("proved", "forced")
        assert points(after(state, decision.action)) == points(state)
        for move in decision.moves:
            value = points(after(state, move.action)) / 2
            assert move.low <= (1 - value if state.current_player() else value) <= move.high


def test_a_forced_block_stops_the_search_early():
    game = load_game("connect_four")
    state = after(game.new_initial_state(), 0, 3, 0, 3, 0)
    decision = ChampionAgent(game, 1).choose(state, Budget(rollouts=10**6))
    assert (decision.action, decision.stop) == (0, "forced")
    assert decision.rollouts < 1000


def test_a_users_hints_are_followed(monkeypatch):
    def promising_actions(state):
        return [state.stones % 4] if state.stones % 4 else state.legal_actions()

    monkeypatch.setattr(NimState, "promising_actions", promising_actions, raising=False)
    game = Nim(102)
    decision = ChampionAgent(game, 1).choose(game.new_initial_state(), Budget(rollouts=5))
    assert (decision.action, decision.value) == (2, 1)


@pytest.mark.parametrize(
    ("game", "shared"),
    [
        ("hex(board_size=5)", True),
        ("breakthrough", True),
        ("mancala", False),  # nearly every move gets played
        ("amazons", False),  # a turn is three moves
        ("antichess", False),  # captures are forced, so moves come and go
    ],
)
def test_moves_share_statistics_only_where_they_keep_their_worth(game, shared):
    assert profile_of(load_game(game)).suits_amaf == shared


@pytest.mark.parametrize("game", ["connect_four", "hex(board_size=5)"])
def test_it_beats_uct_with_the_same_rollouts(game):
    results = Tournament(game, ["champion", "uct"], games=40, rollouts=200, workers=1).run()
    best = results.standings[0]
    assert (best.agent, best.score > 0.65) == ("champion", True)


def test_hints_do_not_weaken_it_in_misere():
    game = "connect_four(columns=15,x_in_row=5,misere=true)"
    agents = ["champion", "champion(hints=false)"]
    standings = Tournament(game, agents, games=40, rollouts=1000, workers=1).run().standings
    assert {standing.agent: standing.score for standing in standings}["champion"] > 0.35


def test_without_a_twin_it_learns_that_material_counts():
    game = load_game("openspiel:chess")
    state = game.new_initial_state("rnb1kbnr/pppp1ppp/8/4p3/7q/5N2/PPPPPPPP/RNBQKB1R w KQkq - 0 1")
    decision = ChampionAgent(game, 1).choose(state, Budget(rollouts=600))
    assert (state.action_to_string(decision.action), decision.evaluator) == ("Nxh4", "learned")
    assert not any(move.proved for move in decision.moves)


def test_where_chance_is_wide_it_knows_from_the_start_that_points_count():
    game = load_game("yacht")
    state = after(game.new_initial_state(), 6**5 - 1, 0)  # five sixes, all kept
    decision = ChampionAgent(game, 1).choose(state, Budget(rollouts=50))
    points = state.child(decision.action).observation_tensor(0)[-2]
    assert points > 0
    assert decision.value > 0.75  # a model that knows nothing says one half


def test_the_value_model_fits_a_known_logistic_law():
    model, rng = new_value_model(load_game("quoridor(board_size=3)")), np.random.default_rng(0)
    steps, cells = bind(model), model.observation.shape[1]

    def look_at(cell):
        model.observation[:] = 0
        model.observation[0, cell] = 1
        return 1 / (1 + np.exp(2 - cell // 5))  # by the pawn's row

    for cell in rng.integers(cells, size=6000):
        steps.learn(0, 10, float(rng.random() < look_at(cell)), 1.0)
    for cell in range(cells):
        assert look_at(cell) == pytest.approx(steps.predict(0, 10), abs=0.06)


@pytest.mark.parametrize(
    ("game", "spec", "evaluator"),
    [
        ("othello", "champion", "game"),
        ("othello", "champion(evaluator=random)", "random"),
        ("connect_four", "champion", "informed"),
        ("connect_four", "champion(hints=false,learn=false)", "random"),
        ("openspiel:twixt", "champion", "random"),
    ],
)
def test_the_decision_names_what_valued_its_leaves(game, spec, evaluator):
    agent = make_agent(spec, game, 1)
    assert agent.choose(agent.game.new_initial_state(), Budget(rollouts=50)).evaluator == evaluator


def test_a_wide_draw_of_chance_does_not_delay_the_narrow_ones():
    wide = ["chance", *[(1 / 4000, -1)] * 4000]
    # Only a search beyond the coin can prove the win.
    narrow = ["chance", *[(0.5, [0, -1, -1, -1, 1])] * 2]
    game = TreeGame([0, wide, narrow])
    for seed in range(5):
        decision = make_agent("champion", game, seed).choose(
            game.new_initial_state(), Budget(rollouts=150)
        )
        assert (decision.action, decision.stop) == (action_of(1), "proved")
