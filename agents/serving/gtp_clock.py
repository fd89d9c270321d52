"""GTP's time control: main time, and then periods in which to play a number of stones."""

from dataclasses import dataclass

_LAG = 0.05  # seconds kept back from each move, for the answer to reach the controller
_LEAST = 0.005


@dataclass
class GTPClock:
    """One colour's clock. `stones_left` is 0 during the main time."""

    period: float
    stones: int
    left: float
    stones_left: int = 0

    def share(self, moves_to_come: int) -> float:
        """The seconds to think about the next move."""
        if self.stones_left:
            seconds = self.left / self.stones_left
        else:
            seconds = self.left / moves_to_come + (self.period / self.stones if self.stones else 0)
        return max(0.9 * seconds - min(_LAG, seconds / 2), _LEAST)

    def spend(self, seconds: float) -> None:
        """Keep count, since a controller need not send `time_left`."""
        self.left -= seconds
        if not self.stones_left and self.left <= 0 and self.stones:
            self.left, self.stones_left = self.left + self.period, self.stones
        if self.stones_left == 1 and self.stones:
            self.left, self.stones_left = self.period, self.stones
        elif self.stones_left > 1:
            self.stones_left -= 1
