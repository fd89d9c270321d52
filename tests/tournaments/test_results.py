"""Results of games that are written here, not played."""

import json
import shutil
from pathlib import Path

import pytest

from plywise.cli.output import print_summary
from plywise.tournaments import Results
from plywise.tournaments.statistics.tally import Tally

STORED = Path(__file__).parents[1] / "format_1" / "tournament"


def game(number, players=("a", "b"), points=1, seconds=(0.001,) * 10, **fields):
    """`players[0]` scores `points`. The entrant "a" takes `seconds`, and others next to none."""
    taken = [time if label == "a" else 1e-5 for time in seconds for label in players]
    return {
        "id": f"{number} {players} {fields}",
        "game": "connect_four",
        "budget": "10ms",
        "pair": number,
        "players": list(players),
        "returns": [2 * points - 1, 1 - 2 * points],
        "termination": "normal",
        "forfeit": None,
        "reason": None,
        "seed": number,
        "agent_seeds": [0, 0],
        "moves": [number] * len(taken),
        "movers": [0, 1] * len(seconds),
        "seconds": taken,
        "rollouts": [1] * len(taken),
        "stops": ["budget"] * len(taken),
        **fields,
    }


def pairs(scores, one="a", other="b", **fields):
    """From the points of `one` in both games of each pair."""
    return [
        record
        for number, (first, second) in enumerate(scores)
        for record in (
            game(number, (one, other), first, **fields),
            game(number, (other, one), 1 - second, **fields),
        )
    ]


@pytest.fixture
def results(tmp_path):
    def of(records, agents=None, **settings):
        shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
        header = json.loads((tmp_path / "tournament.json").read_text(encoding="utf-8"))
        header["settings"] |= {
            "agents": agents or {"a": "uct", "b": "uct"},
            "game": list({record["game"] for record in records}) or ["connect_four"],
            "budgets": sorted({record["budget"] for record in records}) or ["10ms"],
            "games": 1000,
            **settings,
        }
        (tmp_path / "tournament.json").write_text(json.dumps(header))
        (tmp_path / "games.jsonl").write_text("".join(f"{json.dumps(r)}\n" for r in records))
        return Results(tmp_path)

    return of


def test_a_match_gives_the_whole_difference_and_the_five_counts(results):
    scores = [(0, 0)] * 10 + [(0, 0.5)] * 20 + [(1, 0)] * 10 + [(1, 0.5)] * 40 + [(1, 1)] * 20
    played = results([*pairs(scores), game(100, points=0.5)])
    match = played.to_dict()["match"]
    assert (match["agent"], match["opponent"], match["pairs"]) == ("a", "b", [10, 20, 10, 40, 20])
    best, other = played.standings
    assert match["elo"] == pytest.approx(best.elo - other.elo)
    assert match["elo_low"] == pytest.approx(best.elo_low - other.elo_high, abs=0.01)
    assert match["elo"] == pytest.approx(70.4, abs=3)  # a score of 60%
    assert f"a minus b: {match['elo']:+.0f} (95% interval {match['elo_low']:+.0f} " in repr(played)
    assert "10, 20, 10, 40, 20." in repr(played)
    mirrored = results(list(played.records()), {"b": "uct", "a": "uct"}).to_dict()["match"]
    assert mirrored["pairs"] == match["pairs"][::-1]
    assert mirrored["elo_high"] == pytest.approx(-match["elo_low"])
    assert mirrored["los"] == pytest.approx(1 - match["los"])


def test_only_two_entrants_make_a_match_and_it_may_have_no_games_yet(results):
    assert results([]).to_dict()["match"]["elo"] is None
    assert "difference" not in repr(results([]))
    assert results([game(0)], dict.fromkeys("abc", "uct")).to_dict()["match"] is None


def test_each_section_has_its_own_games_and_forfeits(results):
    lost = game(0, points=0, budget="1s", termination="time", forfeit=0, reason="late")
    resigned = game(1, points=0, termination="resignation", stops=["budget"] * 19 + ["resigned"])
    summary = results([*pairs([(1, 1)]), resigned, lost]).to_dict()
    rows = [{s["agent"]: s for s in part["standings"]}["a"] for part in summary["sections"]]
    assert [(a["wins"], a["losses"], a["forfeits"]) for a in rows] == [(2, 1, 0), (0, 1, 1)]
    assert [forfeit["termination"] for forfeit in summary["forfeits"]] == ["time"]
    assert summary["endings"]["resignation"] == 1


@pytest.mark.parametrize(
    ("spec", "budget", "seconds", "factor"),
    [
        ("uct", "2ms", [0.04] * 10, 20),
        ("uct", "2ms", [0.003] * 10, None),
        ("uct(time=40ms)", "2ms", [0.04] * 10, None),
        ("uct(rollouts=9)", "2ms", [0.04] * 10, None),
        ("uct(time=2ms)", "1s", [0.04] * 10, 20),
        ("uct(time=2ms,rollouts=9)", "50 roll-outs", [0.04] * 10, 20),
        ("<Mine(time=1)>", "2ms", [0.04] * 10, 20),
        ("uct", "50 roll-outs", [9.0] * 10, None),
        ("uct", "10ms+1ms", [0.04] * 10, 20),
        ("uct", "1s+1ms", [0.9] + [0.01] * 9, None),
        ("uct", "0.01ms", [1e-4] * 10, None),
    ],
)
def test_an_entrant_far_over_its_budget_is_named(results, spec, budget, seconds, factor):
    played = results(pairs([(1, 1)] * 5, budget=budget, seconds=seconds), {"a": spec, "b": "uct"})
    found = {entry["agent"]: entry["factor"] for entry in played.to_dict()["over_budget"]}
    assert found == ({"a": pytest.approx(factor)} if factor else {})
    assert ("Warning: a took 20.0 times its budget" in repr(played)) == bool(factor)


