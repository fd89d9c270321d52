"""What the baselines share."""

from typing import Any

from plywise.agents.search import bandit
from plywise.agents.search.agent import SearchAgent
from plywise.agents.search.bandit import BANDIT_NODE, BanditTree
from plywise.agents.search.search import Search
from plywise.agents.search.tree import tree_buffers

from .puct import puct_tree


class BanditAgent(SearchAgent):
    _settings: dict[str, Any]

    def _new_search(self, megabytes: float) -> Search:
        settings = self._settings
        if self._leaves.has_prior and settings["rule"] == bandit.UCT:
            tree = puct_tree(megabytes, settings["c"], settings["proves"])
            return self._search_of(tree, self._leaves.new_board(priors=True))
        buffers = tree_buffers(BANDIT_NODE, megabytes, settings["growth"] == bandit.WHOLE_GAME)
        buffers |= {"proves": False, "c": 0.0, "a": 0.0, "b": 0.0} | settings
        return self._search_of(BanditTree(**buffers), self._leaves.new_board())
