"""Small games, written as a user would write them, and brute-force minimax to judge agents by."""

import copy
import time


class TreeGame:
    """A game from nested lists: [player, child, child, ...], ["chance", (odds, child), ...], or
    player 0's payoff. Actions are spread out, so that nothing can take them for indices."""

    def __init__(self, tree=(0, 1, -1), low=-1, high=1):
        self.tree, self.low, self.high = tree, low, high

    def new_initial_state(self):
        return TreeState(self)

    def min_utility(self):
        return self.low

    def max_utility(self):
        return self.high


def action_of(index):
    return 10 * index + 3


class TreeState:
    def __init__(self, game):
        self.game, self.node, self.moves = game, game.tree, ()

    def current_player(self):
        return -1 if self.is_chance_node() else self.node[0]

    def is_terminal(self):
        return isinstance(self.node, int | float)

    def is_chance_node(self):
        return not self.is_terminal() and self.node[0] == "chance"

    def chance_outcomes(self):
        return [(action_of(index), odds) for index, (odds, _) in enumerate(self.node[1:])]

    def legal_actions(self):
        return [action_of(index) for index in range(len(self.node) - 1)]

    def apply_action(self, action):
        assert type(action) is int
        child = self.node[1 + action // 10]
        self.node = child[1] if self.is_chance_node() else child
        self.moves += (action,)

    def clone(self):
        return copy.copy(self)

    def history(self):
        return list(self.moves)

    def returns(self):
        return [self.node, self.game.low + self.game.high - self.node]


def for_seat(seat, tree, low=-1, high=1):
    """The game of `tree`, with the players' roles exchanged if `seat` is 1."""

    def exchanged(node):
        if isinstance(node, int | float):
            return low + high - node
        if node[0] == "chance":
            return ["chance", *((odds, exchanged(child)) for odds, child in node[1:])]
        return [1 - node[0], *map(exchanged, node[1:])]

    return TreeGame(exchanged(tree) if seat else tree, low, high)


def random_tree(rng, depth, payoffs=(-1, 0, 1), root=True):
    """Uneven depth and branching, with players who may move twice."""
    if not root and (depth == 0 or rng.random() < 0.15):
        return rng.choice(payoffs)
    children = [
        random_tree(rng, depth - 1, payoffs, False) for _ in range(rng.randint(1 + root, 3))
    ]
    return [rng.randrange(2), *children]


def after(state, *actions):
    state = state.clone()
    for action in actions:
        state.apply_action(action)
    return state


def minimax(state):
    """Player 0's payoff under perfect play."""
    if state.is_terminal():
        return state.returns()[0]
    values = [minimax(after(state, action)) for action in state.legal_actions()]
    return min(values) if state.current_player() else max(values)


class Nim:
    """Take one to three stones; whoever takes the last wins. Has only the required methods."""

    def __init__(self, stones=10, pause=0.0):
        self.stones, self.pause = stones, pause

    def new_initial_state(self):
        return NimState(self.stones, 0, self.pause)


class NimState:
    def __init__(self, stones, player, pause):
        self.stones, self.player, self.pause = stones, player, pause

    def current_player(self):
        return self.player

    def legal_actions(self):
        return [take for take in (1, 2, 3) if take <= self.stones]

    def apply_action(self, action):
        if self.pause:
            time.sleep(self.pause)
        self.stones -= action
        self.player = 1 - self.player

    def clone(self):
        return NimState(self.stones, self.player, self.pause)

    def is_terminal(self):
        return self.stones == 0

    def returns(self):
        return [1, -1] if self.player == 1 else [-1, 1]
