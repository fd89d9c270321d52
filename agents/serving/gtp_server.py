"""Any agent as an engine that speaks the Go Text Protocol, version 2."""

import importlib.metadata
import inspect
import logging
import math
import re
from collections.abc import Callable
from time import perf_counter
from typing import Any, BinaryIO

from plywise.agents.base import Agent
from plywise.agents.bridges.engines.gtp import gtp_dialect
from plywise.agents.budget import MAX_SECONDS, Budget
from plywise.agents.decision import Decision
from plywise.agents.registry import make_agent
from plywise.core.errors import IllegalMoveError, PlywiseError, printable
from plywise.core.rng import derive_seed
from plywise.core.users_code import describe
from plywise.games.protocol import Game
from plywise.games.records.stones import BLACK, WHITE, StonesDialect

from .gtp_board import GTPBoard
from .gtp_clock import GTPClock

MAX_COMMAND_BYTES = 2**16
MAX_MOVES = 10_000
_log = logging.getLogger("plywise")
_CONTROL_CHARACTERS = dict.fromkeys([*range(32), 127, 0xFEFF]) | {ord("\t"): " "}
_COLOURS = {"b": BLACK, "black": BLACK, "w": WHITE, "white": WHITE}
_FLOAT = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_SYNTAX_ERROR = "syntax error"


