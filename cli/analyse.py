"""`plywise analyse`"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from .flags import (
    DEFAULT_GAME,
    AgentSpec,
    GameSpec,
    Json,
    Rollouts,
    Seed,
    Time,
    budget_from,
    option,
)
from .output import print_json, print_tables, stdout_protected

if TYPE_CHECKING:
    from plywise.agents import Decision, MoveStats
    from plywise.tournaments.report.tables import Table


def analyse(
    game: GameSpec = DEFAULT_GAME,
    moves: Annotated[str, option("The moves so far, as in 4,4,5.", "MOVES")] = "",
    agent: AgentSpec = "champion",
    time: Time = None,
    rollouts: Rollouts = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Show what an agent makes of each move in a position, by default in one second."""
    from plywise.agents import make_agent
    from plywise.games import GameError, GameOverError, load_game
    from plywise.games.protocol import CHANCE, turn_of
    from plywise.games.views.notation import move_names, play_moves

    from .boards import new_console, show_position

    budget = budget_from(time, rollouts)
    with stdout_protected():
        loaded = load_game(game)
        state = loaded.new_initial_state()
        play_moves(state, moves)
        if state.is_terminal():
            raise GameOverError(f"The game is over, with payoffs {list(state.returns())}.")
        names = move_names(state)
        if turn_of(state) == CHANCE:
            outcomes = ", ".join(list(names.values())[:6])
            raise GameError(f"Chance is to move. Add its outcome to --moves, such as: {outcomes}.")
        decision = make_agent(agent, loaded, seed).choose(state.clone(), budget)
        line = _named_line(state, decision)
    if as_json:
        stats = [{"move": names[move.action], **asdict(move)} for move in decision.moves]
        extras = {"move": names[decision.action], "player": turn_of(state), "value": decision.value}
        print_json({**asdict(decision), **extras, "moves": stats, "main_line": line})
        return
    show_position(new_console(), state)
    print_tables([_table(agent, decision, names, line)])


def _named_line(state: Any, decision: "Decision") -> list[str]:
    from plywise.games.protocol import move_name

    state, names = state.clone(), []
    for action in decision.line or [decision.action]:
        names.append(move_name(state, action))
        state.apply_action(action)
    return names


def _table(agent: str, decision: "Decision", names: dict[int, str], line: list[str]) -> "Table":
    from plywise.tournaments.report.tables import Table

    from .verdicts import why_it_stopped

    total = sum(move.rollouts for move in decision.moves)
    moves = sorted(
        decision.moves,
        key=lambda m: (m.action == decision.action, m.value is not None, m.value, m.rollouts),
        reverse=True,
    )
    rows = [
        [
            names[move.action],
            "" if move.value is None else f"{move.value:.3f}",
            _bounds(move),
            f"{move.rollouts:,}",
            f"{move.rollouts / total:.1%}" if total else "",
            *([] if move.win_probability is None else [f"{move.win_probability:.1%}"]),
        ]
        for move in moves
    ]
    header = ["Move", "Value", "Interval or proof", "Roll-outs", "Share", "Forced win"]
    width = min(map(len, rows), default=5)
    notes = [
        f"Main line: {', '.join(line)}",
        f"Stopped after {decision.rollouts:,} roll-outs in {decision.seconds:.2f}s: "
        f"{why_it_stopped(decision)}.",
        "Values are the mover's: 0 is a loss and 1 a win.",
    ]
    title = f"{agent} plays {names[decision.action]}"
    return Table(title, header[:width], [row[:width] for row in rows], notes, left=(0, 2))


def _bounds(move: "MoveStats") -> str:
    from .verdicts import proof

    if move.proved:
        return proof(move)
    if (move.low, move.high) != (0, 1):
        return f"{move.low:.3f} to {move.high:.3f}"
    return "not searched" if move.value is None else ""
