"""Entrants that misbehave, each from their second move on."""

import ctypes
import os
import time
from pathlib import Path


class Polite:
    def __init__(self, game, seed=None, pause=0.0):
        self.moves, self.pause = 0, pause

    def choose(self, state, budget):
        self.moves += 1
        time.sleep(self.pause)
        return self.misbehave(state) if self.moves > 1 else state.legal_actions()[0]

    def misbehave(self, state):
        return state.legal_actions()[0]


class Raises(Polite):
    def misbehave(self, state):
        raise RuntimeError("\x1b[31m<b>oops")


class Illegal(Polite):
    def misbehave(self, state):
        return 99


class Exits(Polite):
    def misbehave(self, state):
        os._exit(3)


class CallsExit(Polite):
    def misbehave(self, state):
        raise SystemExit(0)


class HangsInC(Polite):
    def misbehave(self, state):
        if marker := os.environ.get("HANG_MARKER"):
            Path(marker).write_text(str(os.getpid()))
        ctypes.PyDLL(None).sleep(600)  # holds Python's lock


class Vandal(Polite):
    def misbehave(self, state):
        print("noise")
        os.write(1, b"native noise\n")
        action = state.legal_actions()[0]
        state.apply_action(action)
        return action


class CannotStart:
    def __init__(self, game, seed=None):
        os._exit(4)
