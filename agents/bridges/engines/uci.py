"""An engine that speaks the Universal Chess Interface, as an agent."""

import re
from time import perf_counter
from typing import Any

from plywise.agents.budget import Budget
from plywise.agents.decision import Decision, MoveStats
from plywise.core.errors import GameError, quoted
from plywise.games.protocol import CHANCE, Game
from plywise.games.records.base import dialect_of, games_with
from plywise.games.records.uci import UciDialect

from .agent import EngineAgent
from .uci_options import EngineOptions

_LONGEST_LINE = 10  # Only this many moves of the main line are read, since the clock is running.
_MOST_LINES = 500
_WORST_CENTIPAWNS = -10_000  # A lower score could overflow when it is turned into a value.
# The protocol says that unknown words before a command are to be passed over.
_COMMAND = re.compile(
    r"(?:^| )((?:id|uciok|readyok|bestmove|copyprotection|registration|info|option)(?: .*|$))"
)
_NUMBER = re.compile(r"\b(nodes|multipv|cp|mate) (-?[0-9]{1,18})\b")


class UCIAgent(EngineAgent):
    """An outside engine that speaks UCI, such as uci(command="stockfish",skill_level=3)."""

    _returns_end_lines = True

    def __init__(
        self,
        game: str | Game,
        seed: int | None = None,
        *,
        command: str | None = None,
        timeout: str = "30s",
        **engine_options: Any,
    ) -> None:
        super().__init__(game, seed, command, timeout)
        self._game_options = self._dialect.uci_options()
        self._options = engine_options
        self._start()

    @property
    def _dialect(self) -> UciDialect:
        dialect = dialect_of(self.game)
        if not isinstance(dialect, UciDialect):
            raise GameError(f"UCI is for {games_with(UciDialect)}, not {quoted(self.game)}.")
        return dialect

    def _greet(self, deadline: float) -> None:
        offered = EngineOptions()
        self._engine.send("uci")
        self._put_off_registering = False
        while (line := self._heed(self._read("uci", deadline))) != "uciok":
            offered.note(line)
        settings = dict(offered.setting(name, value) for name, value in self._options.items())
        for name, values in self._game_options.items():
            if name not in settings:
                settings[name] = offered.first_allowed(name, values)
        for name, value in settings.items():
            command = f"setoption name {name}"
            self._engine.send(command if value is None else f"{command} value {value}")

    def _announce_game(self, deadline: float) -> None:
        self._engine.send("ucinewgame")
        self._wait_until_ready(deadline)
        self._game_so_far: _GameSoFar | None = None

    def _wait_until_ready(self, deadline: float) -> None:
        self._engine.send("isready")
        while self._heed(self._read("isready", deadline)) != "readyok":
            pass

    def _heed(self, line: str) -> str:
        """The command in a line, with single spaces and without any free text.

        Commands about copy protection and registration are dealt with here.
        """
        found = _COMMAND.search(" ".join(line.split()))
        command = found[1] if found else ""
        if command == "copyprotection error":
            raise self._engine.failure("failed its copy protection")
        if command == "registration error" and not self._put_off_registering:
            self._put_off_registering = True
            self._engine.send("register later")
        return command.partition(" string ")[0] if command.startswith("info ") else command

    def _show(self, state: Any, deadline: float) -> None:
        if not (self._game_so_far and self._game_so_far.advance_to(state)):
            self._end_game(deadline)
            self._game_so_far = _GameSoFar.of(self._dialect, state)
        self._engine.send(f"position {self._game_so_far}")
        self._wait_until_ready(deadline)

    def _ask_for_move(self, state: Any, budget: Budget, deadline: float) -> Decision:
        started = perf_counter()
        self._show(state, deadline)
        self._engine.send(f"go {_limits(budget, perf_counter() - started)}")
        time_is_up = started + budget.seconds if budget.seconds and not budget.clock else None
        reports: dict[int, str] = {}  # the latest report on each of the best moves, by rank
        nodes = 0
        while True:
            line = self._next_line(time_is_up, deadline)
            command, _, arguments = line.partition(" ")
            if command == "bestmove":
                move = arguments.partition(" ")[0]
                return self._decision(state, move, nodes, reports)
            if not line and time_is_up and perf_counter() >= time_is_up:
                self._engine.send("stop")
                time_is_up = None
            elif line.startswith("info "):
                numbers = _numbers(line)
                nodes = max(nodes, numbers.get("nodes", 0))
                rank = numbers.get("multipv", 1)
                if " pv " in line and 0 < rank <= _MOST_LINES:
                    reports[rank] = line

    def _next_line(self, time_is_up: float | None, deadline: float) -> str:
        """The next command, or nothing when the time is up."""
        if time_is_up is None:
            return self._heed(self._read("go", deadline))
        return self._heed(self._engine.read_line(time_is_up) or "")

    def _decision(self, state: Any, move: str, nodes: int, reports: dict[int, str]) -> Decision:
        dialect = self._dialect
        if move == "resign":
            return Decision(state.legal_actions()[0], nodes, stop="resigned")
        action = dialect.uci_action(state, move)
        if action is None:
            raise self._illegal(move)
        moves = []
        main_line = [action]
        # A move may also have a stale report at a lower rank, so the best rank comes last and wins.
        for _, report in sorted(reports.items(), reverse=True):
            expected = report.partition(" pv ")[2].split()
            length = _LONGEST_LINE if move == expected[0] else 1
            if line := _actions(dialect, state, expected[:length]):
                moves.append(MoveStats(line[0], value=_value(_numbers(report))))
                if line[0] == action:
                    main_line = line
        return Decision(action, nodes, moves=moves, line=main_line)


