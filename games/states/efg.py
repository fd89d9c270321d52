"""The text of a game in Gambit's EFG format, which OpenSpiel reads but does not keep."""

import itertools
from typing import Any


def is_efg(game: Any) -> bool:
    return bool(game.get_type().short_name == "efg_game")


def efg_text(game: Any) -> str:
    """Text that loads as the same tree, with the same actions. Nodes lose their names."""
    players = " ".join(f'"{player + 1}"' for player in range(game.num_players()))
    lines, pending = [f'EFG 2 R "" {{ {players} }}'], [game.new_initial_state()]
    numbers = [itertools.count(1) for _ in range(game.num_players() + 2)]
    while pending:
        state = pending.pop()
        if state.is_terminal():
            payoffs = " ".join(map(repr, state.returns()))
            lines.append(f't "" {next(numbers[-2])} "" {{ {payoffs} }}')
            continue
        # Actions are numbered as they first appear, so keep the order of the nodes' numbers.
        children = {action: state.child(action) for action in state.legal_actions()}
        actions = sorted(children, key=lambda action: int(str(children[action]).partition(":")[0]))
        player = state.current_player()
        probabilities = dict(state.chance_outcomes()) if state.is_chance_node() else {}
        moves = " ".join(
            f'"{state.action_to_string(a)}" {probabilities.get(a, "")}'.strip() for a in actions
        )
        node = 'c ""' if probabilities else f'p "" {player + 1}'
        lines.append(f'{node} {next(numbers[player])} "" {{ {moves} }} 0')
        pending += [children[action] for action in reversed(actions)]
    return "\n".join(lines) + "\n"
