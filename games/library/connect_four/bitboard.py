"""Connect Four in one word per player, for boards with columns × (rows + 1) ≤ 63."""

from typing import Any

from plywise.core.jit import Ints, Record, count_bits, trailing_zeros
from plywise.games.protocol import OVER
from plywise.games.rules.state import RulesState, state_with

from .shape import Shape, has_line, line_gaps


class Bitboard(Shape):
    def __init__(self, columns: int, rows: int, length: int, misere: bool) -> None:
        super().__init__(columns, rows, length, misere)
        self.bottom = sum(1 << column * (rows + 1) for column in range(columns))
        self.all_cells = self.bottom * ((1 << rows) - 1)
        self.tops = self.bottom * sum(1 << row for row in range(rows - 1, -1, -2))  # every second

    def start(self) -> dict[str, Any]:
        return {"own": 0, "filled": 0}  # the stones of the player to move, and all stones

    def state_of(self, stones: tuple[int, int], turn: int, history: list[int]) -> RulesState:
        fields = {"turn": turn, "own": stones[turn], "filled": stones[0] | stones[1]}
        return state_with(self, fields, history)

    def column(self, column: int) -> int:
        return ((1 << self.rows) - 1) << (column * (self.rows + 1))

    def playable(self, filled: int) -> int:
        return (filled + self.bottom) & self.all_cells

    def legal(self, now: Record, moves: Ints) -> int:
        playable, count = self.playable(now.filled), 0
        for column in range(self.columns):
            moves[count] = column
            count += (playable & self.column(column)) != 0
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
                stones, filled = stones | cell, filled | cell
                if has_line(stones, self.rows, self.length):
                    return self.value_of_line(player)
                player, stones = 1 - player, stones ^ filled
        return 0.5

    # Hints: forced moves, losing moves and the follow-up.

    def position_hash(self, now: Record) -> int:
        return int(now.own + now.filled)

    def moves_left(self, now: Record) -> int:
        return count_bits(self.all_cells ^ now.filled)

    def threats(self, stones: int) -> int:
        """The cells, empty or not, where one more stone would complete a line."""
        rows, length = self.rows, self.length
        upright = line_gaps(stones, 1, length) | line_gaps(stones, rows + 1, length)
        slanted = line_gaps(stones, rows, length) | line_gaps(stones, rows + 2, length)
        return (upright | slanted) & self.all_cells

    def sound_cells(self, filled: int, own: int, theirs: int) -> int:
        """Given both sides' threats: a win, a forced block, or what does not lose at once."""
        playable = self.playable(filled)
        if self.misere:
            sound = playable & ~own
        elif playable & own:
            sound = playable & own
        elif playable & theirs:
            sound = playable & theirs
        else:
            sound = playable & ~(theirs >> 1)
        return sound if sound else playable

    def promising_moves(self, now: Record, moves: Ints) -> int:
        stones, filled = now.own, now.filled
        own = self.threats(stones)
        sound, count = self.sound_cells(filled, own, self.threats(stones ^ filled)), 0
        for rank in range(self.columns):
            column = self.from_centre(rank)
            cell = sound & self.column(column)
            if not cell:
                continue
            merit = 0
            if cell != sound and not self.misere:
                # Making threats is good; giving one up by playing just below it is not.
                threats = self.threats(stones | cell) & ~filled
                merit = count_bits(threats) + 2 * (not own & cell << 1)
            place = count
            while place and moves[place - 1] >> 8 < merit:
                moves[place] = moves[place - 1]
                place -= 1
            moves[place] = merit << 8 | column
            count += 1
        for place in range(count):
            moves[place] &= 255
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
        empty, claimed = self.all_cells ^ filled, self.tops
        if count_bits(empty) % 2:
            # His odd threat: the cells above it are never reached, and the rest are even.
            odd = threats & empty & ~self.tops & ~self.playable(filled)
            if not odd:
                return 1.0
            column = self.column(trailing_zeros(odd) // (self.rows + 1))
            empty, claimed = empty & ~(column & -2 << trailing_zeros(odd)), claimed ^ column
        claimed &= empty & ~self.playable(filled)
        beyond = threats & claimed  # the game ends before these are passed
        for _ in range(self.rows - 1 if beyond else 0):
            beyond |= beyond << 1 & self.all_cells
        if has_line(stones | (empty & ~claimed & ~beyond), self.rows, self.length):
            return 1.0
        return 0.0 if has_line(stones ^ filled | claimed, self.rows, self.length) else 0.5

    def informed_rollout(self, now: Record, rng: Any) -> float:
        player, stones, filled = now.turn, now.own, now.filled
        own, theirs = self.threats(stones), self.threats(stones ^ filled)
        while filled != self.all_cells:
            sound = self.sound_cells(filled, own, theirs)
            if sound & own:
                return self.value_of_line(player)
            if theirs & ~filled and self.most_against_follow_up(stones, filled, theirs) == 0:
                return self.value_of_line(1 - player)
            candidates = sound & ~(own >> 1) or sound  # rather keep one's own threats
            skipped = self.below(rng, count_bits(candidates))
            for column in range(self.columns - 1):
                candidates &= candidates - (column < skipped)
            cell = candidates & -candidates
            stones, filled = stones | cell, filled | cell
            player, own, theirs, stones = 1 - player, theirs, self.threats(stones), stones ^ filled
        return 0.5
