"""The text of a game in Gambit's EFG format, which OpenSpiel reads but does not keep."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import Any


def is_efg(game: Any) -> bool:
    return bool(game.get_type().short_name == "efg_game")


def efg_text(game: Any) -> str:
    """Text that loads as the same tree, with the same actions. Nodes lose their names."""
    players = " ".join(f'"{player + 1}"' for player in range(game.num_players()))
    lines = [f'EFG 2 R "" {{ {players} }}']
    outcomes = itertools.count(1)
    information_sets: dict[int, Iterator[int]] = defaultdict(lambda: itertools.count(1))
    pending = [game.new_initial_state()]
    while pending:
        state = pending.pop()
        if state.is_terminal():
            payoffs = " ".join(map(repr, state.returns()))
            lines.append(f't "" {next(outcomes)} "" {{ {payoffs} }}')
            continue
        # Actions are numbered as they first appear, so keep the order of the nodes' numbers.
        children = {action: state.child(action) for action in state.legal_actions()}
        actions = sorted(children, key=lambda action: _node_number(children[action]))
        information_set = next(information_sets[state.current_player()])
        lines.append(_inner_node(state, actions, information_set))
        pending += [children[action] for action in reversed(actions)]
    return "\n".join(lines) + "\n"


def _node_number(state: Any) -> int:
    """The number that OpenSpiel prints at the start of a state's text."""
    return int(str(state).partition(":")[0])


def _inner_node(state: Any, actions: list[int], information_set: int) -> str:
    """The line for a node of chance or of a player."""
    probabilities = dict(state.chance_outcomes()) if state.is_chance_node() else {}
    moves = " ".join(
        f'"{state.action_to_string(action)}" {probabilities.get(action, "")}'.strip()
        for action in actions
    )
    node = 'c ""' if probabilities else f'p "" {state.current_player() + 1}'
    return f'{node} {information_set} "" {{ {moves} }} 0'
