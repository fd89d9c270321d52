import dataclasses
import functools
import itertools
import pickle

import numpy as np
import pytest
from networks import CONNECT_FOUR, altered
from rules_games import Pile
from toy_games import Nim, NimState

from plywise.agents import Budget, ChampionAgent, self_play, train
from plywise.agents.training import practice, trial
from plywise.games import CHANCE, OVER, Encoder, PlywiseError, load_game
from plywise.games.cursors.searchable import Searchable
from plywise.games.evaluators.networks.file import read_network
from plywise.games.protocol import turn_of


@pytest.fixture(autouse=True)
def short_matches(monkeypatch):
    monkeypatch.setattr(trial, "_ROLLOUTS", 10)
    monkeypatch.setattr(trial, "_SLOW_ROLLOUTS", 3)
    monkeypatch.setattr("plywise.games.evaluators.networks.inputs._POSITIONS", 3000)


def stored_in(path, game):
    return read_network(path, Searchable(load_game(game)))


def errors_of(path, game):
    """How far the network is from expectimax, in the early positions where a player moves."""
    searchable, errors, known = Searchable(load_game(game)), [], {}
    network = stored_in(path, game).network_for(searchable)

    def solve(state):
        if (turn := turn_of(state)) == OVER:
            return (state.returns()[0] + 1) / 2
        if (key := state.position_key()) not in known:
            values = [solve(state.child(action)) for action in state.legal_actions()]
            if turn == CHANCE:
                known[key] = np.dot(values, [share for _, share in state.chance_outcomes()])
            else:
                known[key] = min(values) if turn else max(values)
                moves = len(values) * (not getattr(searchable.game, "always_has_a_move", False))
                error = abs(network.value(state, turn, moves) - known[key])
                errors.extend([error] * (len(state.history()) <= 10))
        return known[key]

    solve(searchable.game.new_initial_state())
    return errors


@pytest.mark.parametrize("workers", [1, 3])
def test_it_learns_the_values_of_perfect_play(tmp_path, workers):
    train(Pile(), out=tmp_path / "net.npz", games=20_000, workers=workers)
    assert max(errors_of(tmp_path / "net.npz", Pile())) < 0.1


def test_it_learns_the_expected_values_of_a_game_of_chance(tmp_path):
    game = "pig(winscore=12,diceoutcomes=4,horizon=20)"
    train(game, out=tmp_path / "net.npz", games=10_000, workers=1)
    assert np.median(errors_of(tmp_path / "net.npz", game)) < 0.05


def test_it_learns_a_game_in_plain_python_from_its_tensor(tmp_path, monkeypatch):
    monkeypatch.setattr(NimState, "observation_tensor", lambda s, _: [s.stones], raising=False)
    train(game := Nim(), out=tmp_path / "net.npz", games=400)
    network, state = (
        stored_in(tmp_path / "net.npz", game).network_for(Searchable(game)),
        game.new_initial_state(),
    )
    for state.stones in range(3, 9):
        assert (network.value(state, 0, 3) > 0.5) == (state.stones % 4 != 0)


@pytest.mark.parametrize("workers", [1, 3])
def test_a_seed_repeats_a_run_and_a_second_run_goes_on(workers, tmp_path):
    run = functools.partial(train, "connect_four", games=600, workers=workers)
    one, two, other = (tmp_path / f"{name}.npz" for name in "abc")
    assert run(out=one, seed=1) == run(out=two, seed=1)
    first = stored_in(one, "connect_four")
    assert np.array_equal(first.weights, stored_in(two, "connect_four").weights)
    run(out=other, seed=2)
    assert not np.array_equal(first.weights, stored_in(other, "connect_four").weights)
    again = run(out=one, seed=1)
    assert again.self_play_games == 1200
    assert again.curve[: len(first.curve)] == list(map(tuple, first.curve.tolist()))
    assert np.corrcoef(first.weights.flat, stored_in(one, "connect_four").weights.flat)[0, 1] > 0.9
    assert sorted(tmp_path.iterdir()) == [one, two, other]


def test_an_interrupted_run_keeps_what_it_learned_and_claims_nothing(tmp_path, monkeypatch):
    rounds = practice.Practice.rounds

    def interrupted(self, *limits):
        yield from itertools.islice(rounds(self, *limits), 3)
        raise KeyboardInterrupt

    monkeypatch.setattr(practice.Practice, "rounds", interrupted)
    with pytest.raises(KeyboardInterrupt):
        train("connect_four", out=tmp_path / "net.npz", games=10**6)
    stored = stored_in(tmp_path / "net.npz", "connect_four")
    assert (stored.games > 100, stored.use_with_hints) == (True, "none")


