"""Connect Four of any size and line length, normal or misère."""

import functools
import operator
from typing import Annotated, Any

import numpy as np
import pyspiel
from pydantic import Field

from plywise.core.errors import IllegalMoveError
from plywise.core.options import checked
from plywise.core.specs import Spec
from plywise.games.protocol import OVER
from plywise.games.states.common_methods import CommonMethods

from .base import MAX_SIDE, ConnectFourRules
from .rules import rules_for
from .runs import has_line, line_starts

Side = Annotated[int, Field(ge=1, le=MAX_SIDE)]
# OpenSpiel's game answers these for ours. A subclass may change the rules, but not the board, so
# only the first set is answered for it.
_OF_THE_BOARD = {
    *("num_players", "num_distinct_actions", "max_game_length", "utility_sum", "action_to_string"),
    *("observation_tensor_shape", "observation_tensor_size", "observation_tensor_layout"),
    "policy_tensor_shape",
}
_OF_THE_RULES = {
    *("get_type", "get_parameters", "max_chance_outcomes", "max_chance_nodes_in_history"),
    *("max_move_number", "max_history_length"),
}
_load = functools.lru_cache(maxsize=128)(pyspiel.load_game)


class ConnectFour:
    """Drop stones into columns; a line of `x_in_row` wins, or loses if `misere`."""

    @checked
    def __init__(
        self, *, columns: Side = 7, rows: Side = 6, x_in_row: Side = 4, misere: bool = False
    ) -> None:
        self.columns = columns
        self.rows = rows
        self.x_in_row = x_in_row
        self.misere = misere

    def new_initial_state(self) -> "ConnectFourState":
        """The empty board."""
        return ConnectFourState(self)

    def min_utility(self) -> float:
        return -1.0

    def max_utility(self) -> float:
        return 1.0

    def openspiel_spec(self) -> str | None:
        """The same game in OpenSpiel. A subclass may change the rules, so it has none."""
        return self._stock_spec() if type(self) is ConnectFour else None

    def _stock_spec(self) -> str:
        spec = f"connect_four(columns={self.columns},rows={self.rows},x_in_row={self.x_in_row})"
        return f"misere(game={spec})" if self.misere else spec

    def compiled_rules(self) -> ConnectFourRules | None:
        """What searches use in place of this game. A subclass is searched by its own methods."""
        if type(self) is not ConnectFour:
            return None
        return rules_for(self.columns, self.rows, self.x_in_row, misere=self.misere)

    def __getattr__(self, name: str) -> Any:
        if name in _OF_THE_BOARD or (name in _OF_THE_RULES and type(self) is ConnectFour):
            return getattr(_load(self._stock_spec()), name)
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def __repr__(self) -> str:
        return str(Spec("connect_four", vars(self)))


