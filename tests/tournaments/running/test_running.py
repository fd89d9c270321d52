import functools
import json
from collections import Counter, defaultdict

import pytest
from running import BAD_AGENTS, games_of
from toy_games import Nim, TreeGame, after

from plywise.agents import UCTAgent
from plywise.games import PlywiseError, load_game
from plywise.games.protocol import with_seed
from plywise.tournaments import Tournament, TournamentError

RANDOMS = ["a=random", "b=random"]


@pytest.mark.usefixtures("real_workers")  # each has its own seed for hashes
def test_the_same_seed_gives_the_same_games_for_any_workers_and_order():
    agents, games = (
        ["uct", "mogo", "flat(rollouts=5)"],
        ["connect_four", "pearl", "pig(winscore=10)"],
    )

    def play(agents, workers, seed=1):
        tournament = Tournament(
            games, agents, games=4, rollouts=[10, 30], seed=seed, workers=workers
        )
        return games_of(tournament.run().records())

    played = play(agents, 1)
    assert len(played) == 3 * 3 * 2 * 4
    assert played == play(agents[::-1], 3) != play(agents, 2, seed=2)


@pytest.mark.usefixtures("in_process")
def test_a_pair_shares_its_opening_and_tree_and_every_game_replays():
    games = ["connect_four", "pearl(depth=8)", "chess"]
    results = Tournament(games, RANDOMS, games=6, opening_plies=3, max_moves=50).run()
    pairs = defaultdict(list)
    for record in results.records():
        pairs[record["game"], record["pair"]].append(record)
        game = with_seed(load_game(record["game"]), record["seed"])
        final = after(game.new_initial_state(), *record["moves"])
        assert final.returns() == record["returns"]
        assert final.is_terminal() == (record["termination"] == "normal")
        assert record["stops"].count("opening") == 3
    for one, other in pairs.values():
        assert one["players"] == other["players"][::-1]
        assert (one["moves"][:3], one["seed"]) == (other["moves"][:3], other["seed"])
    assert len({pair[0]["seed"] for pair in pairs.values()}) == 9
    assert results.to_dict()["endings"]["move_limit"] > 0


@pytest.mark.usefixtures("in_process")
def test_a_gauntlet_with_listed_openings_and_an_odd_number_of_games():
    agents = ["hero=uct(rollouts=7)", "random", "random"]
    results = Tournament(
        "connect_four", agents, games=3, gauntlet=True, openings=["44", "1,7"]
    ).run()
    assert {s.agent: s.games for s in results.standings} == {"hero": 6, "random": 3, "random #2": 3}
    assert Counter(tuple(r["moves"][:2]) for r in results.records()) == {(3, 3): 4, (0, 6): 2}
    assert max(max(r["rollouts"]) for r in results.records()) == 7


def test_classes_and_game_objects_enter_from_python():
    class Perfect:
        def __init__(self, game, seed=None):
            pass

        def choose(self, state, budget):
            return state.stones % 4 or 1

    agents = {"perfect": Perfect, "weak": functools.partial(UCTAgent, c=9)}
    results = Tournament(Nim(41), agents, games=4, rollouts=2).run()
    assert (results.standings[0].agent, results.standings[0].wins) == ("perfect", 4)
    assert "perfect" in repr(results)


def test_every_misdeed_forfeits_that_game_and_the_tournament_goes_on():
    expected = {
        "Raises": ("error", "RuntimeError"),
        "Illegal": ("illegal_move", "99"),
        "Exits": ("crash", "code 3"),
        "CallsExit": ("error", "SystemExit"),
        "HangsInC": ("time", "stopped"),
    }
    agents = ["random", *(f"{name}={BAD_AGENTS}:{name}" for name in [*expected, "Vandal"])]
    results = Tournament("connect_four", agents, games=2, gauntlet=True, time="10ms").run()
    assert {s.agent: s.forfeits for s in results.standings if s.forfeits} == dict.fromkeys(
        expected, 2
    )
    for record in results.records():
        if (seat := record["forfeit"]) is not None:
            termination, words = expected[record["players"][seat]]
            assert (record["termination"], record["returns"][seat]) == (termination, -1)
            assert words in record["reason"]
            assert len(record["moves"]) == 2 + seat
    assert results.games == 12
    assert "\x1b" not in repr(results)