class _GameSoFar:
    """A first position and the moves since, from which an engine can tell repetitions."""

    def __init__(self, dialect: UciDialect, first: Any, skipped: list[int]) -> None:
        self._position = dialect.uci_position(first)
        self._dialect, self._state, self._history = dialect, first, skipped
        self._moves: list[str] = []

    @classmethod
    def of(cls, dialect: UciDialect, state: Any) -> "_GameSoFar":
        """The game from its start if `state` can be traced to that, or else from `state`."""
        shuffle = [move.action for move in state.full_history() if move.player == CHANCE]
        whole = cls(dialect, dialect.first_state(state), shuffle)
        if whole.advance_to(state):
            return whole
        return cls(dialect, state.clone(), state.history())

    def advance_to(self, state: Any) -> bool:
        """Add the moves that lead on to `state`. After False, this object is of no use."""
        history = state.history()
        if history[: len(self._history)] != self._history:
            return False
        for action in history[len(self._history) :]:
            legal = action in self._state.legal_actions()
            if not (legal and self._dialect.is_standard(self._state, action)):
                return False
            self._moves.append(self._dialect.uci_move(self._state, action))
            self._state.apply_action(action)
        self._history = history
        same_mover: bool = self._state.current_player() == state.current_player()
        return same_mover and str(self._state) == str(state)

    def __str__(self) -> str:
        return f"{self._position} moves {' '.join(self._moves)}" if self._moves else self._position


def _limits(budget: Budget, spent: float) -> str:
    """What follows `go`. A budget has only the mover's clock, so it stands for both."""
    limits = [f"nodes {budget.rollouts}"] if budget.rollouts else []
    if budget.clock:
        left = max(1, int(1000 * (budget.clock[0] - spent)))
        increment = int(1000 * budget.clock[1])
        limits.append(f"wtime {left} btime {left} winc {increment} binc {increment}")
    elif budget.seconds:
        limits.append(f"movetime {max(1, round(1000 * (budget.seconds - spent)))}")
    return " ".join(limits)


def _numbers(report: str) -> dict[str, int]:
    return {name: int(number) for name, number in _NUMBER.findall(report)}


def _value(numbers: dict[str, int]) -> float | None:
    """A score from 0 to 1, where a lead of four pawns is odds of ten to one."""
    if "mate" in numbers:
        return 1.0 if numbers["mate"] > 0 else 0.0
    if "cp" in numbers:
        centipawns = max(numbers["cp"], _WORST_CENTIPAWNS)
        return float(1 / (1 + 10 ** (-centipawns / 400)))
    return None


def _actions(dialect: UciDialect, state: Any, moves: list[str]) -> list[int]:
    """The actions of an engine's line, as far as it is legal."""
    state = state.clone()
    actions = []
    for move in moves:
        if (action := dialect.uci_action(state, move)) is None:
            break
        state.apply_action(action)
        actions.append(action)
    return actions
