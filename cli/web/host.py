"""Runs the game behind the page.

Only the main thread touches the game, since users' rules need not be thread-safe. The server's
threads send it commands and read the snapshots that it publishes.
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
from .inbox import Inbox, SearchInterrupted
from .snapshots import Snapshot, Snapshots


class OutOfTurnError(PlywiseError):
    """A command was meant for a position that has gone, or for one that is not the person's."""


class Host:
    def __init__(self, record: SavedGame, seat: str) -> None:
        self._inbox, self._published = Inbox(), threading.Condition()
        self._first_agent = record.agent
        self._game = GameInProgress(record, seat, self._inbox.interrupting)
        self._snapshots = Snapshots(record.agent)
        self._wants_hint = False
        self._failure = ""  # of the agent or the rules; nothing moves until the next command
        self.snapshot = self._snapshots.take(self._game)

    def prepare(self) -> None:
        self._game.prepare()

    def close(self) -> None:
        self._game.close()

    # For the server's threads

    def snapshot_after(self, version: int, seconds: float) -> Snapshot:
        """The next snapshot, or the same one if nothing happens for that long."""
        with self._published:
            self._published.wait_for(lambda: self.snapshot.version != version, seconds)
            return self.snapshot

    def send(self, command: commands.Command) -> None:
        self._check_turn(command)  # before it can interrupt a search
        self._inbox.send(command)

    def _check_turn(self, command: commands.Command) -> None:
        if isinstance(command, commands.OnTurn):
            content = self.snapshot.content
            if command.position != content["position"]:
                raise OutOfTurnError("The game has moved on.")
            if content["turn"] != "person":
                raise OutOfTurnError("It is not your turn.")

    # For the main thread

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
            except Exception as error:  # users' rules may raise anything
                outcome.set_exception(_explained(error))
            else:
                self._failure = ""
                self._publish()
                outcome.set_result(None)

    def _has_work(self) -> bool:
        game = self._game
        return not self._failure and (
            self._wants_hint if game.is_persons_turn else game.turn != OVER
        )

    def _work(self) -> None:
        try:
            with contextlib.suppress(SearchInterrupted):
                if self._game.is_persons_turn:
                    self._snapshots.add_advice(self._game, self._game.hint())
                else:
                    self._game.reply()
                self._wants_hint = False
        except Exception as error:
            self._failure, self._wants_hint = str(_explained(error)), False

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
            snapshot = self._snapshots.take(self._game, self._failure, advising=self._wants_hint)
        except Exception as error:
            self._failure = str(_explained(error))
            snapshot = self._snapshots.stalled(self.snapshot, self._game, self._failure)
        with self._published:
            self.snapshot = snapshot
            self._published.notify_all()


def _explained(error: Exception) -> PlywiseError:
    return error if isinstance(error, PlywiseError) else PlywiseError(describe(error))
