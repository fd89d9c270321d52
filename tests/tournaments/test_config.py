import inspect
from pathlib import Path

import pytest

from plywise.cli.tournament import tournament as command
from plywise.core.specs import parse_spec
from plywise.games import PlywiseError
from plywise.tournaments import Tournament
from plywise.tournaments.config import _KEYS, read_config
from plywise.tournaments.entrants import identity, split_label
from plywise.tournaments.grid import grid_specs


def test_flags_keys_and_arguments_are_the_same():
    flags = inspect.signature(command).parameters.keys() - {"config", "as_json", "opening_files"}
    assert flags == _KEYS.keys() - {"json"} == inspect.signature(Tournament).parameters.keys()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_config_reads_alike_however_it_was_saved(tmp_path, encoding, newline):
    lines = [
        'Agent = ["é=uct", "mine.py:A(k=1)"]',
        "Opening-Plies = 2",
        'out = "run"',
        'time = "10 MS"',
    ]
    (tmp_path / "c.toml").write_bytes(newline.join(lines).encode(encoding))
    assert read_config(tmp_path / "c.toml") == {
        "agents": ["é=uct", f"mine.py:A(k=1)={tmp_path}/mine.py:A(k=1)"],
        "opening_plies": 2,
        "out": Path(tmp_path, "run"),
        "time": ["10 MS"],
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("gmaes = 4", "Did you mean 'games'"),
        ("games = 1.5", "whole number"),
        ("games = true", "whole number"),
        ("time = 10", '"10ms"'),
        ("agents = [[1]]", "text in quotes"),
        ("games = ", "not valid TOML"),
        ("a = " + "[" * 100_000, "nested too deeply|not valid TOML"),
        ("format_version = 2", "newer release"),
        ("", "is empty"),
        ("\ufeff# games = 4\nformat_version = 1", "is empty"),
    ],
    ids=range(10),
)
def test_a_bad_config_names_its_fault(tmp_path, text, words):
    (tmp_path / "c.toml").write_text(text)
    with pytest.raises(PlywiseError, match=words):
        read_config(tmp_path / "c.toml")


@pytest.mark.parametrize(
    ("text", "label", "spec"),
    [
        ("uct(c=1)", None, "uct(c=1)"),
        ("uct(c=1", None, "uct(c=1"),
        (" f(x)=1 = uct(c=1) ", "f(x)=1", "uct(c=1)"),
        ("=1+1=random", "=1+1", "random"),
    ],
)
def test_a_label_ends_at_the_last_free_equals_sign(text, label, spec):
    assert split_label(text) == (label, spec)


def test_the_papers_grid_has_55_players():
    specs = grid_specs("mogo(keep=all)", ["a=0.5:5:0.5", "b=0.5:5:0.5"], ["a<=b"])
    assert (len(specs), specs[1]) == (55, "mogo(a=0.5,b=1.0,keep=all)")


@pytest.mark.parametrize("axis", ["c", "c=", "c=1", "c=1:2", "c=0:1:0", "c=0:1e9:1", "c=0:nan:1"])
def test_a_bad_grid_is_refused(axis):
    with pytest.raises(PlywiseError, match="grid"):
        grid_specs("uct", [axis])


def test_every_path_in_a_config_starts_from_its_folder(tmp_path):
    (tmp_path / "c.toml").write_text("""
        openings = ["e4", "book.PGN", "./book"]
        [agents]
        a = "uct(c=2,evaluator=net.py:Net(k=1))"
        b = "uci(command='bin/fish --fast')"
        c = "uci(command=fish)"
    """)
    config = read_config(tmp_path / "c.toml")
    assert config["openings"] == ["e4", tmp_path / "book.PGN", tmp_path / "book"]
    assert [parse_spec(split_label(agent)[1]).options for agent in config["agents"]] == [
        {"c": 2, "evaluator": f"{tmp_path}/net.py:Net(k=1)"},
        {"command": f"{tmp_path}/bin/fish --fast"},
        {"command": "fish"},
    ]


def test_only_the_folder_of_a_users_file_may_change():
    assert identity("/a (1)/my.py:A(k=1)") == identity("my.py:A(k=1)") == "my.py:A(k=1)"
    moved = {identity(f"uct(c=1,evaluator={folder}net.py:Net)") for folder in ("", "/a/b/")}
    assert moved == {"uct(c=1,evaluator=net.py:Net)"}
