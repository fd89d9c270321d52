import re
from fractions import Fraction
from pathlib import Path

import chess
import numpy as np
import probes
import pytest
from engines import fake
from rules_games import Pile
from toy_games import Nim, NimState

from plywise.agents import Decision, MoveStats
from plywise.agents.bridges.engines.errors import EngineError
from plywise.games import GameError, PlywiseError, load_game
from plywise.tournaments import Results, Tournament, TournamentError

pytestmark = pytest.mark.usefixtures("in_process")

RANDOMS = ["a=random", "b=random"]
ENDGAME = "8/8/8/4k3/8/8/3QK3/8 b - - 0 1"


@pytest.fixture
def play(monkeypatch, tmp_path):
    """Gives the records of a pair of games between a scripted agent and `random`."""
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))

    def play(script=probes.first_move, game=None, agent="probes:Scripted", **settings):
        monkeypatch.setattr(probes.Scripted, "script", staticmethod(script))
        probes.events.clear()
        agents = {"probe": agent, "random": "random"}
        records = Tournament(game or Nim(21), agents, **{"games": 2} | settings).run().records()
        return sorted(records, key=lambda record: record["players"])  # the probe's seat in order

    return play


def noted(kind):
    return [detail for event, detail in probes.events if event == kind]


def raising(error):
    def script(state):
        raise error

    return script


@pytest.mark.parametrize("script", [probes.first_move, raising(KeyError("oops"))])
def test_an_agent_is_prepared_after_the_opening_and_always_closed(play, script):
    play(script, openings=["3,2"])
    assert [state.stones for state in noted("prepared")] == [16] * 3  # the check, and two games
    steps = [event for event, _ in probes.events if event != "asked"]
    assert steps == ["made", "prepared", "closed"] * 3


def test_preparing_is_off_the_clock(play):
    records = play(agent="probes:SlowToPrepare", clock="200ms", margin=0, game=Nim(2))
    assert [record["termination"] for record in records] == ["normal"] * 2


def test_a_resignation_loses_and_is_no_forfeit(play):
    records = play(lambda state: Decision(1, stop="resigned"))
    assert [(r["termination"], r["forfeit"], r["returns"], len(r["moves"])) for r in records] == [
        ("resignation", None, [-1, 1], 0),
        ("resignation", None, [1, -1], 1),
    ]


def test_a_clock_of_increment_alone_is_shown_to_the_agent(play):
    first, _ = play(clock="0+5s")
    assert (first["budget"], first["termination"]) == ("0s+5s", "normal")
    opening, following = noted("asked")[:2]
    assert (opening.seconds, opening.clock) == (2.5, (5, 5))
    assert 9 < following.clock[0] < 10
    with pytest.raises(PlywiseError, match="base or an increment"):
        play(clock="0+0")


def test_each_move_has_its_value(play):
    def script(state):
        return Decision(1, moves=[MoveStats(1, value=np.float32(0.25) if state.player else np.inf)])

    for record, value in zip(play(script, opening_plies=2), (None, 0.25), strict=True):
        assert record["values"][:4] == [None, None, None, value]
        assert len(record["values"]) == len(record["moves"])


@pytest.mark.parametrize("agent", ["probes:Scripted", "probes:Scripted(seed=7)", probes.Scripted])
def test_the_stored_seeds_are_those_that_agents_were_given(play, agent):
    stored = [record["agent_seeds"][seat] for seat, record in enumerate(play(agent=agent))]
    assert sorted(stored) == sorted(noted("made")[1:])


class OddActions(Nim):
    """Its actions are an array of NumPy's integers, and -1 takes one stone."""

    def new_initial_state(self):
        return OddState(self.stones, 0, 0)


class OddState(NimState):
    def legal_actions(self):
        return np.array([-1, 2, 3][: self.stones], np.int8)

    def apply_action(self, action):
        super().apply_action(abs(int(action)))

    def clone(self):
        return OddState(self.stones, self.player, 0)


def test_numpy_integers_and_minus_one_are_actions(play):
    for record in play(game=OddActions(21), openings=["-1,2"], opening_plies=2):
        assert (record["termination"], record["moves"][:2]) == ("normal", [-1, 2])
        assert sum(map(abs, record["moves"])) == 21
        assert -1 in record["moves"][4:]


@pytest.mark.parametrize("answer", [1.0, (0, 1), np.array([1, 2]), None])
def test_what_is_no_integer_is_an_illegal_move(play, answer):
    assert play(lambda state: Decision(answer))[0]["termination"] == "illegal_move"


class BrokenNim(Nim):
    def new_initial_state(self):
        return BrokenState(self.stones, 0, 0)


class BrokenState(NimState):
    def apply_action(self, action):
        try:
            {}["in the rules"]
        except KeyError as error:
            raise GameError("apply_action failed.") from error

    def clone(self):
        return BrokenState(self.stones, self.player, 0)


