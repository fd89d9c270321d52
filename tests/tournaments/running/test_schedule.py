import json
import shutil
from collections import defaultdict
from pathlib import Path

import pytest
from running import games_of, stored_lines

from plywise.tournaments import Tournament

pytestmark = pytest.mark.usefixtures("in_process")

RANDOMS = ["a=random", "b=random", "c=random"]


def test_all_pairings_and_rungs_meet_the_same_random_openings():
    results = Tournament(
        "connect_four", RANDOMS, games=6, rollouts=[1, 2], opening_plies=6, workers=1
    ).run()
    openings = defaultdict(set)
    for record in results.records():
        openings[record["pair"]].add(tuple(record["moves"][:6]))
    assert results.games == 36
    assert [len(distinct) for distinct in openings.values()] == [1, 1, 1]
    assert len(set.union(*openings.values())) == 3


def test_a_folder_of_the_first_release_goes_on_with_the_games_that_it_scheduled(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("scheduled_by_01ab243"), tmp_path / "run")
    released = stored_lines(folder)
    games, settings = ["tic_tac_toe", "pig(winscore=6)"], {"opening_plies": 2, "seed": 3}
    for kept in (5, 15):  # the second time, from settings that this release has written
        (folder / "games.jsonl").write_text("\n".join([*released[:kept], ""]))
        Tournament(games, RANDOMS, games=4, rollouts=1, workers=1, out=folder, **settings).run()
        assert games_of(stored_lines(folder)) == games_of(released)
    assert json.loads((folder / "tournament.json").read_text())["format_version"] == 1
