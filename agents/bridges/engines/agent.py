"""What the agents that stand for outside engines share: their process and their deadlines."""

from collections.abc import Callable
from time import perf_counter
from typing import Any, TypeVar

from plywise.agents.base import Agent
from plywise.agents.budget import Budget, parse_duration
from plywise.agents.decision import Decision, MoveStats
from plywise.core.errors import SpecError, quoted
from plywise.games.protocol import Game, State, turn_of

from .errors import EngineError
from .process import EngineProcess

Answer = TypeVar("Answer")
_UNTIMED = 10  # a move without a time limit may take this many timeouts


class EngineAgent(Agent):
    """An engine starts when its agent is made, and again if it is needed after `close`."""

    _returns_end_lines = False  # whether the protocol lets a carriage return end a line

    def __init__(self, game: str | Game, seed: int | None, command: Any, timeout: str) -> None:
        super().__init__(game, seed)
        if not isinstance(command, str):
            raise SpecError('An engine needs its command, as in command="program --flag".')
        self._command = command
        self._timeout = parse_duration(timeout)
        self._margin = self._timeout
        self._untimed = _UNTIMED * self._timeout
        self._process: EngineProcess | None = None
        self._has_moved = False  # whether the engine has moved since a game was last announced
        self.warnings: list[str] = []
        """What a reader of its results should know, as sentences without their subject."""

    def set_patience(self, margin: float, untimed: float) -> None:
        """Give up on a move `margin` seconds past its time, or after `untimed` if it has none."""
        self._margin, self._untimed = margin, untimed

    def choose(self, state: State, budget: Budget) -> Decision:
        started = perf_counter()
        actions = self._actions(state, budget)
        if len(actions) == 1:
            decision = Decision(actions[0], stop="forced")
        else:
            seconds = budget.clock[0] if budget.clock else budget.seconds
            allowed = self._untimed if seconds is None else seconds + self._margin
            decision = self._talk(lambda: self._ask_for_move(state, budget, started + allowed))
            self._has_moved = True
        known = {move.action: move for move in decision.moves}
        decision.moves = [known.get(action) or MoveStats(action) for action in actions]
        decision.seconds = perf_counter() - started
        return decision

    def prepare(self, state: State) -> None:
        self._talk(lambda: self._end_game(self._soon()))
        if turn_of(state) in (0, 1):
            self._talk(lambda: self._show(state, self._soon()))

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.close()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_process": None}

    def __setstate__(self, fields: dict[str, Any]) -> None:
        self.__dict__.update(fields)
        self._start()

    def _greet(self, deadline: float) -> None:
        """Open the conversation with a new process, and select the game."""
        raise NotImplementedError

    def _announce_game(self, deadline: float) -> None:
        """Tell the engine that a game begins."""
        raise NotImplementedError

    def _end_game(self, deadline: float) -> None:
        """Keep what the engine has learnt in this game out of the next."""
        if self._has_moved:
            self._has_moved = False
            self._announce_game(deadline)

    def _show(self, state: Any, deadline: float) -> None:
        """Bring the engine's position to `state`."""
        raise NotImplementedError

    def _ask_for_move(self, state: Any, budget: Budget, deadline: float) -> Decision:
        raise NotImplementedError

    def _start(self) -> None:
        """Start the engine, as any exchange does if none is running."""
        self._talk(lambda: None)

    def _talk(self, exchange: Callable[[], Answer]) -> Answer:
        """Hold an exchange with the engine. One that is cut short ends the engine too."""
        try:
            if not self._process:
                self._process = EngineProcess(
                    self._command, returns_end_lines=self._returns_end_lines
                )
                self._has_moved = False
                self._greet(self._soon())
                self._announce_game(self._soon())
            return exchange()
        except BaseException:
            self.close()
            raise

    @property
    def _engine(self) -> EngineProcess:
        assert self._process
        return self._process

    def _soon(self) -> float:
        """The deadline for a command that needs no thought."""
        return perf_counter() + self._timeout

    def _read(self, command: str, deadline: float) -> str:
        """The next line of the answer to `command`."""
        line = self._engine.read_line(deadline)
        if line is None:
            raise self._engine.failure(f"did not answer {quoted(command, 40)} in time", "time")
        return line

    def _illegal(self, move: str) -> EngineError:
        return self._engine.failure(f"played the illegal move {quoted(move, 40)}", "illegal_move")
