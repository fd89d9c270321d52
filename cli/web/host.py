"""Runs the game behind the page.

Only the main thread touches the game, since users' rules need not be thread-safe. The server's
threads send it commands and read the bulletins that it publishes.
"""

import contextlib
import threading
from typing import NoReturn

from plywise.cli.game_in_progress import GameInProgress
from plywise.cli.opponents import at_level
from plywise.cli.saved_games import SavedGame
from plywise.core.errors import PlywiseError
from plywise.core.rng import derive_seed
from plywise.core.users_code import describe
from plywise.games.protocol import OVER
from plywise.games.views.notation import parse_turn

from . import commands
from .bulletins import Bulletin, BulletinWriter
from .inbox import Inbox, SearchInterrupted


class OutOfTurnError(PlywiseError):
    """A command was meant for a position that has gone, or for one that is not the person's."""


class Host:
    def __init__(self, record: SavedGame, seat: str) -> None:
        self._inbox = Inbox()
        self._published = threading.Condition()
        self._first_agent = record.agent
        self._game = GameInProgress(record, seat, self._inbox.interrupting)
        self._writer = BulletinWriter(record.agent)
        self._wants_hint = False
        # After a failure of the agent or the rules, nothing moves until the next command.
        self._failure = ""
        self.bulletin = self._writer.write(self._game)

    def prepare(self) -> None:
        self._game.prepare()

    def close(self) -> None:
        self._game.close()

    # The server's threads call the methods below.

    def bulletin_after(self, version: int, seconds: float) -> Bulletin:
        """The next bulletin, or the same one if nothing happens for that long."""
        with self._published:
            self._published.wait_for(lambda: self.bulletin.version != version, seconds)
            return self.bulletin

    def send(self, command: commands.Command) -> None:
        self._check_turn(command)  # A command that is out of turn must not interrupt a search.
        self._inbox.send(command)

    def _check_turn(self, command: commands.Command) -> None:
        if isinstance(command, commands.OnTurn):
            content = self.bulletin.content
            if command.position != content["position"]:
                raise OutOfTurnError("The game has moved on.")
            if content["turn"] != "person":
                raise OutOfTurnError("It is not your turn.")

    # Only the main thread calls the methods below.

    def run(self) -> NoReturn:
        while True:
            if self._inbox.is_empty() and self._has_work():
                self._work()
                self._publish()
                continue
            command, outcome = self._inbox.receive()
            try:
                self._check_turn(command)
                self._carry_out(command)
            except Exception as error:  # Users' rules may raise anything.
                outcome.set_exception(_explained(error))
            else:
                self._failure = ""
                self._publish()
                outcome.set_result(None)

    def _has_work(self) -> bool:
        if self._failure:
            return False
        if self._game.is_persons_turn:
            return self._wants_hint
        return self._game.turn != OVER

    def _work(self) -> None:
        try:
            with contextlib.suppress(SearchInterrupted):
                if self._game.is_persons_turn:
                    self._writer.add_advice(self._game, self._game.hint())
                else:
                    self._game.reply()
                self._wants_hint = False
        except Exception as error:
            self._failure = str(_explained(error))
            self._wants_hint = False

    def _carry_out(self, command: commands.Command) -> None:
        game = self._game
        match command:
            case commands.Move():
                game.play(*command.actions)
            case commands.TypedMove():
                game.play(*parse_turn(game.state, command.text))
            case commands.Resign():
                game.resign()
            case commands.Undo():
                game.undo()
            case commands.SetLevel(level=level):
                agent = self._first_agent
                game.change_opponent(at_level(agent, level) if level else agent)
            case commands.NewGame():
                seed = derive_seed(game.record.seed)
                record = game.record.model_copy(update={"seed": seed, "player": None, "moves": []})
                self._game = GameInProgress(record, command.seat, self._inbox.interrupting)
                game.close()
        self._wants_hint = isinstance(command, commands.Hint)

    def _publish(self) -> None:
        try:
            bulletin = self._writer.write(self._game, self._failure, advising=self._wants_hint)
        except Exception as error:
            self._failure = str(_explained(error))
            bulletin = self._writer.stalled(self.bulletin, self._game, self._failure)
        with self._published:
            self.bulletin = bulletin
            self._published.notify_all()


def _explained(error: Exception) -> PlywiseError:
    return error if isinstance(error, PlywiseError) else PlywiseError(describe(error))