class ConnectFourState(CommonMethods):
    """An action is a column from 0. `stones` holds each player's cells in the bitboard layout."""

    game: ConnectFour
    _looking_for_moves = False

    def __init__(self, game: ConnectFour) -> None:
        self.game = game
        self.stones = (0, 0)
        self._turn = 0
        self._points = 1  # player 0's result: 0 for a loss, 1 for a draw and 2 for a win
        self._history: tuple[int, ...] = ()

    def current_player(self) -> int:
        return self._turn

    def is_terminal(self) -> bool:
        """A subclass that forbids some moves is drawn, like a full board, when none is left."""
        stock = type(self).legal_actions is ConnectFourState.legal_actions
        if stock or self._turn == OVER or self._looking_for_moves:
            return self._turn == OVER
        self._looking_for_moves = True  # The subclass's legal_actions may call is_terminal.
        try:
            return not len(self.legal_actions())
        finally:
            self._looking_for_moves = False

    def legal_actions(self, player: int | None = None) -> list[int]:
        if self._turn == OVER or player not in (None, self._turn):
            return []
        rows = self.game.rows
        top_row = (self.stones[0] | self.stones[1]) >> (rows - 1)
        columns = range(self.game.columns)
        return [column for column in columns if not top_row >> column * (rows + 1) & 1]

    def apply_action(self, action: int) -> None:
        game, player = self.game, self._turn
        column = operator.index(action)
        may_drop = player != OVER and 0 <= column < game.columns
        if not may_drop or (row := self.height(column)) == game.rows:
            raise IllegalMoveError(f"Action {action} is not one of {self.legal_actions()}.")
        stones = self.stones[player] | 1 << (column * (game.rows + 1) + row)
        self.stones = (self.stones[0], stones) if player else (stones, self.stones[1])
        self._history += (column,)
        self._turn = 1 - player
        if has_line(stones, game.rows, game.x_in_row):
            winner = 1 - player if game.misere else player
            self._turn = OVER
            self._points = 2 if winner == 0 else 0
        elif (self.stones[0] | self.stones[1]).bit_count() == game.columns * game.rows:
            self._turn = OVER

    def returns(self) -> list[float]:
        return [self._points - 1.0, 1.0 - self._points]

    def history(self) -> list[int]:
        return list(self._history)

    def action_to_string(self, *player_and_action: int, action: int | None = None) -> str:
        """The column from 1; given a player too, OpenSpiel's name of the move."""
        arguments = player_and_action if action is None else (*player_and_action, action)
        *player, column = arguments
        return f"{'xo'[player[0]]}{column}" if player else str(column + 1)

    def num_distinct_actions(self) -> int:
        return int(self.game.columns)

    def legal_actions_mask(self, player: int | None = None) -> list[int]:
        legal = self.legal_actions() if player in (None, self._turn) else []
        return [int(column in legal) for column in range(self.game.columns)]

    def observation_tensor(self, player: int | None = None) -> list[float]:
        """Three planes of rows from the bottom: each player's stones, and the empty cells."""
        columns, rows = self.game.columns, self.game.rows
        size = columns * (rows + 1)
        first, second = self.stones
        empty = ((1 << size) - 1) ^ first ^ second
        planes = first | second << size | empty << 2 * size
        packed = np.frombuffer(planes.to_bytes(3 * size // 8 + 1, "little"), np.uint8)
        bits = np.unpackbits(packed, count=3 * size, bitorder="little").reshape(
            3, columns, rows + 1
        )
        tensor: list[float] = bits[:, :, :rows].transpose(0, 2, 1).astype(float).ravel().tolist()
        return tensor

    def serialize(self) -> str:
        return "\n".join(map(str, self._history)) + "\n"

    def undo_action(self, player: int, action: int) -> None:
        if self._history[-1:] != (action,):
            raise IllegalMoveError(f"Action {action} was not the last.")
        cell = 1 << (action * (self.game.rows + 1) + self.height(action) - 1)
        self.stones = self.stones[0] & ~cell, self.stones[1] & ~cell
        self._turn = player
        self._points = 1
        self._history = self._history[:-1]

    def position_key(self) -> tuple[int, int]:
        return self.stones

    def height(self, column: int) -> int:
        """The number of stones in a column."""
        rows = self.game.rows
        filled = (self.stones[0] | self.stones[1]) >> column * (rows + 1)
        return (filled & ((1 << rows) - 1)).bit_length()

    def owner(self, column: int, row: int) -> int | None:
        """The player whose stone is in a cell. Row 0 is the lowest."""
        cell = 1 << (column * (self.game.rows + 1) + row)
        return next((player for player in (0, 1) if self.stones[player] & cell), None)

    def winning_cells(self) -> set[tuple[int, int]]:
        """The (column, row) of each stone in a completed line."""
        rows, length = self.game.rows, self.game.x_in_row
        cells = 0
        for stones in self.stones:
            for step in (1, rows, rows + 1, rows + 2):
                starts = line_starts(stones, step, length)
                for offset in range(length):
                    cells |= starts << offset * step
        return {divmod(bit, rows + 1) for bit in range(cells.bit_length()) if cells >> bit & 1}

    def __str__(self) -> str:
        marks = {0: "x", 1: "o", None: "."}
        return "".join(
            "".join(marks[self.owner(column, row)] for column in range(self.game.columns)) + "\n"
            for row in reversed(range(self.game.rows))
        )
