"""Connect Four in bitboards of one word. `rules.py` describes the fields."""

from typing import Any

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros
from plywise.games.library.common.bits import without_lowest
from plywise.games.library.common.branchless import append_if
from plywise.games.protocol import OVER
from plywise.games.rules.state import RulesState, state_with

from .base import ConnectFourRules
from .runs import has_line, line_gaps

MAX_BITS = 63
_COLUMN_BITS = 8  # While moves are sorted, each has its merit above so many bits for its column.


class OneWordRules(ConnectFourRules):
    def __init__(self, columns: int, rows: int, length: int, *, misere: bool) -> None:
        super().__init__(columns, rows, length, misere=misere)
        self.bottom = sum(1 << column * (rows + 1) for column in range(columns))
        self.all_cells = self.bottom * ((1 << rows) - 1)
        # These are the upper cells when each column is cut into pairs from its top.
        self.tops = self.bottom * sum(1 << row for row in range(rows - 1, -1, -2))

    def start(self) -> dict[str, Any]:
        return {"own": 0, "filled": 0}

    def state_of(self, stones: tuple[int, int], turn: int, history: list[int]) -> RulesState:
        fields = {"turn": turn, "own": stones[turn], "filled": stones[0] | stones[1]}
        return state_with(self, fields, history)

    def column(self, column: int) -> int:
        """The cells of a column."""
        return ((1 << self.rows) - 1) << (column * (self.rows + 1))

    def playable(self, filled: int) -> int:
        """The lowest empty cell of each column, to which the sum carries the bottom bit."""
        return (filled + self.bottom) & self.all_cells

    def legal(self, now: Record, moves: Ints) -> int:
        playable = self.playable(now.filled)
        count = 0
        for column in range(self.columns):
            count = append_if(moves, count, column, (playable & self.column(column)) != 0)
        return count

    def play(self, now: Record, action: int) -> None:
        cell = self.playable(now.filled) & self.column(action)
        stones = now.own | cell
        now.filled |= cell
        now.own = stones ^ now.filled
        if has_line(stones, self.rows, self.length):
            self.end_with_line(now)
        else:
            now.turn = OVER if now.filled == self.all_cells else 1 - now.turn

    def random_rollout(self, now: Record, rng: Any) -> float:
        player, stones, filled = now.turn, now.own, now.filled
        while filled != self.all_cells:
            cell = self.playable(filled) & self.column(self.below(rng, self.columns))
            if cell:
                stones |= cell
                filled |= cell
                if has_line(stones, self.rows, self.length):
                    return self.value_of_line(player)
                player = 1 - player
                stones ^= filled
        return 0.5

    # Hints: forced moves, losing moves and the follow-up.

    def position_hash(self, now: Record) -> int:
        """No two positions have the same sum."""
        return int(now.own + now.filled)

    def moves_left(self, now: Record) -> int:
        return count_bits(self.all_cells ^ now.filled)

    def threats(self, stones: int) -> int:
        """The cells, empty or not, where one more stone would complete a line."""
        rows, length = self.rows, self.length
        straight = line_gaps(stones, 1, length) | line_gaps(stones, rows + 1, length)
        slanted = line_gaps(stones, rows, length) | line_gaps(stones, rows + 2, length)
        return (straight | slanted) & self.all_cells

    def sound_cells(self, filled: int, own_threats: int, their_threats: int) -> int:
        """The cells that win, or else those that block, or else those that do not lose at once."""
        playable = self.playable(filled)
        if self.misere:
            sound = playable & ~own_threats
        elif playable & own_threats:
            sound = playable & own_threats
        elif playable & their_threats:
            sound = playable & their_threats
        else:
            sound = playable & ~(their_threats >> 1)
        return sound if sound else playable

    def promising_moves(self, now: Record, moves: Ints) -> int:
        """The sound moves in order of merit, and among equals from the centre outwards."""
        stones, filled = now.own, now.filled
        own_threats = self.threats(stones)
        sound = self.sound_cells(filled, own_threats, self.threats(stones ^ filled))
        count = 0
        for rank in range(self.columns):
            column = self.from_centre(rank)
            cell = sound & self.column(column)
            if not cell:
                continue
            merit = 0
            has_choice = cell != sound
            if has_choice and not self.misere:
                # Making threats is good; giving one up by playing just below it is not.
                merit = count_bits(self.threats(stones | cell) & ~filled)
                if not own_threats & (cell << 1):
                    merit += 2
            _insert_by_merit(moves, count, column, merit)
            count += 1
        for place in range(count):
            moves[place] &= (1 << _COLUMN_BITS) - 1
        return count

    def value_bounds(self, now: Record) -> tuple[float, float]:
        most = self.most_against_follow_up(now.own, now.filled, self.threats(now.own ^ now.filled))
        return (1 - most, 1.0) if now.turn else (0.0, most)

    def most_against_follow_up(self, stones: int, filled: int, threats: int) -> float:
        """The mover's best result if the opponent, who has `threats`, always answers on top.

        This is Allis's Claimeven, and takes an even number of empty cells. Columns with an odd
        number pair up with each other, and their lowest empty cells are counted as the mover's.
        """
        if self.misere:
            return 1.0
        empty = self.all_cells ^ filled
        claimed = self.tops  # the cells that the opponent gets
        if count_bits(empty) % 2:
            # The opponent needs what Allis calls an odd threat. The cells above it are never
            # reached, and the number of the others is even.
            odd_threats = threats & empty & ~self.tops & ~self.playable(filled)
            if not odd_threats:
                return 1.0
            place = trailing_zeros(odd_threats)
            column = self.column(place // (self.rows + 1))
            above = column & (-2 << place)
            empty &= ~above
            claimed ^= column
        claimed &= empty & ~self.playable(filled)
        # The game ends at a threat that the opponent claims, so the mover gets no cell above it.
        out_of_reach = threats & claimed
        if out_of_reach:
            for _ in range(self.rows - 1):
                out_of_reach |= (out_of_reach << 1) & self.all_cells
        if has_line(stones | (empty & ~claimed & ~out_of_reach), self.rows, self.length):
            return 1.0
        theirs = stones ^ filled
        return 0.0 if has_line(theirs | claimed, self.rows, self.length) else 0.5

    def informed_rollout(self, now: Record, rng: Any) -> float:
        """Play sound moves, and stop as soon as the follow-up decides the game."""
        player, stones, filled = now.turn, now.own, now.filled
        own_threats, their_threats = self.threats(stones), self.threats(stones ^ filled)
        while filled != self.all_cells:
            sound = self.sound_cells(filled, own_threats, their_threats)
            if sound & own_threats:
                return self.value_of_line(player)
            is_threatened = (their_threats & ~filled) != 0
            if is_threatened and self.most_against_follow_up(stones, filled, their_threats) == 0:
                return self.value_of_line(1 - player)
            keeping_threats = sound & ~(own_threats >> 1)
            cell = self.any_of(keeping_threats or sound, rng)
            stones |= cell
            filled |= cell
            player = 1 - player
            own_threats, their_threats = their_threats, self.threats(stones)
            stones ^= filled
        return 0.5

    def any_of(self, cells: int, rng: Any) -> int:
        """One of `cells`, which are all in different columns, drawn uniformly."""
        skipped = self.below(rng, count_bits(cells))
        # A loop of a fixed length compiles to no branches.
        for index in range(self.columns - 1):
            if index < skipped:
                cells = without_lowest(cells)
        return cells & -cells


def _insert_by_merit(moves: Ints, count: int, column: int, merit: int) -> None:
    """Put a column and its merit among `count` sorted ones, after all that are as good."""
    place = count
    while place and moves[place - 1] >> _COLUMN_BITS < merit:
        moves[place] = moves[place - 1]
        place -= 1
    moves[place] = merit << _COLUMN_BITS | column