@pytest.mark.parametrize("kind", ["text", "arrays", "another game's"])
def test_a_file_that_is_not_this_games_network_is_left_alone(tmp_path, kind):
    path = tmp_path / "net.npz"
    np.savez(path, weights=[1.0])
    if kind != "arrays":
        path.write_bytes(b"notes" if kind == "text" else CONNECT_FOUR.read_bytes())
    before = path.read_bytes()
    with pytest.raises(PlywiseError, match=r"not a network|trained for"):
        train(Pile(), out=path, games=10)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


@pytest.mark.parametrize(
    "options",
    [{"out": "net.txt"}, {"out": "no/net.npz"}, {"games": 0}, {"seconds": -1}, {"workers": 0}],
)
def test_bad_arguments_are_refused(tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(PlywiseError):
        train(Pile(), **{"out": "net.npz", "games": 10} | options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("sign", [1, -1])
def test_the_match_accepts_a_good_network_and_rejects_its_opposite(sign, monkeypatch):
    monkeypatch.setattr(trial, "_ROLLOUTS", 60)
    game, stored = load_game("connect_four"), stored_in(CONNECT_FOUR, "connect_four")
    weights = stored.weights.copy()
    weights[4:7] *= sign
    trained = dataclasses.replace(stored, weights=weights, games=stored.games + 4000)
    verdicts = trial.Trial(game, stored, 1, 0, np.inf).verdicts(trained, lambda _: None)
    assert [verdict.use != "none" for verdict in verdicts] == [sign == 1] * 2


def test_equal_players_seldom_pass_the_match():
    scores = np.random.default_rng(0).binomial(2, 0.5, (2000, 25)) / 2
    passed = [trial.MatchResult("alone", list(pairs)).use == "alone" for pairs in scores]
    assert 0.02 < np.mean(passed) < 0.07


@pytest.mark.parametrize("use", ["alone", "mixed"])
def test_the_file_says_how_the_champion_uses_it(tmp_path, use):
    path = altered(tmp_path / "net.npz", use_with_hints="none", use_without_hints=use)

    def visits(**options):
        agent = pickle.loads(pickle.dumps(ChampionAgent("connect_four", 1, memory=8, **options)))
        decision = agent.choose(agent.game.new_initial_state(), Budget(rollouts=300))
        return decision.evaluator, [move.rollouts for move in decision.moves]

    assert visits(evaluator=path) == visits(evaluator=path, rollout_moves=2) == visits()
    name, counts = visits(evaluator=path, hints=False)
    assert (name, np.argmax(counts)) == (str(path), 3)


def test_self_play_gives_what_openspiel_would_observe():
    game = load_game("tic_tac_toe")
    observations, policies, results = self_play(game, "uct", Budget(rollouts=30), games=6, seed=1)
    assert (observations.shape[1], policies.shape[1]) == (28, 9)
    assert observations.dtype == policies.dtype == results.dtype == np.float32
    assert np.allclose(policies.sum(axis=1), 1)
    assert not policies[observations[:, :9] == 0].any()  # the first plane has the empty cells
    ends = [*np.flatnonzero(observations[:, :9].all(axis=1))[1:] - 1, len(results) - 1]
    assert len(ends) == 6
    for end in ends:  # whoever moves last does not lose
        assert results[end] * (1 - 2 * observations[end, -1]) >= 0
    assert len({tuple(observations[end]) for end in ends}) > 1
    again = self_play(game, "uct", Budget(rollouts=30), games=6, seed=1)
    assert np.array_equal(again.policies, policies)


def test_self_play_encodes_a_users_rules_and_refuses_too_much():
    examples = self_play(Pile(), "champion", Budget(rollouts=50), games=2)
    assert np.array_equal(examples.observations[0], Encoder(Pile())(Pile().new_initial_state()))
    assert examples.policies[0].tolist() == [0, 0, 1, 0]
    assert (examples.results == 1).all()
    with pytest.raises(PlywiseError, match="limit of 8 GB"):
        self_play("connect_four", "uct", Budget(rollouts=1), games=10**7)