def test_two_stalls_raise_no_alarm(results):
    stalled = pairs([(1, 1)], budget="2ms", seconds=[0.002, 0.9, 0.002])
    assert not results(stalled).to_dict()["warnings"]


def test_repeated_games_do_not_crowd_out_the_warning_about_time(results, capsys):
    slow = {"seconds": [0.2] * 10, "moves": [0] * 20}
    records = [record for other in "bcdefgh" for record in pairs([(1, 1)] * 2, "a", other, **slow)]
    summary = results(records, dict.fromkeys("abcdefgh", "uct")).to_dict()
    print_summary(summary, as_json=False, brief=True)
    output, errors = capsys.readouterr()
    assert "Far over the time budget: a (20.0×)." in output
    assert errors.startswith("Warning: a took 20.0 times")
    assert errors.endswith("have all 8 warnings.\n")


@pytest.mark.parametrize(
    ("one", "other", "different"),
    [
        ({"game": "pearl(depth=4)"}, {}, 2),
        ({"game": "pearl(depth=4,seed=3)"}, {}, 1),
        ({"game": "pearl(seed=none)"}, {}, 2),
        ({"game": "pearls.py:Game"}, {}, 1),
        ({"game": "<Mine(size=3)>"}, {}, 1),
        ({"game": "<Mine(size=3)>", "seeded_layout": True}, {}, 2),
        ({}, {}, 1),
        ({"position": "here"}, {"position": "there"}, 2),
        ({"moves": [-1] * 20}, {"moves": [-2] * 20}, 2),
    ],
)
def test_equal_moves_are_one_game_only_from_one_start(one, other, different):
    same = {"moves": [0] * 20} | one
    [distinct] = Tally([game(0, **same), game(1, **same | other)]).distinct.values()
    assert len(distinct) == different


def test_pairs_share_an_opening_only_if_it_is_drawn_from_one_seed():
    def groups(**fields):
        tally = Tally(r for other in "bcd" for r in pairs([(1, 1)] * 2, "a", other, **fields))
        return [len(group) for group in tally.shared_openings(tally.pairs)]

    assert groups(stops=["opening"] + ["budget"] * 19) == [3, 3]
    assert groups() == []


def test_labels_stay_text_in_a_notebook(results):
    label = "<script>&"
    page = results(pairs([(1, 0)], other=label), {"a": "uct", label: "uct"})._repr_html_()
    assert "<script>" not in page
    assert ">&lt;script&gt;&amp;</td>" in page


def test_groups_that_never_met_are_not_compared(results):
    apart = [*pairs([(1, 1), (1, 0)], "a", "b"), *pairs([(1, 0)] * 2, "c", "d")]
    played = results(apart, dict.fromkeys("abcde", "uct"))
    assert played.to_dict()["groups"] == [["a", "b"], ["c", "d"]]
    assert [s.agent for s in played.standings if s.los is not None] == ["c"]
    for shown in repr(played), played.write_report()[0].read_text(encoding="utf-8"):
        assert "No chain of games connects the groups [a, b], [c, d], so" in shown
    joined = results([*apart, *pairs([(1, 0)], "b", "d")], dict.fromkeys("abcde", "uct")).to_dict()
    assert (joined["groups"], joined["warnings"]) == ([list("abcd")], [])


def test_a_budgets_table_is_not_connected_by_the_games_of_another(results):
    meetings = [("a", "b", "1s"), ("c", "d", "1s"), ("b", "c", "2s")]
    records = [r for a, b, budget in meetings for r in pairs([(1, 0)], a, b, budget=budget)]
    [warning] = results(records, dict.fromkeys("abcd", "uct")).to_dict()["warnings"]
    assert "[a, b], [c, d] (connect_four, 1s)" in warning


@pytest.mark.parametrize(
    ("opponents", "number", "budgets", "words"),
    [
        ("bcd", 4, ["1s"], "for each opponent, which can bias the rating of a"),
        ("bcd", 4, ["1s", "2s"], "in the table of a single game and budget"),
        ("bcd", 5, ["1s"], None),
        ("b", 1, ["1s"], None),
    ],
)
def test_a_thin_gauntlet_is_warned_of(results, opponents, number, budgets, words):
    meetings = [pairs([(1, 0)] * number, "a", o, budget=b) for o in opponents for b in budgets]
    records = [record for meeting in meetings for record in meeting]
    played = results(records, dict.fromkeys("a" + opponents, "uct"), gauntlet="a")
    assert [words in warning for warning in played.to_dict()["warnings"]] == [True] * bool(words)
