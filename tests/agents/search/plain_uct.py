"""UCT as a textbook gives it (Kocsis and Szepesvári 2006). It is the reference for ours.

Values run from 0 to 1. It takes games without chance whose payoffs are from -1 to 1.
"""

import math
from dataclasses import dataclass, field


@dataclass
class Node:
    visits: int = 0
    total: float = 0.0  # the sum of player 0's values
    children: dict = field(default_factory=dict)  # by action


def search(root_state, simulations, c, evaluate, choose_untried):
    """Returns the root of the tree. The move to play is that of its most visited child.

    `evaluate(state)` gives player 0's value, for example by `roll_out`.
    `choose_untried(state, actions)` gives one of the actions, for example a random one.
    """
    root = Node()
    for _ in range(simulations):
        state, path = root_state.clone(), [root]

        # Selection goes down the tree, and expansion adds one node where it leaves the tree.
        while not state.is_terminal():
            node = path[-1]
            untried = [action for action in state.legal_actions() if action not in node.children]
            if untried:
                action = choose_untried(state, untried)
                node.children[action] = Node()
            else:
                action = best_action(node, state.current_player(), c)
            state.apply_action(action)
            path.append(node.children[action])
            if untried:
                break

        value = result(state) if state.is_terminal() else evaluate(state)

        # The back-up adds the value to every node that the simulation has passed.
        for node in path:
            node.visits += 1
            node.total += value
    return root


def best_action(parent, player, c):
    """The action with the highest upper confidence bound, for the player who chooses."""

    def upper_bound(action):
        child = parent.children[action]
        mean = child.total / child.visits
        bonus = c * math.sqrt(math.log(parent.visits) / child.visits)
        return (mean if player == 0 else 1 - mean) + bonus

    return max(parent.children, key=upper_bound)


def roll_out(state, rng):
    while not state.is_terminal():
        state.apply_action(rng.choice(state.legal_actions()))
    return result(state)


def result(state):
    return (state.returns()[0] + 1) / 2
