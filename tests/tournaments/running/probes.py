"""Entrants that show what the runner does to them."""

import gc
import os
import time
from pathlib import Path

from plywise.agents import Agent, Decision, MoveStats

events = []


def first_move(state):
    return Decision(state.legal_actions()[0])


class Scripted(Agent):
    """Answers with `script`, which a test may replace, and notes all that it is told."""

    script = staticmethod(first_move)

    def __init__(self, game, seed=None):
        super().__init__(game, seed)
        events.append(("made", seed))

    def prepare(self, state):
        events.append(("prepared", state.clone()))

    def choose(self, state, budget):
        events.append(("asked", budget))
        return self.script(state)

    def close(self):
        events.append(("closed", None))


class Plain(Agent):
    def choose(self, state, budget):
        return first_move(state)


class SlowToPrepare(Plain):
    def prepare(self, state):
        time.sleep(0.3)


class ExitsInClosing(Plain):
    played = False

    def choose(self, state, budget):
        self.played = True
        return first_move(state)

    def close(self):
        if self.played:
            os._exit(5)


class Loader(Plain):
    """Loads something on first use. Its value says whether the collector would still visit that."""

    loaded = None

    def __init__(self, game, seed=None):
        super().__init__(game, seed)
        Loader.loaded = Loader.loaded or [[]]

    def choose(self, state, budget):
        action = state.legal_actions()[0]
        visited = any(thing is Loader.loaded for thing in gc.get_objects())
        return Decision(action, moves=[MoveStats(action, value=float(visited))])


class Mendable(Plain):
    """Raises for as long as the file `flag` exists."""

    def __init__(self, game, seed=None, flag=""):
        super().__init__(game, seed)
        self.flag = Path(flag)

    def choose(self, state, budget):
        return self.deep_inside(state)

    def deep_inside(self, state):
        if self.flag.exists():
            raise KeyError("not mended")
        return first_move(state)
