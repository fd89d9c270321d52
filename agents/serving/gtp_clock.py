"""GTP's time control: main time, and then periods in which to play a number of stones."""

from dataclasses import dataclass

_LAG = 0.05  # seconds kept back from each move, for the answer to reach the controller
_SHARE_USED = 0.9  # of the time that a move could have
_LEAST_SECONDS = 0.005


@dataclass
class GTPClock:
    """One colour's clock. `stones_left` is 0 during the main time."""

    period: float  # seconds
    stones: int  # the moves to make in each period, or 0 if there are no periods
    left: float  # seconds
    stones_left: int = 0

    def share(self, moves_to_come: int) -> float:
        """The seconds to think about the next move."""
        if self.stones_left:
            seconds = self.left / self.stones_left
        else:
            seconds = self.left / moves_to_come
            if self.stones:
                seconds += self.period / self.stones
        lag = min(_LAG, seconds / 2)
        return max(_SHARE_USED * seconds - lag, _LEAST_SECONDS)

    def spend(self, seconds: float) -> None:
        """Keep count, since a controller need not send `time_left`."""
        self.left -= seconds
        main_time_is_over = not self.stones_left and self.left <= 0
        if main_time_is_over and self.stones:
            self.left += self.period
            self.stones_left = self.stones
        completes_period = self.stones_left == 1
        if completes_period and self.stones:
            self.left = self.period
            self.stones_left = self.stones
        elif self.stones_left > 1:
            self.stones_left -= 1
