import json
import pickle
import shutil
import sys

import fork_server
import numpy as np
import pytest
from networks import CONNECT_FOUR, altered
from running import PLYWISE, plywise, plywise_json, python, stored_lines, wait_until

from plywise.core.snapshot.snapshot import Snapshot
from plywise.games.evaluators.networks.file import hash_of_file
from plywise.tournaments import Tournament, TournamentError


def test_a_killed_run_leaves_a_file_that_the_same_command_goes_on_from(tmp_path):
    out, plot = tmp_path / "net.npz", tmp_path / "curve.svg"
    command = [sys.executable, PLYWISE, "train", "--out", str(out), "--time", "1h"]
    process = fork_server.Fork(command)
    wait_until(out.exists)
    assert "Another run is training" in plywise("train", "--out", out, status=2).stderr
    process.kill()
    process.wait()
    before = int(np.load(out)["games"])
    found = plywise_json("train", "--out", out, "--games", 200, "--plot", plot)
    assert found["self_play_games"] == before + 200 > 200
    assert (0 <= found["score"] <= 1, found["games"], type(found["helps"])) == (True, 20, bool)
    assert "games of self-play" in plot.read_text()


def test_a_tournament_does_not_resume_with_a_changed_network(tmp_path):
    network = shutil.copy(CONNECT_FOUR, tmp_path / "net.npz")
    config = tmp_path / "config.toml"
    config.write_text(
        'agents = ["ours=uct(evaluator=net.npz)", "random"]\nrollouts = 5\nout = "run"'
    )
    assert plywise_json("tournament", config, "--games", 2)["games"] == 2
    stored = json.loads((tmp_path / "run/tournament.json").read_text())
    assert stored["settings"]["networks"] == {"ours": hash_of_file(CONNECT_FOUR)}
    agents = {"ours": f"uct(evaluator={tmp_path}/./net.npz)", "random": "random"}
    resumed = Tournament("connect_four", agents, rollouts=5, games=4, out=tmp_path / "run")
    assert resumed.run().games == 4
    altered(network, games=1)
    with pytest.raises(TournamentError, match="network of the agent ours has changed"):
        resumed.run()
    assert len(stored_lines(tmp_path / "run")) == 4


def test_workers_keep_the_network_that_the_tournament_began_with(tmp_path):
    network = shutil.copy(CONNECT_FOUR, tmp_path / "net.npz")
    snapshot = Snapshot([network])
    altered(network, games=1)
    script = tmp_path / "worker.py"
    (tmp_path / "snapshot").write_bytes(pickle.dumps((snapshot, network)))
    script.write_text(
        "import pickle\nfrom plywise.games.evaluators.networks.file import hash_of_file\n"
        "snapshot, network = pickle.load(open('snapshot', 'rb'))\n"
        "snapshot.install()\nprint(hash_of_file(network))"
    )
    assert python(script, cwd=tmp_path).stdout.strip() == hash_of_file(CONNECT_FOUR)
