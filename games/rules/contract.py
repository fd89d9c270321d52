"""The contract of a game that is written as a position and its moves."""

from collections.abc import Collection, Mapping
from typing import Any

from plywise.core import rng as dice
from plywise.core.jit import Ints, Record
from plywise.core.specs import Spec

from .checks import check_rules
from .state import RulesState, initial_state


class Rules:
    """A game whose methods are plain Python, and run compiled in every agent if they can.

    Define `branching`, `start`, `legal` and `play`. What is on `self` is constant,
    and methods may call each other and plain functions. `now` is the position: it has the fields
    that `start` gives, and `turn` and `value`. These methods are optional:

    - `chance_odds(now, action)`: the weight of an outcome, where they are not equally likely;
    - `move_name(now, action)`, `picture(now)` and `cells(now)`, which run as ordinary Python;
    - `random_move(now, rng)` and `random_rollout(now, rng)`: uniform play, only quicker;
    - the hints `promising_moves(now, moves)`, `informed_move(now, rng)`,
      `informed_rollout(now, rng)`, `move_merit(now, action)`, `value_bounds(now)` and
      `moves_left(now)`;
    - `evaluate(now)`: a guess at player 0's result, for `evaluator=game`;
    - `position_hash(now)`: a quicker or coarser hash than that of all the fields.
    """

    branching: int
    """The most legal moves in any position."""

    check_bounds: bool = True
    """Whether an index off an array is an error. Without the check, it corrupts memory."""

    bookkeeping: Collection[str] = ()
    """Fields that a trained network is not to see. It passes over hashes and logs by itself."""

    def start(self) -> Mapping[str, Any]:
        """The first position's fields. Numbers, and arrays or lists of a fixed shape, compile."""
        raise NotImplementedError

    def legal(self, now: Record, moves: Ints) -> int:
        """Write the legal actions into `moves`, and return their number. With none, one loses."""
        raise NotImplementedError

    def play(self, now: Record, action: int) -> None:
        """Make a move, and set `now.turn` to 0, 1, CHANCE or OVER.

        With OVER, set `now.value` to player 0's result, from 0 to 1. It starts as a draw.
        """
        raise NotImplementedError

    @staticmethod
    def below(rng: Any, bound: int) -> int:
        """A uniform integer from 0 to `bound` - 1, in the methods that get an `rng`."""
        return int(dice.below(rng, bound))

    def new_initial_state(self) -> RulesState:
        """The first position. The first call compiles the rules."""
        return initial_state(self)

    def check_rules(self, games: int, max_moves: int, seed: int) -> None:
        """The part of `check_game` that is about compiled rules."""
        check_rules(self, games, max_moves, seed)

    def min_utility(self) -> float:
        return -1.0

    def max_utility(self) -> float:
        return 1.0

    def __repr__(self) -> str:
        plain = {k: v for k, v in vars(self).items() if isinstance(v, int | float | str)}
        return str(Spec(type(self).__name__, plain))
