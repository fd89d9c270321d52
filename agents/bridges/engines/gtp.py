"""An engine that speaks the Go Text Protocol, version 2, as an agent."""

import functools
import logging
import re
from time import perf_counter
from typing import Any

from plywise.agents.budget import Budget
from plywise.agents.decision import Decision
from plywise.core.errors import GameError, quoted
from plywise.games.protocol import Game
from plywise.games.records.base import dialect_of, games_with
from plywise.games.records.stones import Moves, StonesDialect

from .agent import EngineAgent
from .errors import EngineError

_log = logging.getLogger("plywise")
# A response is = or ?, an optional number, a space and the text. Some engines omit the space.
_RESPONSE = re.compile(r"[=?][0-9]*(?:\s+(?P<text>.*))?|[=?](?P<unspaced>[A-Za-z].*)")
_COLOURS = "bw"
_NO_TIME_LIMIT = "time_settings 0 1 0"
_NO_CLOCK = "refused time_settings, so it was never told its time and went by its own settings."


@functools.cache
def _warn_once(message: str) -> None:
    _log.warning(message)


def gtp_dialect(game: Game) -> StonesDialect:
    dialect = dialect_of(game)
    if not isinstance(dialect, StonesDialect):
        raise GameError(f"GTP is for {games_with(StonesDialect)}, not {quoted(game)}.")
    return dialect


class GTPAgent(EngineAgent):
    """An outside engine that speaks GTP, such as gtp(command="gnugo --mode gtp")."""

    def __init__(
        self,
        game: str | Game,
        seed: int | None = None,
        *,
        command: str | None = None,
        timeout: str = "30s",
    ) -> None:
        super().__init__(game, seed, command, timeout)
        self._set_up = self._dialect.gtp_set_up()
        self._start()

    @property
    def _dialect(self) -> StonesDialect:
        return gtp_dialect(self.game)

    def _greet(self, deadline: float) -> None:
        self._known = set((self._try("list_commands", deadline) or "").split())
        self._time_settings = _NO_TIME_LIMIT
        self._insists_on_turns = False
        name = self._dialect.gtp_name
        if "set_game" in self._known and self._try(f"set_game {name}", deadline) is None:
            raise self._engine.failure(f"does not play {name}")
        if "kgs-rules" in self._known:
            self._try("kgs-rules chinese", deadline)

    def _announce_game(self, deadline: float) -> None:
        for command in self._set_up:
            self._ask(command, deadline)
        dialect = self._dialect
        handicap = [dialect.vertex(cell) for cell in dialect.gtp_handicap()]
        if handicap and "set_free_handicap" in self._known:
            self._ask(f"set_free_handicap {' '.join(handicap)}", deadline)
        else:
            for vertex in handicap:
                self._ask(f"play b {vertex}", deadline)
        self._played: Moves = []  # the moves that the engine knows of
        self._cleaning_up = False
        if self._time_settings != _NO_TIME_LIMIT:
            self._time_settings = ""  # They must be sent again, since a new game has a new clock.

    def _show(self, state: Any, deadline: float) -> None:
        played = [(move.player, move.action) for move in state.full_history()]
        moves = played if self._insists_on_turns else self._dialect.without_swap(played)
        if moves[: len(self._played)] != self._played:
            self._announce_game(deadline)
        for colour, action in moves[len(self._played) :]:
            vertex = self._dialect.vertex(action)
            command = f"play {_COLOURS[colour]} {vertex}"
            # An engine that passes by itself for a player without a move refuses to be told.
            if self._try(command, deadline) is None and vertex != "pass":
                stands_for_swap = not self._played and moves != played
                if not stands_for_swap:
                    raise self._refused(command)
                # This engine does not let White begin, so it is told of the swap itself.
                self._insists_on_turns = True
                self._show(state, deadline)
                return
            self._played.append((colour, action))

    def _ask_for_move(self, state: Any, budget: Budget, deadline: float) -> Decision:
        colour = _COLOURS[state.current_player()]
        legal = state.legal_actions()
        self._show(state, deadline)
        self._tell_time(budget, colour, deadline)
        vertex = self._generate(colour, deadline)
        if vertex.lower() == "resign":
            return Decision(legal[0], stop="resigned")
        # `_show` sets the position up anew after a swap, so "swap-sides" counts as "swap".
        action = self._dialect.action(vertex.lower().removesuffix("-sides"))
        if action is None or action not in legal:
            raise self._illegal(vertex)
        self._played.append((state.current_player(), action))
        return Decision(action)

    def _generate(self, colour: str, deadline: float) -> str:
        """The engine's move.

        An engine may pass in the belief that dead stones come off, but our rules count them as
        alive. So its first pass is taken back, and it is asked to capture them from then on.
        """
        started = perf_counter()
        cleanup = self._dialect.cleanup_command
        if not self._cleaning_up:
            vertex = self._ask(f"genmove {colour}", deadline)
            can_clean_up = {cleanup, "undo"} <= self._known
            if vertex.lower() != "pass" or not can_clean_up:
                return vertex
            self._cleaning_up = True
            time_for_another = 3 * (perf_counter() - started) < deadline - started
            if not time_for_another or self._try("undo", deadline) is None:
                return vertex
        return self._ask(f"{cleanup} {colour}", deadline)

    def _tell_time(self, budget: Budget, colour: str, deadline: float) -> None:
        """GTP has whole seconds and no increment, so an increment shows only in `time_left`."""
        if budget.clock:
            left = max(1, int(budget.clock[0]))
            stones = 0
            knows_main_time = self._time_settings.endswith(" 0 0")
            settings = self._time_settings if knows_main_time else f"time_settings {left} 0 0"
        elif budget.seconds:
            left = max(1, int(budget.seconds))
            stones = 1
            settings = f"time_settings 0 {left} 1"
            if budget.seconds < 1:
                _warn_once("GTP counts whole seconds, so an engine is told 1s. Mind the margin.")
        else:
            left = stones = 0
            settings = _NO_TIME_LIMIT
            _warn_once("GTP has no word for roll-outs, so an engine goes by its own settings.")
        if settings != self._time_settings:
            self._time_settings = settings
            if self._try(settings, deadline) is None and left:
                self.warnings = [_NO_CLOCK]
                _warn_once(f"The engine {quoted(self._command)} {_NO_CLOCK}")
        if left:
            self._try(f"time_left {colour} {left} {stones}", deadline)

    def _ask(self, command: str, deadline: float) -> str:
        answer = self._try(command, deadline)
        if answer is None:
            raise self._refused(command)
        return answer

    def _refused(self, command: str) -> EngineError:
        return self._engine.failure(f"refused {quoted(command, 40)}")

    def _try(self, command: str, deadline: float) -> str | None:
        """The answer, or None for a refusal. Banners and the like before it are passed over."""
        self._engine.send(command)
        while not (response := _RESPONSE.fullmatch(self._read(command, deadline))):
            pass
        lines = [response["text"] or response["unspaced"] or ""]
        while line := self._read(command, deadline):
            lines.append(line)
        return "\n".join(lines).strip() if response[0].startswith("=") else None
