"""A tournament from a real Jupyter kernel, whose classes exist in no file."""

import nbformat
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient

AGENT = """
class Greedy:
    def __init__(self, game, seed=None):
        pass

    def choose(self, state, budget):
        return max(state.legal_actions())

from plywise.agents import TreeSearch

class Even(TreeSearch):
    def score(self, child, parent):
        return -sum(child.visits for _ in range(2))
"""
GAME = """
import numpy as np
from plywise.games import Rules

class Cram(Rules):
    def __init__(self, size=9):
        self.size = self.branching = size

    def start(self):
        return {"taken": np.zeros(self.size, np.int8)}

    def legal(self, now, moves):
        count = 0
        for cell in range(self.size - 1):
            if not any(now.taken[cell + step] for step in range(2)):
                moves[count] = cell
                count += 1
        return count

    def play(self, now, action):
        now.taken[action] = now.taken[action + 1] = 1
        now.turn = 1 - now.turn
"""
TOURNAMENT = """
from plywise.tournaments import Tournament

agents = {"<b>mine</b>": Greedy, "even": Even}
Tournament(Cram(), agents, games=6, rollouts=50, workers=1).run()
"""


def test_an_agent_and_a_game_from_cells_give_a_table(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    cells = [nbformat.v4.new_code_cell(source) for source in (AGENT, GAME, TOURNAMENT)]
    kernel = AsyncKernelManager(transport="ipc", ip="kernel")  # sockets in the working folder
    monkeypatch.chdir(tmp_path)
    client = NotebookClient(nbformat.v4.new_notebook(cells=cells), km=kernel, timeout=240)
    outputs = client.execute(cleanup_kc=True).cells[-1].outputs
    shown = outputs[-1].data
    assert "interpreted" not in str(outputs)
    assert "<table>" in shown["text/html"]
    assert ">&lt;b&gt;mine&lt;/b&gt;</td>" in shown["text/html"]
    assert "Cram" in shown["text/html"]
    assert "6 games" in shown["text/plain"]
    assert "Forfeits" not in shown["text/plain"]