@pytest.mark.parametrize(
    ("control", "forfeits"),
    [
        ({"time": "1ms", "margin": "20ms"}, 1),
        ({"time": "1ms", "margin": "30s"}, 0),
        ({"clock": "100ms+0s", "margin": "0s"}, 1),
        ({"clock": "5s+5s", "margin": "0s"}, 0),
        ({"rollouts": 1, "timeout": "30ms"}, 1),
    ],
)
def test_the_runner_owns_the_clock(control, forfeits):
    agents = {"slow": f"{BAD_AGENTS}:Polite(pause=0.06)", "other": f"{BAD_AGENTS}:Polite(time=60s)"}
    results = Tournament(Nim(8), agents, games=1, **control).run()
    assert sum(s.forfeits for s in results.standings if s.agent == "slow") == forfeits


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"game": ["connect_four", "pig"], "agents": ["uct", "bayes"]}, "bayes cannot play pig"),
        ({"agents": ["random", f"{BAD_AGENTS}:CannotStart"]}, "cannot be set up.*code 4"),
        ({"openings": ["4,9"]}, "opening '4,9'"),
        ({"game": "tic_tac_toe", "opening_plies": 9}, "shorter"),
        ({"game": TreeGame([0, 5, 5])}, "min_utility"),
        ({"agents": ["a=uct", "a=mogo"]}, "Two entrants"),
        ({"agents": ["uct"]}, "2 to 200"),
        ({"agents": ["\x1b=uct", "mogo"]}, "printable"),
        ({"games": 0}, "games=0"),
        ({"games": 10**9}, "games="),
        ({"time": "1ms", "rollouts": 5}, "only one"),
        ({"time": ["1s", "1000ms"]}, "listed twice"),
        ({"sprt": "10,0"}, "below"),
        ({"workers": 0}, "workers=0"),
        ({"scheduler": "nonsense://x"}, "Cannot reach"),
    ],
)
def test_a_tournament_that_cannot_be_played_is_refused_before_any_game(settings, words, tmp_path):
    with pytest.raises(PlywiseError, match=words):
        Tournament(**{"game": "connect_four", "agents": RANDOMS, **settings}, out=tmp_path).run()
    assert not list(tmp_path.glob("*.json*"))


@pytest.mark.usefixtures("in_process")
def test_identical_games_draw_a_warning():
    agents = dict.fromkeys("ab", f"{BAD_AGENTS}:Polite")
    assert "only 2 different" in Tournament("connect_four", agents).run().to_dict()["warnings"][0]
    assert not Tournament("connect_four", agents, opening_plies=4).run().to_dict()["warnings"]


def test_threads_reduce_the_workers(monkeypatch):
    monkeypatch.setattr("plywise.tournaments.tournament.usable_cores", lambda: 8)
    for workers in (None, 8):
        with Tournament("pearl", ["uct(threads=4)", "mogo"], workers=workers)._pool() as pool:
            assert pool.size == 2


@pytest.mark.usefixtures("in_process")
def test_an_sprt_stops_early_and_stays_stopped(tmp_path):
    tournament = Tournament(
        "connect_four", ["random", "uct"], rollouts=100, sprt="0,50", out=tmp_path
    )
    summary = tournament.run().to_dict()
    assert (summary["sprt"]["verdict"], summary["games"] < 100) == ("H0", True)
    assert json.dumps(tournament.run().to_dict()) == json.dumps(summary)
    with pytest.raises(TournamentError, match="changed places"):
        Tournament("connect_four", ["uct", "random"], rollouts=100, sprt="0,50", out=tmp_path).run()
