import json
from pathlib import Path

import pytest
from running import games_of, stored_lines
from toy_games import Nim

from plywise.tournaments import Results, Tournament, TournamentError
from plywise.tournaments.running.game_file import GameFile
from plywise.tournaments.running.store import Store

pytestmark = pytest.mark.usefixtures("in_process")


class Killed(BaseException):
    pass


def run(flag, out, **settings):
    agents = ["a=random", "b=random", f"mine=probes:Mendable(flag='{flag}')"]
    return Tournament(Nim(15), agents, games=2, out=out, **settings).run()


@pytest.fixture
def broken(tmp_path):
    """The flag, and a folder in which `mine` has forfeited its four games."""
    flag, out = tmp_path / "flag", tmp_path / "run"
    flag.touch()
    assert run(flag, out).to_dict()["endings"] == {"error": 4, "normal": 2}
    return flag, out


def replaced(out):
    return (out / "replaced.jsonl").read_text().splitlines()


def forfeits(out):
    return [line for line in stored_lines(out) if json.loads(line)["forfeit"] is not None]


def test_forfeits_are_played_again_only_when_asked_and_are_kept(broken):
    flag, out = broken
    before, lost = stored_lines(out), forfeits(out)
    flag.unlink()
    run(flag, out)
    assert stored_lines(out) == before
    assert run(flag, out, retry_forfeits=True).to_dict()["endings"] == {"normal": 6}
    assert games_of(stored_lines(out)) == games_of(run(flag, None).records())
    assert set(before) - set(lost) < set(stored_lines(out))
    assert replaced(out) == lost


def test_an_agent_that_is_not_yet_mended_forfeits_again(broken):
    assert run(*broken, retry_forfeits=True).to_dict()["endings"] == {"error": 4, "normal": 2}
    assert len(stored_lines(broken[1])) == 6


@pytest.mark.parametrize("writes", range(7))
def test_a_kill_at_any_point_loses_no_record(broken, writes, monkeypatch):
    """There are four games to store, two files to replace and one to remove."""
    flag, out = broken
    lost, left = forfeits(out), iter(range(writes))
    flag.unlink()

    def mortal(write):
        def call(self, *arguments, **options):
            if not getattr(self, "name", "").startswith(".") and next(left, None) is None:
                raise Killed  # and so does every later write, as if the process were gone
            return write(self, *arguments, **options)

        return call

    with monkeypatch.context() as patch:
        merge = Store.merge_retries
        patch.setattr(Store, "merge_retries", lambda s: s._retries.path.exists() and merge(s))
        for owner, name in ((GameFile, "append"), (GameFile, "rewrite"), (Path, "unlink")):
            patch.setattr(owner, name, mortal(getattr(owner, name)))
        with pytest.raises(Killed):
            run(flag, out, retry_forfeits=True)
    assert Results(out).games == len(stored_lines(out)) == 6
    assert run(flag, out).to_dict()["endings"].get("error", 0) == max(4 - writes, 0)
    run(flag, out, retry_forfeits=True)
    assert games_of(stored_lines(out)) == games_of(run(flag, None).records())
    assert sorted(replaced(out)) == sorted(lost)


def test_retrying_needs_a_folder():
    with pytest.raises(TournamentError, match="name the folder"):
        run("flag", None, retry_forfeits=True)
