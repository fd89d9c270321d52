"""What users stored must open in every release. Never edit the files in the format_ folders."""

import json
import shutil
from pathlib import Path

import pytest
from running import plywise, plywise_json, stored_lines

from plywise.games import OracleTree
from plywise.tournaments import Results


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "stored")


def test_a_tournament_opens_and_reports(stored):
    results = Results(stored / "tournament")
    assert (results.games, {s.agent for s in results.standings}) == (4, {"Zoë", "random"})
    assert results.standings[0].games == 4
    assert "Zoë" in results.write_report()[0].read_text(encoding="utf-8")


def test_a_config_resumes_its_tournament_without_replaying_a_game(stored):
    before = stored_lines(stored / "tournament")
    assert plywise_json("tournament", stored / "config.toml", "--games=4")["games"] == 8
    assert stored_lines(stored / "tournament")[:4] == before


def test_a_tree_file_opens(stored):
    tree = OracleTree.from_file(stored / "tree.json")
    assert (tree.labels, tree.leaves) == (["café", "again", "2"], 5)
    assert tree.values().tolist() == [0.7, 0.25, 0.4]


def test_a_saved_game_continues(stored):
    output = plywise("play", "--load", stored / "saved_game.json", input="quit").stdout
    assert " .  .  o  x  . (o) . " in output
    assert "Your move (x)" in output


@pytest.fixture
def stored_2(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format_2"), tmp_path / "stored")


def test_a_tournament_of_format_2_reports_and_resumes_with_its_schedule(stored_2):
    folder = stored_2 / "tournament"
    assert "Zoë" in Results(folder).write_report()[0].read_text(encoding="utf-8")
    before = stored_lines(folder)
    (folder / "games.jsonl").write_text("".join(f"{line}\n" for line in before[:5]))
    assert plywise_json("tournament", stored_2 / "config.toml")["games"] == len(before) == 8

    def schedule(lines):
        games = map(json.loads, lines)
        return {g["id"]: (g["players"], g["seed"], g["position"], g["moves"][:1]) for g in games}

    assert stored_lines(folder)[:5] == before[:5]
    assert schedule(stored_lines(folder)) == schedule(before)


def test_a_saved_game_of_format_2_continues_from_its_position(stored_2):
    output = plywise("play", "--load", stored_2 / "saved_game.json", input="moves\nquit").stdout
    assert "Ke2, Kd1, Kf1, Kf2, Kd2, e5" in output  # the pawn has moved to e4
    assert "Your move" in output
