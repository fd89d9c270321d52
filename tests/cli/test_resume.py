import json
import shutil
from pathlib import Path

import pytest
from running import BAD_AGENTS, games_of, plywise, stored_lines

from plywise.tournaments import Tournament, TournamentError
from plywise.tournaments.resuming import Resumption
from plywise.tournaments.running.store import Store

ENDGAME = "8/8/8/4k3/8/8/3QK3/8 b - - 0 1"


def test_a_folder_resumes_from_elsewhere_without_its_book_and_names_the_code(tmp_path):
    project = tmp_path / "project"
    project.mkdir()
    shutil.copy(BAD_AGENTS, project / "mine.py")
    (project / "book").write_text(f"e4 e5\n{ENDGAME}\n")
    words = ["--game=chess", "--agent=mine.py:Polite", "--agent=random", "--openings=book"]
    words += ["--games=4", "--rollouts=2", "--max-moves=6", "--seed=5", "--workers=1"]
    plywise("tournament", *words, "--out=runs/one", cwd=project)
    (project / "book").unlink()
    folder = project.rename(tmp_path / "moved") / "runs" / "one"
    whole = stored_lines(folder)
    (folder / "games.jsonl").write_text(whole[0] + "\n")
    done = plywise("tournament", "moved/runs/one", "--rollouts=1", "--json", cwd=tmp_path)
    assert f"will run the code {tmp_path.resolve()}/moved/mine.py:Polite" in done.stderr
    assert json.loads(done.stdout)["settings"]["budgets"] == ["1 roll-outs", "2 roll-outs"]
    assert len(stored_lines(folder)) == 8
    assert games_of(whole).items() < games_of(stored_lines(folder)).items()


def stored(folder, game="chess", agents=("uct", "random"), **settings):
    """A folder with the settings of a tournament, and no game."""
    tournament = Tournament(game, agents, **settings)
    Store(folder)._save(tournament._settings)
    return tournament._settings


@pytest.mark.parametrize(
    "settings",
    [
        {"time": ["1s", 1e-5], "margin": 0, "timeout": "1h", "position": ENDGAME},
        {"clock": "0+5ms,10min+1s", "openings": ["e4", "d4 d5"], "opening_plies": 2},
        {"rollouts": [30, 10], "agents": {"z (x=1": "uct(time=1s)", "a": "flat"}, "gauntlet": True},
        {"sprt": "0,5,0.1,0.2", "seed": 2**63, "game": ["pearl(depth=4)"], "max_moves": 9},
    ],
)
def test_a_folder_gives_back_its_settings(tmp_path, settings):
    began = stored(tmp_path, **settings)
    resumed = Tournament(**Resumption(tmp_path, {}).arguments)._settings
    assert resumed.model_dump_json() == began.model_dump_json()


def test_flags_add_to_a_folder_and_their_paths_start_from_here(tmp_path, monkeypatch):
    stored(tmp_path)
    monkeypatch.chdir(tmp_path)
    changes = {"agents": ["uct", "new=my.py:A"], "game": ["Chess", "go"], "time": ["2ms"]}
    arguments = Resumption(Path(), changes).arguments
    assert arguments["agents"] == {"uct": "uct", "random": "random", "new": f"{tmp_path}/my.py:A"}
    assert (arguments["game"], arguments["time"]) == (["chess", "go"], ["2ms", "10ms"])
    with pytest.raises(TournamentError, match="leave out --out"):
        Resumption(Path(), {"out": Path("other")})


def test_all_code_and_commands_are_named(tmp_path):
    agents = ["a=uct(evaluator=/n.py:Net(k=1))", "b=uci(Command='fish -x')", "c=pkg.mod:A", "d=uct"]
    stored(tmp_path, "/g.py:Game(size=3)", agents)
    assert [notice.partition(" (in ")[0] for notice in Resumption(tmp_path, {}).notices()] == [
        "The game will run the code /g.py:Game(size=3)",
        "The agent a will run the code /n.py:Net(k=1)",
        "The agent b will run the command fish -x",
        "The agent c will run the code pkg.mod:A",
    ]


def test_what_a_folder_cannot_hold_is_named(tmp_path):
    with pytest.raises(TournamentError, match="not a tournament"):
        Resumption(tmp_path, {})
    stored(tmp_path, agents={"mine": dict, "random": "random"})
    with pytest.raises(TournamentError, match="mine was a Python object"):
        Resumption(tmp_path, {})