def test_a_fault_of_the_game_in_a_search_stops_the_run(play, tmp_path):
    with pytest.raises(TournamentError, match=r"faulty, as probe found: .*apply_action") as caught:
        play(lambda state: state.apply_action(1), BrokenNim(), out=tmp_path / "run", games=1)
    assert not (tmp_path / "run" / "games.jsonl").exists()
    assert "KeyError: 'in the rules'" in Path(str(caught.value).split()[-1]).read_text()
    assert len(noted("made")) == len(noted("closed"))


def test_an_engines_failure_reaches_the_reason_whole(play):
    text = "The engine died. " + "word " * 400
    record, _ = play(raising(EngineError(text, "crash")))
    assert (record["termination"], record["reason"], record["forfeit"]) == ("crash", text, 0)


@pytest.mark.parametrize("stored", [True, False])
def test_the_whole_traceback_is_kept_and_pointed_to(play, stored, tmp_path, caplog):
    out = tmp_path / "run" if stored else None
    records = play(agent=f"probes:Mendable(flag='{tmp_path}')", out=out)
    for record in records:
        assert re.search("in choose.*in deep_inside.*not mended", record["traceback"], re.DOTALL)
    [notice] = [message for message in caplog.messages if "traceback" in message]
    kept = Path(notice.split()[-1])
    assert kept.read_text() == records[0]["traceback"]
    assert kept.is_relative_to(tmp_path / "run") == stored


def replayed(record):
    """The game's last position by python-chess, which takes no part in playing it."""
    state, board = load_game("chess").new_initial_state(record["position"]), chess.Board()
    board.set_fen(record["position"])
    for action in record["moves"]:
        board.push_san(state.action_to_string(action))
        state.apply_action(action)
    return board


def test_games_start_from_the_position(tmp_path):
    settings = {"games": 2, "max_moves": 8, "openings": ["Kf5"], "opening_plies": 1}
    results = Tournament("chess", RANDOMS, position=ENDGAME, out=tmp_path, **settings).run()
    for record in results.records():
        assert (record["position"], record["stops"].count("opening")) == (ENDGAME, 2)
        assert replayed(record).move_stack[0].uci() == "e5f5"
    assert Results(tmp_path).to_dict()["settings"]["position"] == ENDGAME
    with pytest.raises(TournamentError, match="position was 8/8"):
        Tournament("chess", RANDOMS, out=tmp_path, **settings).run()


def test_a_file_of_openings_is_taken_in_turn(tmp_path):
    book = tmp_path / "book.pgn"
    book.write_text(f'[Event "a"]\n\n1. e4 e5 *\n\n[FEN "{ENDGAME}"]\n\n1... Kf5 *\n')
    results = Tournament("chess", RANDOMS, games=6, max_moves=4, openings=str(book)).run()
    starts = {(r["pair"], r["position"], r["stops"].count("opening")) for r in results.records()}
    assert starts == {(0, None, 2), (1, ENDGAME, 1), (2, None, 2)}
    with pytest.raises(TournamentError, match="Give it or a position"):
        Tournament("chess", RANDOMS, openings=book, position=ENDGAME)


@pytest.mark.parametrize("game", ["chess", "connect_four"])
def test_a_bad_position_is_refused_before_any_game(game, tmp_path):
    with pytest.raises(PlywiseError, match="Cannot start from the position 'nonsense'"):
        Tournament(game, RANDOMS, position="nonsense", out=tmp_path).run()
    assert not list(tmp_path.glob("*.json*"))


def test_an_engine_is_given_the_clock_and_may_resign(tmp_path):
    agents = ["random", "engine=" + fake("uci", tmp_path / "log", "resign")]
    results = Tournament("chess", agents, games=2, clock="60s+2s").run()
    assert results.to_dict()["endings"] == {"resignation": 2}
    assert "winc 2000" in (tmp_path / "log").read_text()


class First:
    def __init__(self, game):
        pass

    def choose(self, state, budget):
        return state.legal_actions()[0]


@pytest.mark.parametrize("drawn", [True, False])
def test_equal_moves_on_layouts_from_different_seeds_are_no_repeats(drawn):
    class Scattered(Nim):
        def for_seed(self, seed):
            return Scattered(8) if drawn else self

    results = Tournament(Scattered(8), {"a": First, "b": First}, games=8).run()
    assert bool(results.to_dict()["warnings"]) != drawn


def test_a_folder_says_that_its_game_ran_interpreted(tmp_path):
    class Uncompilable(Pile):
        def play(self, now, action):
            Pile.play(self, now, int(Fraction(int(action))))

    games = [Uncompilable(), Nim(8)]
    Tournament(games, {"a": First, "b": First}, games=2, out=tmp_path).run()
    results = Results(tmp_path)
    [warning] = [w for w in results.to_dict()["warnings"] if "interpreted" in w]
    assert re.match(r"<Uncompilable.*> ran interpreted in 2 of 2 games", warning)
    for shown in repr(results), results.write_report()[0].read_text(encoding="utf-8"):
        assert "ran interpreted in 2 of 2 games" in shown
