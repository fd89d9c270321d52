"""A game in progress, at the terminal."""

import io
import shlex
import sys
from collections.abc import Callable
from contextlib import closing

from rich.text import Text

from plywise.core.errors import printable
from plywise.games import IllegalMoveError, PlywiseError
from plywise.games.protocol import CHANCE, OVER
from plywise.games.views.diagram import Diagram
from plywise.games.views.notation import example_move, parse_turn, shown_names

from .boards import new_console, piece, show_position
from .game_in_progress import GameInProgress
from .saved_games import SavedGame, save

_HELP = """Type a move, such as {example}, or one of:
  hint         ask the champion
  undo         take back your last move
  moves        list the legal moves
  save [FILE]  save the game, also as .pgn or .sgf, for plywise play --load FILE
  resign       give up
  quit         leave"""


def play_in_terminal(record: SavedGame, seat: str) -> None:
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(errors="replace")
    with closing(GameInProgress(record, seat)) as game:
        game.prepare()
        _Terminal(game).play()


class _LeaveError(Exception):
    """The person leaves before the game has ended."""


class _Terminal:
    def __init__(self, game: GameInProgress) -> None:
        self._game = game
        self._record = game.record
        self._console = new_console()

    def play(self) -> None:
        self._say(f"{self._record.game} against {self._record.agent}. Type help for the commands.")
        try:
            while self._game.turn != OVER:
                if self._game.is_persons_turn:
                    self._person_moves()
                else:
                    self._reply()
        except _LeaveError as leaving:
            self._say(str(leaving))
            return
        if self._game.state.is_terminal():
            self._show()
        self._say(self._game.result())

    def _say(self, text: str) -> None:
        self._console.print(printable(text))

    def _show(self) -> Diagram | None:
        record = self._record
        return show_position(self._console, self._game.start, record.moves, record.player)

    def _reply(self) -> None:
        try:
            ply = self._game.reply()
        except PlywiseError:
            # Once the person has moved, the game is saved from an engine that breaks down.
            if self._game.can_undo:
                self.save("")
            raise
        if ply and ply.mover == CHANCE:
            self._say(f"Chance: {ply.name}")
        elif ply:
            self._say(f"{self._record.agent} plays {ply.name} ({ply.remark})")

    def _person_moves(self) -> None:
        """Read moves and commands until one of them changes the game."""
        self._console.print()
        diagram = self._show()
        prompt = Text("Your move")
        if diagram:
            prompt += Text.assemble(" (", piece(self._console, diagram, self._game.turn), ")")
        prompt += printable(f", such as {example_move(self._game.state)}> ")
        while True:
            text = self._read(prompt)
            word, _, rest = text.partition(" ")
            try:
                self._game.play(*parse_turn(self._game.state, text, echo=self._say))
                return
            except IllegalMoveError as error:
                command = _COMMANDS.get(word.lower())
                if command is None and text:
                    self._say(f"{error} Type help for the commands.")
            try:
                if command and command(self, rest.strip()):
                    return
            except PlywiseError as error:
                self._say(str(error))

    def _read(self, prompt: Text) -> str:
        self._console.print(prompt, end="")
        line = sys.stdin.readline()
        if not line:
            raise _LeaveError(" end of input. Goodbye.")
        if not sys.stdin.isatty():
            self._say(line.strip())
        return line.replace("\ufeff", "").expandtabs(1).strip()

    def hint(self, _: str) -> None:
        self._say(self._game.hint().text)

    def undo(self, _: str) -> bool:
        self._game.undo()
        return True

    def list_moves(self, _: str) -> None:
        names = shown_names(self._game.state)
        are_ambiguous = len(set(names.values())) < len(names)
        if are_ambiguous:
            self._say(", ".join(f"{name} (#{action})" for action, name in names.items()))
        else:
            self._say(", ".join(names.values()))

    def save(self, name: str) -> None:
        path = save(self._record, name.strip("'\""))
        self._say(f"Saved. To continue: plywise play --load {shlex.quote(str(path))}")

    def resign(self, _: str) -> bool:
        self._game.resign()
        return True

    def quit(self, _: str) -> None:
        raise _LeaveError("Goodbye.")

    def help(self, _: str) -> None:
        self._console.print(_HELP.format(example=printable(example_move(self._game.state))))


# A command returns True if it has changed the game.
_COMMANDS: dict[str, Callable[[_Terminal, str], bool | None]] = {
    "hint": _Terminal.hint,
    "undo": _Terminal.undo,
    "moves": _Terminal.list_moves,
    "save": _Terminal.save,
    "resign": _Terminal.resign,
    **dict.fromkeys(["quit", "exit", "q"], _Terminal.quit),
    **dict.fromkeys(["help", "?"], _Terminal.help),
}
