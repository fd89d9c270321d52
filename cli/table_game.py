"""A game between a person at the terminal and an agent."""

import functools
import random
import shlex
import sys
from collections.abc import Callable
from typing import Any

from plywise.agents import Agent, Budget, make_agent
from plywise.core.errors import printable
from plywise.core.rng import derive_seed
from plywise.games import IllegalMoveError, PlywiseError, load_game
from plywise.games.protocol import (
    CHANCE,
    OVER,
    actions_of,
    move_name,
    random_action,
    turn_of,
    with_seed,
)
from plywise.games.rules.connect_four.game import ConnectFourState
from plywise.games.views.notation import move_names, parse_move

from .boards import new_console, show_position, stone
from .saved_games import SavedGame, save
from .verdicts import summary

_HELP = """Type a move, or one of:
  hint         ask the champion
  undo         take back your last move
  moves        list the legal moves
  save [FILE]  save the game, for plywise play --load FILE
  resign       give up
  quit         leave"""


class _LeaveError(Exception):
    """The person ends the game."""


class TableGame:
    def __init__(self, record: SavedGame, moves_first: bool) -> None:
        self._record, self._moves_first = record, moves_first
        self._game = with_seed(load_game(record.game), record.seed)
        self._budget = Budget(record.seconds, record.rollouts)
        self._state: Any = None
        self._own_plies: list[int] = []
        self._replay(record.moves)
        self._agent = make_agent(record.agent, self._game, record.seed)
        self._console = new_console()

    def play(self) -> None:
        self._say(f"{self._record.game} against {self._record.agent}. Type help for the commands.")
        try:
            while (turn := turn_of(self._state)) != OVER:
                if turn != CHANCE and self._record.player is None:
                    self._record.player = (0, 1)[turn if self._moves_first else 1 - turn]
                if turn == CHANCE:
                    self._chance_moves()
                elif turn == self._record.player:
                    self._person_moves()
                else:
                    self._agent_moves()
        except _LeaveError as leaving:
            self._say(str(leaving))
            return
        show_position(self._console, self._state)
        returns, player = self._state.returns(), self._record.player or 0
        lead = returns[player] - returns[1 - player]
        self._say(
            "You win."
            if lead > 0
            else f"{self._record.agent} wins."
            if lead < 0
            else "It is a draw."
        )

    def _say(self, text: str) -> None:
        self._console.print(printable(text))

    def _replay(self, moves: list[int]) -> None:
        self._state, self._record.moves, self._own_plies = self._game.new_initial_state(), [], []
        for number, action in enumerate(moves, 1):
            if self._state.is_terminal() or action not in actions_of(self._state):
                raise IllegalMoveError(f"Move {number} of the saved game, {action}, is not legal.")
            self._apply(action)

    def _apply(self, action: int) -> None:
        if turn_of(self._state) == self._record.player:
            self._own_plies.append(len(self._record.moves))
        self._state.apply_action(action)
        self._record.moves.append(action)

    def _chance_moves(self) -> None:
        # Seeded by the ply, so that neither undo nor loading rolls the dice again.
        rng = random.Random(derive_seed(self._record.seed, len(self._record.moves)))
        action = random_action(self._state, CHANCE, rng)
        self._say(f"Chance: {move_name(self._state, action)}")
        self._apply(action)

    def _agent_moves(self) -> None:
        decision = self._agent.choose(self._state, self._budget)
        name = move_name(self._state, decision.action)
        self._say(f"{self._record.agent} plays {name} ({summary(decision)})")
        self._apply(decision.action)

    def _person_moves(self) -> None:
        """Returns once the position has changed."""
        self._console.print()
        show_position(self._console, self._state)
        while True:
            text = self._read()
            word, _, rest = text.partition(" ")
            try:
                self._apply(parse_move(self._state, text))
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

    def _read(self) -> str:
        self._console.print("Your move", end="")
        if isinstance(self._state, ConnectFourState):
            self._console.print(
                " (", stone(self._console, turn_of(self._state)), ")", sep="", end=""
            )
        self._console.print("> ", end="")
        line = sys.stdin.readline()
        if not line:
            raise _LeaveError(" end of input. Goodbye.")
        if not sys.stdin.isatty():
            self._say(line.strip())
        return line.replace("\ufeff", "").expandtabs(1).strip()

    @functools.cached_property
    def _adviser(self) -> Agent:
        return make_agent("champion", self._game, self._record.seed)

    def hint(self, _: str) -> None:
        decision = self._adviser.choose(self._state, self._budget)
        self._say(f"Try {move_name(self._state, decision.action)} ({summary(decision)})")

    def undo(self, _: str) -> bool:
        if not self._own_plies:
            raise PlywiseError("You have no move to take back.")
        self._replay(self._record.moves[: self._own_plies[-1]])
        return True

    def list_moves(self, _: str) -> None:
        names = move_names(self._state)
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
        self._console.print(_HELP)


# A command returns True if it has changed the position.
_COMMANDS: dict[str, Callable[[TableGame, str], bool | None]] = {
    "hint": TableGame.hint,
    "undo": TableGame.undo,
    "moves": TableGame.list_moves,
    "save": TableGame.save,
    "resign": TableGame.resign,
    **dict.fromkeys(["quit", "exit", "q"], TableGame.quit),
    **dict.fromkeys(["help", "?"], TableGame.help),
}
