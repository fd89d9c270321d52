"""Users' games and agents, as a person meets them in the page."""

import time
from pathlib import Path

import faulty_games
import rules_games

MARKUP = "</script><img src=x onerror=alert(1)>"


class Dominoes(rules_games.Domineering):
    def cells(self, now):
        return [[".x"[taken] for taken in row] for row in now.taken.reshape(self.size, -1)]


class MarkedUp(rules_games.Pile):
    def move_name(self, now, action):
        return f"{MARKUP}{action}"

    def picture(self, now):
        return MARKUP


class Nameless(faulty_games.Pile):
    def __init__(self, stones=10):
        super().__init__(stones)

    def new_initial_state(self):
        return Nameless()

    def action_to_string(self, action):
        return str(action) if self.stones > 8 else [][0]


class Slow:
    """Thinks for as long as the file `thinking` exists, and fails if `broken` does."""

    def __init__(self, game, seed=None):
        pass

    def choose(self, state, budget):
        while Path("thinking").exists():
            time.sleep(0.01)
        if Path("broken").exists():
            raise RuntimeError("out of order")
        return state.legal_actions()[0]
