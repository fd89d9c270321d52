"""Othello. An action is the cell `8 * row + column` from the top left, or 64 to pass.

Each field is a bitboard, with the same numbers for its bits:

- `own` has the discs of the player to move, and `other` has the opponent's.
- `mobility` has the cells where the player to move may put a disc.
"""

from typing import Any

from plywise.core.jit import Ints, Record, count_bits
from plywise.games.library.common.bits import list_bits, random_bit
from plywise.games.library.common.eight_by_eight import neighbours
from plywise.games.library.common.fitted import Fitted
from plywise.games.library.common.heuristics import guess, logistic, result_of
from plywise.games.protocol import OVER, for_player

from .bitboards import CORNERS, INNER, after, mobility
from .hints import WEIGHTS, both_features, log_odds, risky, stable_discs, stage_of

PASS = 64
_D4, _E4, _D5, _E5 = 27, 28, 35, 36


class Othello(Fitted):
    branching = 60
    weights = WEIGHTS

    def start(self) -> dict[str, Any]:
        black = 1 << _E4 | 1 << _D5
        white = 1 << _D4 | 1 << _E5
        return {"own": black, "other": white, "mobility": mobility(black, white)}

    def legal(self, now: Record, moves: Ints) -> int:
        if not now.mobility:
            moves[0] = PASS
            return 1
        return list_bits(now.mobility, moves, count=0, first=0)

    def play(self, now: Record, action: int) -> None:
        own, other = (now.other, now.own) if action == PASS else after(now.own, now.other, action)
        now.own, now.other = own, other
        now.mobility = mobility(own, other)
        now.turn = 1 - now.turn
        if not now.mobility and not mobility(other, own):
            now.value = for_player(result_of(count_bits(own) - count_bits(other)), now.turn)
            now.turn = OVER

    def random_move(self, now: Record, rng: Any) -> Any:
        return random_bit(now.mobility, rng) if now.mobility else PASS

    # Hints.

    def moves_left(self, now: Record) -> int:
        return 2 * count_bits(~(now.own | now.other))  # Each disc may follow a pass.

    def informed_move(self, now: Record, rng: Any) -> Any:
        """Take a corner, and keep away from the empty ones, above all on their diagonals."""
        danger = risky(~(now.own | now.other)) & ~neighbours(stable_discs(now.own))
        legal = now.mobility
        cells = (legal & CORNERS) or (legal & ~danger) or (legal & ~(danger & INNER))
        return random_bit(cells, rng) if cells else self.random_move(now, rng)

    def viewer(self, now: Record) -> int:
        """The player who puts the next disc, which is the opponent if the mover must pass."""
        return int(now.turn if now.mobility else 1 - now.turn)

    def viewed_discs(self, now: Record) -> tuple[int, int]:
        """The viewer's discs, and the other player's."""
        return (now.own, now.other) if now.mobility else (now.other, now.own)

    def features(self, now: Record) -> Any:
        own, other = self.viewed_discs(now)
        return both_features(own, other)

    def stage(self, now: Record) -> float:
        return stage_of(now.own | now.other)

    def lead(self, now: Record) -> float:
        own, other = self.viewed_discs(now)
        return log_odds(self.weights, own, other)

    def evaluate(self, now: Record) -> float:
        return guess(self.viewer(now), self.lead(now))

    def move_merit(self, now: Record, action: int) -> float:
        """A move is rated by how much it changes the mover's log-odds."""
        if action == PASS:
            return 0.5
        theirs, ours = after(now.own, now.other, action)
        lead_before = log_odds(self.weights, now.own, now.other)
        lead_after = -log_odds(self.weights, theirs, ours)
        return logistic(lead_after - lead_before)


def twin(parameters: dict[str, Any]) -> Othello | None:
    return None if parameters else Othello()
