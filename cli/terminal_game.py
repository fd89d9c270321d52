"""A game between a person at the terminal and an agent."""

import functools
import random
import shlex
import sys
from collections.abc import Callable
from contextlib import closing
from typing import Any

from rich.text import Text

from plywise.agents import Agent, Budget, make_agent
from plywise.core.errors import printable
from plywise.core.rng import derive_seed
from plywise.games import IllegalMoveError, PlywiseError, load_game
from plywise.games.positions import start_state
from plywise.games.protocol import CHANCE, OVER, actions_of, random_action, turn_of, with_seed
from plywise.games.views.diagram import Diagram
from plywise.games.views.notation import example_move, parse_turn, shown_names
from plywise.games.views.view import view_of

from .boards import new_console, piece, show_position
from .saved_games import SavedGame, save
from .verdicts import summary

_ADVISER = "champion"
_HELP = """Type a move, such as {example}, or one of:
  hint         ask the champion
  undo         take back your last move
  moves        list the legal moves
  save [FILE]  save the game, also as .pgn or .sgf, for plywise play --load FILE
  resign       give up
  quit         leave"""


class _LeaveError(Exception):
    """The game ends before its last move."""


class TerminalGame:
    def __init__(self, record: SavedGame, moves_first: bool) -> None:
        self._record, self._moves_first = record, moves_first
        self._game = with_seed(load_game(record.game), record.seed)
        self._budget = Budget(record.seconds, record.rollouts)
        self._start = start_state(self._game, record.position)
        self._view = view_of(self._start)
        self._state: Any = None
        self._own_plies: list[int] = []  # where each of the person's moves began
        self._replay(record.moves)
        self._console = new_console()
        self._agent = make_agent(record.agent, self._game, record.seed)

    def play(self) -> None:
        with closing(self._agent):
            if not self._state.is_terminal():
                self._agent.prepare(self._state.clone())
            record = self._record
            self._say(f"{record.game} against {record.agent}. Type help for the commands.")
            try:
                self._play_to_the_end()
            except _LeaveError as leaving:
                self._say(str(leaving))

    def _play_to_the_end(self) -> None:
        while (turn := turn_of(self._state)) != OVER:
            if turn != CHANCE and self._record.player is None:
                self._record.player = (0, 1)[turn if self._moves_first else 1 - turn]
            if turn == CHANCE:
                self._chance_moves()
            elif turn == self._record.player:
                self._person_moves()
            else:
                self._agent_moves()
        self._show()
        returns, player = self._state.returns(), self._record.player or 0
        lead = returns[player] - returns[1 - player]
        winner = "You win." if lead > 0 else f"{self._record.agent} wins."
        self._say(winner if lead else "It is a draw.")

    def _say(self, text: str) -> None:
        self._console.print(printable(text))

    def _show(self) -> Diagram | None:
        return show_position(self._console, self._start, self._record.moves, self._record.player)

    def _replay(self, moves: list[int]) -> None:
        self._state, self._record.moves, self._own_plies = self._start.clone(), [], []
        for number, action in enumerate(moves, 1):
            if self._state.is_terminal() or action not in actions_of(self._state):
                raise IllegalMoveError(f"Move {number} of the saved game, {action}, is not legal.")
            self._apply(action)

    def _apply(self, *actions: int) -> None:
        if turn_of(self._state) == self._record.player:
            self._own_plies.append(len(self._record.moves))
        for action in actions:
            self._state.apply_action(action)
            self._record.moves.append(action)

    def _chance_moves(self) -> None:
        # Seeded by the ply, so that neither undo nor loading rolls the dice again.
        rng = random.Random(derive_seed(self._record.seed, len(self._record.moves)))
        action = random_action(self._state, CHANCE, rng)
        self._say(f"Chance: {self._view.name(self._state, action)}")
        self._apply(action)

    def _agent_moves(self) -> None:
        try:
            decision = self._agent.choose(self._state, self._budget)
        except PlywiseError:
            if self._own_plies:  # an engine that breaks down does not take the game with it
                self.save("")
            raise
        if decision.stop == "resigned":
            raise _LeaveError(f"{self._record.agent} resigns. You win.")
        name = self._view.name(self._state, decision.action)
        self._say(f"{self._record.agent} plays {name} ({summary(decision, self._record.agent)})")
        self._apply(decision.action)

    def _person_moves(self) -> None:
        """Returns once the position has changed."""
        self._console.print()
        diagram, prompt = self._show(), Text("Your move")
        if diagram:
            prompt += Text.assemble(" (", piece(self._console, diagram, turn_of(self._state)), ")")
        prompt += printable(f", such as {example_move(self._state)}> ")
        while True:
            text = self._read(prompt)
            word, _, rest = text.partition(" ")
            try:
                self._apply(*parse_turn(self._state, text, echo=self._say))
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

    @functools.cached_property
    def _adviser(self) -> Agent:
        return make_agent(_ADVISER, self._game, self._record.seed)

    def hint(self, _: str) -> None:
        decision = self._adviser.choose(self._state, self._budget)
        name = self._view.name(self._state, decision.action)
        self._say(f"Try {name} ({summary(decision, _ADVISER)})")

    def undo(self, _: str) -> bool:
        if not self._own_plies:
            raise PlywiseError("You have no move to take back.")
        *earlier, latest = self._own_plies
        self._replay(self._record.moves[:latest])
        self._own_plies = earlier
        return True

    def list_moves(self, _: str) -> None:
        names = shown_names(self._state)
        repeated = len(set(names.values())) < len(names)
        self._say(", ".join(f"{name} (#{a})" if repeated else name for a, name in names.items()))

    def save(self, name: str) -> None:
        path = save(self._record, name.strip("'\""))
        self._say(f"Saved. To continue: plywise play --load {shlex.quote(str(path))}")

    def resign(self, _: str) -> None:
        raise _LeaveError(f"You resign. {self._record.agent} wins.")

    def quit(self, _: str) -> None:
        raise _LeaveError("Goodbye.")

    def help(self, _: str) -> None:
        self._console.print(_HELP.format(example=printable(example_move(self._state))))


# A command returns True if it has changed the position.
_COMMANDS: dict[str, Callable[[TerminalGame, str], bool | None]] = {
    "hint": TerminalGame.hint,
    "undo": TerminalGame.undo,
    "moves": TerminalGame.list_moves,
    "save": TerminalGame.save,
    "resign": TerminalGame.resign,
    **dict.fromkeys(["quit", "exit", "q"], TerminalGame.quit),
    **dict.fromkeys(["help", "?"], TerminalGame.help),
}
