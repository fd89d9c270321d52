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
"""
TOURNAMENT = """
from plywise.tournaments import Tournament

agents = {"<b>mine</b>": Greedy, "random": "random"}
Tournament("tic_tac_toe", agents, games=6, rollouts=50, workers=1).run()
"""


def test_an_agent_from_a_cell_plays_and_the_results_are_a_table(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    cells = [nbformat.v4.new_code_cell(source) for source in (AGENT, TOURNAMENT)]
    kernel = AsyncKernelManager(transport="ipc", ip="kernel")  # sockets in the working folder
    monkeypatch.chdir(tmp_path)
    client = NotebookClient(nbformat.v4.new_notebook(cells=cells), km=kernel, timeout=240)
    shown = client.execute(cleanup_kc=True).cells[-1].outputs[-1].data
    assert "<table>" in shown["text/html"]
    assert ">&lt;b&gt;mine&lt;/b&gt;</td>" in shown["text/html"]
    assert "6 games" in shown["text/plain"]
    assert "Forfeits" not in shown["text/plain"]
