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

from .gtp_clock import GTPClock
from .gtp_position import GTPPosition

MAX_COMMAND_BYTES = 2**16
MAX_MOVES = 10_000
_log = logging.getLogger("plywise")
_FEWEST_MOVES_TO_COME = 10  # The main time is shared among at least this many moves.
# This table drops control characters and the byte-order mark, and turns a tab into a space.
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
        dialect.gtp_set_up()  # This refuses a size whose cells GTP has no names for.
        self._new_game(dialect.resized(dialect.columns, dialect.rows))

    def serve(self, commands: BinaryIO, responses: BinaryIO) -> None:
        """Answer until `quit` or the end of the input."""
        try:
            while not self.finished and (line := commands.readline(MAX_COMMAND_BYTES + 1)):
                if len(line) > MAX_COMMAND_BYTES:
                    _skip_rest_of(line, commands)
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
        number = words.pop(0) if re.fullmatch("[0-9]+", words[0]) else ""
        try:
            result = self._run(*words) or ""
        except PlywiseError as error:
            return f"?{number} {printable(str(error))}\n\n"
        return f"={number} {result}\n\n"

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
            self._new_game(dialect)
        except PlywiseError as error:
            _log.warning("%s", error)
            raise PlywiseError("unacceptable size") from None

    def do_clear_board(self) -> None:
        self._new_game(self._dialect)

    def do_komi(self, komi: str) -> None:
        if not (_FLOAT.fullmatch(komi) and math.isfinite(float(komi))):
            raise PlywiseError(_SYNTAX_ERROR)
        dialect = self._dialect.with_komi(float(komi))
        self._lay_out(dialect, self._position.handicap, self._position.moves)

    def do_fixed_handicap(self, count: str) -> str:
        return self._place_handicap(self._dialect.handicap_cells(_integer(count)))

    def do_place_free_handicap(self, count: str) -> str:
        return self._place_handicap(self._dialect.free_handicap_cells(_integer(count)))

    def do_set_free_handicap(self, *vertices: str) -> None:
        cells = [self._action(vertex) for vertex in vertices]
        are_distinct = len(set(cells)) == len(cells)
        are_stones = all(cell < self._dialect.cells for cell in cells)
        if not (are_distinct and are_stones and 2 <= len(cells) < self._dialect.cells):
            raise PlywiseError("bad vertex list")
        self._place_handicap(cells)

    def do_play(self, colour: str, vertex: str) -> None:
        mover = _colour(colour)
        if vertex.lower() != "resign":  # Controllers for hex pass a resignation on as a move.
            self._play(mover, self._action(vertex))

    def do_genmove(self, colour: str) -> str:
        started = perf_counter()
        mover = _colour(colour)
        vertex = self.do_reg_genmove(colour)
        if vertex != "resign":
            self._play(mover, self._action(vertex))
        if clock := self._clocks.get(mover):
            clock.spend(perf_counter() - started)
        return vertex

    def do_reg_genmove(self, colour: str) -> str:
        mover = _colour(colour)
        state = self._position.dialect.with_mover(self._position.state, mover)
        if state.is_terminal():
            return "pass" if self._dialect.extra_move == "pass" else "resign"
        decision = self._decide(state, self._budget_for(mover))
        if decision.stop == "resigned":
            return "resign"
        action = self._best_allowed(state, decision)
        vertex = self._dialect.vertex(action)
        return vertex.upper() if action < self._dialect.cells else vertex

    def do_undo(self) -> None:
        if not self._position.moves:
            raise PlywiseError("cannot undo")
        self._position.undo()

    def do_time_settings(self, main: str, period: str, stones: str) -> None:
        main_seconds, period_seconds, period_stones = map(_integer, (main, period, stones))
        # GTP says "no limit" by a period without stones. No time at all is taken to mean the same.
        unlimited = not period_stones if period_seconds else not main_seconds
        self._time_settings = None if unlimited else (main_seconds, period_seconds, period_stones)
        self._reset_clocks()

    def do_time_left(self, colour: str, seconds: str, stones: str) -> None:
        left = _integer(seconds.partition(".")[0])
        stones_left = _integer(stones)
        if self._time_settings or left:
            clock = self._clocks.setdefault(_colour(colour), GTPClock(period=0, stones=0, left=0))
            clock.left, clock.stones_left = left, stones_left

    def do_final_score(self) -> str:
        dialect, state = self._position.dialect, self._position.state
        if dialect.lead(state) is None and not state.is_terminal():
            raise PlywiseError("cannot score")
        return dialect.result(state)

    def do_final_status_list(self, status: str) -> str:
        if status.lower() not in ("alive", "seki", "dead"):
            raise PlywiseError(_SYNTAX_ERROR)
        stones = self._dialect.stones(self._position.state) if status.lower() == "alive" else {}
        return "\n".join(self._dialect.vertex(cell).upper() for cell in stones)

    def do_showboard(self) -> str:
        return f"\n{self._dialect.drawing(self._position.state)}"

    def _new_game(self, dialect: StonesDialect) -> None:
        self._lay_out(dialect, (), [])
        self._reset_clocks()

    def _lay_out(
        self, dialect: StonesDialect, handicap: tuple[int, ...], moves: list[tuple[int, int]]
    ) -> None:
        """Replace the position, and get the agent ready while no clock runs."""
        position = GTPPosition(dialect.compensating(len(handicap)), handicap)
        for colour, action in moves:
            position.play(colour, action)
        self._agent_for(position.dialect.game).prepare(position.state.clone())
        self._dialect, self._position = dialect, position

    def _place_handicap(self, cells: list[int]) -> str:
        if not cells:
            raise PlywiseError("invalid number of stones")
        if self._dialect.stones(self._position.state):
            raise PlywiseError("board not empty")
        self._lay_out(self._dialect, tuple(cells), [])
        return " ".join(self._dialect.vertex(cell) for cell in cells).upper()

    def _best_allowed(self, state: Any, decision: Decision) -> int:
        """The agent's choice, or its next best if a controller could refuse that."""
        findings = {move.action: (move.rollouts, move.value or 0.0) for move in decision.moves}
        passing = self._dialect.cells
        # After a pass that `with_mover` made up, another does not end the game as the agent thinks.
        follows_made_up_pass = state is not self._position.state and state.history()[-1:] == [
            passing
        ]

        def preference(action: int) -> tuple[Any, ...]:
            useless = follows_made_up_pass and action == passing
            return not useless, action == decision.action, findings.get(action, (0, 0.0))

        ranked = sorted(self._position.legal_actions(state), key=preference, reverse=True)
        return next(action for action in ranked if not self._position.repeats(state, action))

    def _reset_clocks(self) -> None:
        self._clocks: dict[int, GTPClock] = {}
        if self._time_settings:
            main, period, stones = self._time_settings
            for colour in (BLACK, WHITE):
                self._clocks[colour] = GTPClock(period, stones if period else 0, main)

    def _play(self, colour: int, action: int) -> None:
        if len(self._position.moves) == MAX_MOVES:
            raise PlywiseError(f"a game may have {MAX_MOVES:,} moves")
        try:
            self._position.play(colour, action)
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
        empty = self._dialect.cells - len(self._dialect.stones(self._position.state))
        moves_to_come = max(empty // 2, _FEWEST_MOVES_TO_COME)
        share = self._clocks[colour].share(moves_to_come)
        cap = self._budget or Budget(MAX_SECONDS)
        return Budget(min(share, cap.seconds or MAX_SECONDS), cap.rollouts)

    def _agent_for(self, game: Any) -> Agent:
        if not self._agent or str(self._agent.game) != str(game):
            agent = make_agent(self._spec, game, derive_seed(self._seed, self._agents_made))
            if self._agent:
                self._agent.close()
            self._agent = agent
            self._agents_made += 1
        return self._agent

    def _decide(self, state: Any, budget: Budget) -> Decision:
        try:
            decision = self._agent_for(state.get_game()).choose(state.clone(), budget)
        except Exception as error:  # a user's agent may raise anything
            raise PlywiseError(f"the agent failed: {describe(error)}") from None
        if decision.action not in state.legal_actions():
            raise PlywiseError("the agent chose an illegal move")
        return decision


def _skip_rest_of(line: bytes, commands: BinaryIO) -> None:
    while line and not line.endswith(b"\n"):
        line = commands.readline(MAX_COMMAND_BYTES)


def _integer(word: str) -> int:
    if not re.fullmatch("[0-9]{1,10}", word):
        raise PlywiseError(_SYNTAX_ERROR)
    return int(word)


def _colour(word: str) -> int:
    if word.lower() not in _COLOURS:
        raise PlywiseError(_SYNTAX_ERROR)
    return _COLOURS[word.lower()]
