"""Games written in the ways that users write them, right and wrong."""

import copy

import numpy as np
import pyspiel

EFG = """EFG 2 R "Small" { "A" "B" }
p "" 1 1 "" { "l" "r" } 0
p "" 2 1 "" { "r" "l" } 0
p "" 1 2 "" { "x" "y" } 0
t "" 1 "" { 1.0 -1.0 }
t "" 2 "" { -0.25 0.25 }
p "" 1 3 "" { "z" "x" } 0
t "" 3 "" { 1.0 -1.0 }
t "" 4 "" { 0.0 0.0 }
c "" 1 "" { "h" 1/3 "t" 2/3 } 0
t "" 5 "" { -1.0 1.0 }
t "" 6 "" { 0.5 -0.5 }
"""


class Pile:
    """Take one to three stones; whoever takes the last wins. All piles are drawn alike."""

    def __init__(self, stones, player=0):
        self.stones, self.player, self.past = stones, player, ()

    def current_player(self):
        return self.player

    def legal_actions(self):
        return [take for take in (1, 2, 3) if take <= self.stones]

    def apply_action(self, action):
        self.stones -= {1: 1, 2: 2, 3: 3}[abs(action)]
        self.player, self.past = 1 - self.player, (*self.past, action)

    def clone(self):
        return copy.copy(self)

    def is_terminal(self):
        return self.stones <= 0

    def returns(self):
        return [1, -1] if self.player else [-1, 1]

    def history(self):
        return list(self.past)

    def __str__(self):
        return "a pile"


class PileGame:
    def __init__(self, kind=Pile, stones=10):
        self.kind, self.stones = kind, stones

    def new_initial_state(self):
        return self.kind(self.stones)


class NumpyActions(Pile):
    def legal_actions(self):
        return np.array(super().legal_actions(), np.int32)


class MinusOne(Pile):
    def legal_actions(self):
        return [-take for take in super().legal_actions()]


class Pairs(Pile):
    def legal_actions(self):
        return [(0, take) for take in super().legal_actions()]


class Frozen(Pile):
    def apply_action(self, action):
        return Frozen(self.stones - action, 1 - self.player)


class SharesHistory(Pile):
    def __init__(self, stones):
        super().__init__(stones)
        self.taken = []

    def apply_action(self, action):
        super().apply_action(action)
        self.taken.append(action)

    def history(self):
        return list(self.taken)


class SharesScore(SharesHistory):
    """The shared list shows only in the result."""

    history = Pile.history

    def returns(self):
        return [1, -1] if len(self.taken) > 10 or sum(self.taken) > 10 else [-1, 1]


class Stuck(Pile):
    def legal_actions(self):
        return [] if self.stones == 1 else super().legal_actions()


class Buggy(Pile):
    def apply_action(self, action):
        if self.stones == 7:
            raise KeyError("a bug in the rules")
        super().apply_action(action)


class Forgetful(Buggy):
    history = None


class SpielPile(pyspiel.Game):
    """On OpenSpiel's base classes, but not registered with it."""

    def __init__(self, stones=10):
        kind = pyspiel.GameType
        super().__init__(
            kind("pile", "Pile", kind.Dynamics.SEQUENTIAL, kind.ChanceMode.DETERMINISTIC,
                 kind.Information.PERFECT_INFORMATION, kind.Utility.ZERO_SUM,
                 kind.RewardModel.TERMINAL, 2, 2, False, False, False, False, {}),
            pyspiel.GameInfo(4, 0, 2, -1.0, 1.0, 0.0, 100),
            {},
        )  # fmt: skip
        self.stones = stones

    def new_initial_state(self):
        return SpielPileState(self)


class SpielPileState(pyspiel.State):
    def __init__(self, game):
        super().__init__(game)
        self.pile = Pile(game.stones)

    def current_player(self):
        return pyspiel.PlayerId.TERMINAL if self.is_terminal() else self.pile.player

    def _legal_actions(self, player):
        return self.pile.legal_actions()

    def _apply_action(self, action):
        self.pile.apply_action(action)

    def _action_to_string(self, player, action):
        return str(action)

    def is_terminal(self):
        return self.pile.is_terminal()

    def returns(self):
        return self.pile.returns() if self.is_terminal() else [0, 0]

    def __str__(self):
        return "o" * self.pile.stones