class GTPServer:
    """Each method named `do_...` is a command, and raises PlywiseError to refuse it.

    `budget` caps every move. Without one, a move takes its share of the clock, or else a second.
    """

    def __init__(self, game: Game, agent: str, budget: Budget | None, seed: int) -> None:
        self._spec, self._budget, self._seed = agent, budget, seed
        self._commands: dict[str, Callable[..., str | None]] = {
            name.removeprefix("do_"): getattr(self, name)
            for name in vars(GTPServer)
            if name.startswith("do_")
        }
        self._agent: Agent | None = None
        self._agents_made = 0
        self._time_settings: tuple[int, int, int] | None = None
        self.finished = False
        dialect = gtp_dialect(game)
        dialect.gtp_set_up()  # refuses a board that GTP has no names for
        self._new_board(dialect.resized(dialect.columns, dialect.rows))

    def serve(self, commands: BinaryIO, responses: BinaryIO) -> None:
        """Answer until `quit` or the end of the input."""
        try:
            while not self.finished and (line := commands.readline(MAX_COMMAND_BYTES + 1)):
                if len(line) > MAX_COMMAND_BYTES:
                    while line and not line.endswith(b"\n"):
                        line = commands.readline(MAX_COMMAND_BYTES)
                    response = f"? a command may have {MAX_COMMAND_BYTES:,} bytes\n\n"
                else:
                    response = self.answer(line.decode(errors="replace"))
                responses.write(response.encode(errors="replace"))
                responses.flush()
        finally:
            if self._agent:
                self._agent.close()

    def answer(self, line: str) -> str:
        """The whole response to a line, which is nothing if it holds no command."""
        words = line.translate(_CONTROL_CHARACTERS).partition("#")[0].split()
        if not words:
            return ""
        identity = words.pop(0) if re.fullmatch("[0-9]+", words[0]) else ""
        try:
            return f"={identity} {self._run(*words) or ''}\n\n"
        except PlywiseError as error:
            return f"?{identity} {printable(str(error))}\n\n"

    def _run(self, name: str = "", *arguments: str) -> str | None:
        command = self._commands.get(name.lower())
        if not command:
            raise PlywiseError("unknown command")
        try:
            inspect.signature(command).bind(*arguments)
        except TypeError:
            raise PlywiseError(_SYNTAX_ERROR) from None
        return command(*arguments)

    def do_protocol_version(self) -> str:
        return "2"

    def do_name(self) -> str:
        return "plywise"

    def do_version(self) -> str:
        return importlib.metadata.version("plywise")

    def do_known_command(self, name: str) -> str:
        return str(name.lower() in self._commands).lower()

    def do_list_commands(self) -> str:
        return "\n".join(self._commands)

    def do_quit(self) -> None:
        self.finished = True

    def do_list_games(self) -> str:
        return self._dialect.gtp_name

    def do_set_game(self, *name: str) -> None:
        if " ".join(name).lower() != self._dialect.gtp_name.lower():
            raise PlywiseError("unsupported game")

    def do_boardsize(self, columns: str, rows: str = "") -> None:
        size = _integer(columns), _integer(rows or columns)
        try:
            dialect = self._dialect.resized(*size)
            dialect.gtp_set_up()
            self._new_board(dialect)
        except PlywiseError as error:
            _log.warning("%s", error)
            raise PlywiseError("unacceptable size") from None

    def do_clear_board(self) -> None:
        self._new_board(self._dialect)

    def do_komi(self, komi: str) -> None:
        if not (_FLOAT.fullmatch(komi) and math.isfinite(float(komi))):
            raise PlywiseError(_SYNTAX_ERROR)
        self._lay_out(self._dialect.with_komi(float(komi)), self._board.handicap, self._board.moves)

    def do_fixed_handicap(self, count: str) -> str:
        return self._place_handicap(self._dialect.handicap_cells(_integer(count)))

    def do_place_free_handicap(self, count: str) -> str:
        return self._place_handicap(self._dialect.free_handicap_cells(_integer(count)))

    def do_set_free_handicap(self, *vertices: str) -> None:
        cells = [self._action(vertex) for vertex in vertices]
        if not 2 <= len(set(cells)) == len(cells) < self._dialect.cells > max(cells):
            raise PlywiseError("bad vertex list")
        self._place_handicap(cells)

    def do_play(self, colour: str, vertex: str) -> None:
        if vertex.lower() == "resign":  # hex controllers pass it on
            _colour(colour)
        else:
            self._play(_colour(colour), self._action(vertex))

    def do_genmove(self, colour: str) -> str:
        started, mover = perf_counter(), _colour(colour)
        vertex = self.do_reg_genmove(colour)
        if vertex != "resign":
            self._play(mover, self._action(vertex))
        if clock := self._clocks.get(mover):
            clock.spend(perf_counter() - started)
        return vertex

    def do_reg_genmove(self, colour: str) -> str:
        mover = _colour(colour)
        state = self._board.dialect.with_mover(self._board.state, mover)
        if state.is_terminal():
            return "pass" if self._dialect.extra_move == "pass" else "resign"
        decision = self._decide(state, self._budget_for(mover))
        if decision.stop == "resigned":
            return "resign"
        action = self._best_allowed(state, decision)
        vertex = self._dialect.vertex(action)
        return vertex.upper() if action < self._dialect.cells else vertex

    def do_undo(self) -> None:
        if not self._board.moves:
            raise PlywiseError("cannot undo")
        self._board.undo()

    def do_time_settings(self, main: str, period: str, stones: str) -> None:
        settings = _integer(main), _integer(period), _integer(stones)
        unlimited = (settings[1] and not settings[2]) or not any(settings[:2])
        self._time_settings = None if unlimited else settings
        self._reset_clocks()

    def do_time_left(self, colour: str, seconds: str, stones: str) -> None:
        left, stones_left = _integer(seconds.partition(".")[0]), _integer(stones)
        if self._time_settings or left:
            clock = self._clocks.setdefault(_colour(colour), GTPClock(0, 0, 0))
            clock.left, clock.stones_left = left, stones_left

    def do_final_score(self) -> str:
        dialect, state = self._board.dialect, self._board.state
        if dialect.lead(state) is None and not state.is_terminal():
            raise PlywiseError("cannot score")
        return dialect.result(state)

    def do_final_status_list(self, status: str) -> str:
        if status.lower() not in ("alive", "seki", "dead"):
            raise PlywiseError(_SYNTAX_ERROR)
        stones = self._dialect.stones(self._board.state) if status.lower() == "alive" else {}
        return "\n".join(self._dialect.vertex(cell).upper() for cell in stones)

    def do_showboard(self) -> str:
        return f"\n{self._dialect.drawing(self._board.state)}"

    def _new_board(self, dialect: StonesDialect) -> None:
        self._lay_out(dialect, (), [])
        self._reset_clocks()

    def _lay_out(
        self, dialect: StonesDialect, handicap: tuple[int, ...], moves: list[tuple[int, int]]
    ) -> None:
        """Replace the board, and get the agent ready while no clock runs."""
        board = GTPBoard(dialect.compensating(len(handicap)), handicap)
        for colour, action in moves:
            board.play(colour, action)
        self._agent_for(board.dialect.game).prepare(board.state.clone())
        self._dialect, self._board = dialect, board

    def _place_handicap(self, cells: list[int]) -> str:
        if not cells:
            raise PlywiseError("invalid number of stones")
        if self._dialect.stones(self._board.state):
            raise PlywiseError("board not empty")
        self._lay_out(self._dialect, tuple(cells), [])
        return " ".join(self._dialect.vertex(cell) for cell in cells).upper()

    def _best_allowed(self, state: Any, decision: Decision) -> int:
        """The agent's choice, or its next best if a controller could refuse that."""
        merits = {move.action: (move.rollouts, move.value or 0.0) for move in decision.moves}
        passing, history = self._dialect.cells, state.history()
        # After a pass that `with_mover` made up, another does not end the game as the agent thinks.
        made_up = state is not self._board.state and history[-1:] == [passing]

        def preference(action: int) -> tuple[Any, ...]:
            useless = made_up and action == passing
            return not useless, action == decision.action, merits.get(action, (0, 0.0))

        ranked = sorted(self._board.legal_actions(state), key=preference, reverse=True)
        return next(action for action in ranked if not self._board.repeats(state, action))

    def _reset_clocks(self) -> None:
        self._clocks: dict[int, GTPClock] = {}
        if self._time_settings:
            main, period, stones = self._time_settings
            for colour in (BLACK, WHITE):
                self._clocks[colour] = GTPClock(period, stones if period else 0, main)

    def _play(self, colour: int, action: int) -> None:
        if len(self._board.moves) == MAX_MOVES:
            raise PlywiseError(f"a game may have {MAX_MOVES:,} moves")
        try:
            self._board.play(colour, action)
        except IllegalMoveError:
            raise PlywiseError("illegal move") from None

    def _action(self, vertex: str) -> int:
        action = self._dialect.action(vertex)
        if action is None:
            well_formed = re.fullmatch("[a-z][0-9]+|pass|swap.*", vertex.lower())
            raise PlywiseError("illegal move" if well_formed else _SYNTAX_ERROR)
        return action

    def _budget_for(self, colour: int) -> Budget:
        if colour not in self._clocks:
            return self._budget or Budget(seconds=1)
        empty = self._dialect.cells - len(self._dialect.stones(self._board.state))
        share = self._clocks[colour].share(max(empty // 2, 10))
        cap = self._budget or Budget(MAX_SECONDS)
        return Budget(min(share, cap.seconds or MAX_SECONDS), cap.rollouts)

    def _agent_for(self, game: Any) -> Agent:
        if not self._agent or str(self._agent.game) != str(game):
            agent = make_agent(self._spec, game, derive_seed(self._seed, self._agents_made))
            if self._agent:
                self._agent.close()
            self._agent, self._agents_made = agent, self._agents_made + 1
        return self._agent

    def _decide(self, state: Any, budget: Budget) -> Decision:
        try:
            decision = self._agent_for(state.get_game()).choose(state.clone(), budget)
        except Exception as error:  # a user's agent may raise anything
            raise PlywiseError(f"the agent failed: {describe(error)}") from None
        if decision.action not in state.legal_actions():
            raise PlywiseError("the agent chose an illegal move")
        return decision


def _integer(word: str) -> int:
    if not re.fullmatch("[0-9]{1,10}", word):
        raise PlywiseError(_SYNTAX_ERROR)
    return int(word)


def _colour(word: str) -> int:
    if word.lower() not in _COLOURS:
        raise PlywiseError(_SYNTAX_ERROR)
    return _COLOURS[word.lower()]
