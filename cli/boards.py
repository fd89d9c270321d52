"""Positions in the terminal."""

from typing import Any

from rich.console import Console
from rich.text import Text

from plywise.core.errors import printable
from plywise.games.protocol import picture_of
from plywise.games.rules.connect_four.game import ConnectFourState

_COLOURS = ("bold red", "bold yellow")
_LETTERS = "xo"


def new_console() -> Console:
    return Console(markup=False, emoji=False, highlight=False, soft_wrap=True)


def show_position(console: Console, state: Any) -> None:
    if isinstance(state, ConnectFourState):
        console.print(_connect_four(state, console.width, _has_discs(console)))
    elif picture := picture_of(state).rstrip():
        console.print("\n".join(printable(line.expandtabs()) for line in picture.split("\n")))


def stone(console: Console, player: int) -> Text:
    """How a player's Connect Four stones look."""
    return Text("●" if _has_discs(console) else _LETTERS[player], _COLOURS[player])


def _has_discs(console: Console) -> bool:
    """Without colour, only letters tell the players apart."""
    return (
        bool(console.color_system) and not console.no_color and console.encoding.startswith("utf")
    )


def _connect_four(state: ConnectFourState, width: int, discs: bool) -> Text:
    """The last stone is in round brackets and a line in square ones; if narrow, in capitals."""
    game, history = state.game, state.history()
    cell = max(1, min(3, width // game.columns))
    marks = dict.fromkeys(state.winning_cells(), "[]")
    if history:
        marks.setdefault((history[-1], state.height(history[-1]) - 1), "()")
    board = Text()
    for row in reversed(range(game.rows)):
        for column in range(game.columns):
            owner, mark = state.owner(column, row), marks.get((column, row), "  ")
            if owner is None:
                board.append(".".center(cell) if cell != 2 else ". ", "dim")
            elif cell == 3:
                board.append(
                    f"{mark[0]}{'●' if discs else _LETTERS[owner]}{mark[1]}", _COLOURS[owner]
                )
            else:
                letter = _LETTERS[owner] if mark == "  " else _LETTERS[owner].upper()
                board.append(letter.ljust(cell), _COLOURS[owner])
        board.append("\n")
    numbers = [f"{column + 1:2}" for column in range(game.columns)]
    if cell == 3:
        return board.append(" ".join(numbers), "cyan")
    digits = ["".join(number[place].ljust(cell) for number in numbers) for place in (0, 1)]
    return board.append("\n".join(digits[game.columns < 10 :]), "cyan")
