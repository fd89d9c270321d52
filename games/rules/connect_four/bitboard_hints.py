"""What Connect Four's rules imply, on a bitboard: forced moves, losing moves and the follow-up."""

from plywise.core.jit import count_bits
from plywise.core.rng import below
from plywise.games.boards.board import TURN
from plywise.games.boards.hints import HintedBoard, from_centre

from .bitboard import FILLED, MOVER, Bitboard, has_line, line_gaps, points_for_line


class HintedBitboard(HintedBoard, Bitboard):
    def advance(self, action: int) -> int:
        return self._drop(action)

    def key(self) -> int:
        return int(self.now[MOVER] + self.now[FILLED])

    def remaining(self) -> int:
        return count_bits(self.cells ^ self.now[FILLED])

    def unplayed(self) -> int:
        last_mover = self.now[MOVER] ^ self.now[FILLED]
        return 0 if has_line(last_mover, self.rows, self.length) else self.remaining()

    def _threats(self, stones: int) -> int:
        """The cells, empty or not, where one more stone would complete a line."""
        rows, length = self.rows, self.length
        upright = line_gaps(stones, 1, length) | line_gaps(stones, rows + 1, length)
        slanted = line_gaps(stones, rows, length) | line_gaps(stones, rows + 2, length)
        return (upright | slanted) & self.cells

    def _sound_cells(self, filled: int, own: int, theirs: int) -> int:
        """Given both sides' threats: a win, a forced block, or what does not lose at once."""
        playable = self._playable(filled)
        if self.misere:
            sound = playable & ~own
        elif playable & own:
            sound = playable & own
        elif playable & theirs:
            sound = playable & theirs
        else:
            sound = playable & ~(theirs >> 1)
        return sound if sound else playable

    def legal(self) -> int:
        stones, filled = self.now[MOVER], self.now[FILLED]
        own = self._threats(stones)
        sound = self._sound_cells(filled, own, self._threats(stones ^ filled))
        count = 0
        for rank in range(self.columns):
            column = from_centre(rank, self.columns)
            cell = sound & self._column(column)
            if not cell:
                continue
            merit = 0
            if cell != sound and not self.misere:
                # Making threats is good; giving one up by playing just below it is not.
                threats = self._threats(stones | cell) & ~filled
                merit = count_bits(threats) + 2 * (not own & cell << 1)
            entry, place = merit << 8 | column, count
            while place and self.moves[place - 1] >> 8 < merit:
                self.moves[place] = self.moves[place - 1]
                place -= 1
            self.moves[place] = entry
            count += 1
        for place in range(count):
            self.moves[place] &= 255
        return count

    def sure_points(self) -> tuple[int, int]:
        most = self._most_against_follow_up(self.now[MOVER], self.now[FILLED])
        return (2 - most, 2) if self.now[TURN] else (0, most)

    def _most_against_follow_up(self, stones: int, filled: int) -> int:
        """The mover's best points if the opponent always answers on top (Allis's Claimeven).

        That takes an even number of empty cells. Columns with an odd number pair up with each
        other, and their lowest empty cells are counted as the mover's.
        """
        empty = self.cells ^ filled
        if self.misere or count_bits(empty) % 2:
            return 2
        claimed = empty & self.tops & ~self._playable(filled)
        theirs = stones ^ filled
        beyond = self._threats(theirs) & claimed  # the game ends before these are passed
        for _ in range(self.rows - 1 if beyond else 0):
            beyond |= beyond << 1 & self.cells
        if has_line(stones | (empty & ~claimed & ~beyond), self.rows, self.length):
            return 2
        return 0 if has_line(theirs | claimed, self.rows, self.length) else 1

    def _random_cell(self, candidates: int) -> int:
        """Often there are few candidates here, so count them off and draw no misses."""
        skipped = below(self.rng, count_bits(candidates))
        for column in range(self.columns - 1):
            candidates &= candidates - (column < skipped)
        return candidates & -candidates

    def rollout(self) -> float:
        if self.misere:
            return self._random_rollout()
        player, stones, filled = self.now[TURN], self.now[MOVER], self.now[FILLED]
        own, theirs = self._threats(stones), self._threats(stones ^ filled)
        while filled != self.cells:
            sound = self._sound_cells(filled, own, theirs)
            if sound & own:
                return 0.5 * points_for_line(player, self.misere)
            patient = sound & ~(own >> 1)
            cell = self._random_cell(patient if patient else sound)
            stones, filled = stones | cell, filled | cell
            player, own, theirs, stones = 1 - player, theirs, self._threats(stones), stones ^ filled
        return 0.5
