"""`plywise analyse`"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from .columns import without_empty_columns
from .flags import (
    DEFAULT_GAME,
    AgentSpec,
    GameSpec,
    Json,
    Position,
    Rollouts,
    Seed,
    Time,
    budget_from,
    option,
)
from .output import note, print_json, print_tables, stdout_protected

if TYPE_CHECKING:
    from plywise.agents import Decision, MoveStats
    from plywise.tournaments.report.tables import Table

_MOST_EXAMPLES = 6  # of chance's outcomes, in a message


def analyse(
    game: GameSpec = DEFAULT_GAME,
    moves: Annotated[str, option("The moves so far, as in 4,4,5.", "MOVES")] = "",
    agent: AgentSpec = "champion",
    time: Time = None,
    rollouts: Rollouts = None,
    seed: Seed = 0,
    as_json: Json = False,
    position: Position = None,
) -> None:
    """Show what an agent makes of each move in a position, by default in one second."""
    from plywise.agents.registry import effort_unit, make_agent
    from plywise.core.errors import printable
    from plywise.games import GameError, GameOverError, load_game
    from plywise.games.protocol import CHANCE, turn_of
    from plywise.games.records.positions import start_state
    from plywise.games.views.notation import move_names, play_moves, shown_names
    from plywise.games.views.view import own_name, view_of

    from .boards import new_console, show_position

    budget = budget_from(time, rollouts)
    with stdout_protected():
        loaded = load_game(game)
        start = start_state(loaded, position)
        state = start.clone()
        actions = play_moves(state, moves, echo=note)
        if state.is_terminal():
            raise GameOverError(f"The game is over, with payoffs {list(state.returns())}.")
        names = move_names(state) if as_json else shown_names(state)
        if turn_of(state) == CHANCE:
            outcomes = ", ".join(list(names.values())[:_MOST_EXAMPLES])
            raise GameError(f"Chance is to move. Add its outcome to --moves, such as: {outcomes}.")
        with closing(make_agent(agent, loaded, seed)) as analyst:
            analyst.prepare(state.clone())
            decision = analyst.choose(state.clone(), budget)
        line = _named_line(state, decision, own_name if as_json else view_of(state).name)
    if as_json:
        stats = [{"move": names[move.action], **asdict(move)} for move in decision.moves]
        extras = {
            "move": names[decision.action],
            "player": turn_of(state),
            "value": decision.value,
            "moves": stats,
            "main_line": line,
            "unit": effort_unit(agent),
        }
        print_json(asdict(decision) | extras)
        return
    show_position(new_console(), start, actions)
    table = _table(agent, decision, names, line)
    if table.rows:
        print_tables([table])
    else:
        print(*map(printable, (table.title, *table.notes)), sep="\n")


def _named_line(state: Any, decision: "Decision", name: Callable[[Any, int], str]) -> list[str]:
    state = state.clone()
    names = []
    for action in decision.line or [decision.action]:
        names.append(name(state, action))
        state.apply_action(action)
    return names


def _table(agent: str, decision: "Decision", names: dict[int, str], line: list[str]) -> "Table":
    from plywise.tournaments.report.tables import Table

    if decision.stop == "resigned":
        return Table(f"{agent} resigns", [], [])

    def rank(move: "MoveStats") -> tuple[Any, ...]:
        return move.action == decision.action, move.value is not None, move.value, move.rollouts

    total = sum(move.rollouts for move in decision.moves)
    rows = []
    for move in sorted(decision.moves, key=rank, reverse=True):
        findings = _findings(move, total)
        if any(findings):
            rows.append([names[move.action], *findings])
    header = ["Move", "Value", "Interval or proof", "Roll-outs", "Share", "Forced win"]
    title = f"{agent} plays {names[decision.action]}"
    table = Table(title, header, rows, _notes(agent, decision, line), left=(0, 2))
    return without_empty_columns(table)


def _findings(move: "MoveStats", total_rollouts: int) -> list[str]:
    """The cells that follow a move's name."""
    return [
        "" if move.value is None else f"{move.value:.3f}",
        _bounds(move, counted=total_rollouts > 0),
        f"{move.rollouts:,}" if total_rollouts else "",
        f"{move.rollouts / total_rollouts:.1%}" if total_rollouts else "",
        "" if move.win_probability is None else f"{move.win_probability:.1%}",
    ]


def _notes(agent: str, decision: "Decision", line: list[str]) -> list[str]:
    from plywise.agents.registry import effort_unit

    from .verdicts import gives_no_reason, why_it_stopped

    effort = f"{decision.rollouts:,} {effort_unit(agent)} in " if decision.rollouts else ""
    reason = "" if gives_no_reason(decision) else f": {why_it_stopped(decision)}"
    notes = [
        f"Main line: {', '.join(line)}",
        f"Stopped after {effort}{decision.seconds:.2f}s{reason}.",
    ]
    if any(move.value is not None for move in decision.moves):
        notes.append("Values are the mover's: 0 is a loss and 1 a win.")
    return notes


def _bounds(move: "MoveStats", *, counted: bool) -> str:
    """Only an agent that has `counted` its roll-outs by move shows which it left out."""
    from .verdicts import proof

    if move.proved:
        return proof(move)
    if (move.low, move.high) != (0, 1):
        return f"{move.low:.3f} to {move.high:.3f}"
    return "not searched" if counted and not move.rollouts and move.value is None else ""
