"""What searches ask of a game's rules, written once and compiled for each game.

A public method is a routine: it takes the position, the scratch and an integer, returns the turn,
and leaves all else in the scratch.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from plywise.core.errors import GameError, OutOfTimeError
from plywise.core.jit import Record, clock
from plywise.core.rng import WORD, below, draw_index
from plywise.games.protocol import CHANCE, MAX_LINE, OVER

from .methods import PARAMETERS, described, is_trusted, offered

MOST_DRAWS = 16
# The start of every scratch record. The three lists follow, at the game's own length.
SCRATCH_FIELDS = [
    ("rng", "u8", (1,)),
    ("deadline", "f8"),
    ("count", "i8"),  # of the moves listed
    ("value", "f8"),  # of a finished game, a roll-out or an evaluation
    ("least", "f8"),  # the bounds that hints put on the value
    ("most", "f8"),
    ("left", "i8"),  # the most moves that the game can still take, or UNKNOWN_LENGTH
    ("played", "i8"),  # the moves that a cursor has added to a tree
    ("depth", "i8"),  # the moves between a cursor's root and its position
    ("action", "i8"),  # the last that was drawn
    ("candidates", "i8", (MOST_DRAWS,)),
]
SCRATCH_LISTS = {"moves": "i8", "probabilities": "f8", "merits": "f8"}
SCRATCH = np.dtype(SCRATCH_FIELDS)
UNKNOWN_LENGTH = 30_000
SPARE_MOVES = 4096  # With this room, too many moves get an error that gives their limit.
_LISTING = {"list_moves", "list_promising", "rate_moves"}
# The routine that calls each optional method, and its argument.
ROUTINES = {
    "promising_moves": ("list_promising", 0),
    "move_merit": ("rate_moves", 0),
    "random_move": ("play_randomly", 1),
    "informed_move": ("play_informed", 1),
    "position_hash": ("hash_position", 0),
    **dict.fromkeys(["value_bounds", "moves_left"], ("bound", 0)),
    **{name: (name, 0) for name in ("random_rollout", "informed_rollout", "evaluate")},
}
_DRAWN = -1  # This stands in place of a count if the move was drawn without a list.
CLOCK_INTERVAL = 256  # moves of a roll-out between looks at the clock


class Answer(NamedTuple):
    """All that a routine gives, for checks and comparisons."""

    turn: int
    moves: list[int]
    probabilities: list[float]  # of chance's outcomes
    merits: list[float]
    value: float
    bounds: tuple[float, float]
    moves_left: int
    action: int


def answer_from(routine: str, turn: int, head: Any, lists: Any) -> Answer:
    """`head` has the scratch's fields, and `lists` has its lists."""
    count = head.count if routine in _LISTING and turn != OVER else 0
    return Answer(
        turn=turn,
        moves=lists.moves[:count].tolist(),
        probabilities=lists.probabilities[:count].tolist() if turn == CHANCE else [],
        merits=lists.merits[:count].tolist() if routine == "rate_moves" else [],
        value=float(head.value),
        bounds=(float(head.least), float(head.most)),
        moves_left=int(head.left),
        action=int(head.action),
    )


def _failure(method: Any, fault: str, trusted: bool) -> Callable[[], None]:
    """Compiled code can raise only a message that is known beforehand."""
    message = f"{getattr(method, '__name__', '') if trusted else described(method)} {fault}"

    def fail() -> None:
        raise GameError(message)

    return fail


def _even(now: Record, action: int) -> float:
    return 1.0


def _unbounded(now: Record) -> tuple[float, float]:
    return 0.0, 1.0


def _unknown_length(now: Record) -> int:
    return UNKNOWN_LENGTH


class Steps:
    """`always_lists` is for rules whose `legal` changes the position, and so must be called."""

    def __init__(self, rules: Any, always_lists: bool = False) -> None:
        self.always_lists = always_lists
        self._after_move = self._list_now if always_lists else self._list_later
        self.rules, self.branching = rules, rules.branching
        self.offers = {name: method for name in PARAMETERS if (method := offered(rules, name))}
        own = self.offers.get
        self.chance_odds = own("chance_odds", _even)
        self.promising_moves = own("promising_moves", rules.legal)
        self.value_bounds = own("value_bounds", _unbounded)
        self.moves_left = own("moves_left", _unknown_length)
        self.stuck_wins = bool(getattr(rules, "stuck_player_wins", False))
        self.never_stuck = bool(getattr(rules, "always_has_a_move", False))
        # Each way to put a move in the scratch falls back on the next.
        self._uniform_choice = self._quick_choice if own("random_move") else self._listed_choice
        self._unadvised = self._promising_choice if own("promising_moves") else self._uniform_choice
        self._informed_choice = self._advised_choice if own("informed_move") else self._unadvised

        def failure(name: str, fault: str) -> Callable[[], None]:
            return _failure(own(name), fault, is_trusted(rules))

        count = f"must return the number of moves, from 0 to branching = {self.branching}."
        self._bad_turn = failure("play", "must set now.turn to 0, 1, CHANCE or OVER.")
        self._bad_value = failure("play", "ended the game with now.value outside 0 to 1.")
        self._bad_count = failure("legal", count)
        self._bad_hint = failure("promising_moves", count)
        self._bad_weights = failure("chance_odds", "must give weights of 0 or more, and not all 0.")
        self._bad_bounds = failure("value_bounds", "must give two values in order, from 0 to 1.")
        result = "must return player 0's result, from 0 to 1."
        self._bad_random = failure("random_rollout", result)
        self._bad_informed = failure("informed_rollout", result)
        self._bad_merit = failure("move_merit", "must return a number from 0 to 1.")
        self._bad_guess = failure("evaluate", result)

    def advance(self, now: Record, scratch: Record, action: int) -> int:
        """Play a move. Whether the next player has one is not known until `list_moves`."""
        self.rules.play(now, action)
        if now.turn == OVER:
            if not 0 <= now.value <= 1:
                self._bad_value()
        elif not CHANCE <= now.turn <= 1:
            self._bad_turn()
        return self._after_move(now, scratch)

    def _list_now(self, now: Record, scratch: Record) -> int:
        return self.list_moves(now, scratch, 0)

    def _list_later(self, now: Record, scratch: Record) -> int:
        return int(now.turn)

    def list_moves(self, now: Record, scratch: Record, _: int) -> int:
        """List the legal moves, with probabilities if they are chance's, or give the result."""
        if now.turn != OVER:
            count = scratch.count = self._legal(now, scratch)
            if not 0 <= count <= self.branching:
                self._bad_count()
            if now.turn == CHANCE:
                self._weigh_outcomes(now, scratch)
            elif count == 0:
                winner = now.turn if self.stuck_wins else 1 - now.turn
                now.turn, now.value = OVER, 1.0 if winner == 0 else 0.0
        scratch.value = now.value
        return int(now.turn)

    def _legal(self, now: Record, scratch: Record) -> Any:
        """Each player gets a call of its own, in which what depends on the turn is a constant."""
        if now.turn == 0:
            now.turn = 0  # This keeps the compiler from merging the calls again.
            return self.rules.legal(now, scratch.moves)
        if now.turn == 1:
            now.turn = 1
            return self.rules.legal(now, scratch.moves)
        return self.rules.legal(now, scratch.moves)

    def _weigh_outcomes(self, now: Record, scratch: Record) -> None:
        if scratch.count == 0:
            raise GameError("Chance is to move, but legal() gives it no outcome.")
        total = 0.0
        for index in range(scratch.count):
            weight = scratch.probabilities[index] = self.chance_odds(now, int(scratch.moves[index]))
            total += weight if weight >= 0 else np.nan  # NaN fails the test below.
        if not 0 < total < np.inf:
            self._bad_weights()
        for index in range(scratch.count):
            scratch.probabilities[index] /= total

    def list_promising(self, now: Record, scratch: Record, _: int) -> int:
        """As `list_moves`, but list only the promising moves."""
        if now.turn >= 0:
            count = scratch.count = self.promising_moves(now, scratch.moves)
            if not 0 <= count <= self.branching:
                self._bad_hint()
            if count:
                return int(now.turn)
        return self.list_moves(now, scratch, 0)

    def rate_moves(self, now: Record, scratch: Record, _: int) -> int:
        """Give each of a player's listed moves its merit."""
        for index in range(scratch.count):
            merit = scratch.merits[index] = self.rules.move_merit(now, int(scratch.moves[index]))
            if not 0 <= merit <= 1:
                self._bad_merit()
        return int(now.turn)

    def bound(self, now: Record, scratch: Record, _: int) -> int:
        scratch.least, scratch.most = self.value_bounds(now)
        scratch.left = self.moves_left(now)
        if not 0 <= scratch.least <= scratch.most <= 1:
            self._bad_bounds()
        return int(now.turn)

    def hash_position(self, now: Record, scratch: Record, _: int) -> int:
        """Returns the game's own hash."""
        return int(np.int64(np.uint64(self.rules.position_hash(now) & WORD)))

    def is_legal(self, now: Record, scratch: Record, action: int) -> int:
        """Returns 1 if the action is legal, for a twin that can tell without listing the moves."""
        return int(now.turn != OVER and self.rules.allows_action(now, action))

    def _listed_choice(self, now: Record, scratch: Record) -> None:
        """Put a move in the scratch, unless it turns out that the game is over."""
        if self.list_moves(now, scratch, 0) != OVER:
            _draw(now, scratch)

    def _quick_choice(self, now: Record, scratch: Record) -> None:
        action = self.rules.random_move(now, scratch.rng) if now.turn != CHANCE else None
        if action is not None:
            scratch.action = action
        else:
            self._listed_choice(now, scratch)

    def _promising_choice(self, now: Record, scratch: Record) -> None:
        if self.list_promising(now, scratch, 0) != OVER:
            _draw(now, scratch)

    def _advised_choice(self, now: Record, scratch: Record) -> None:
        action = self.rules.informed_move(now, scratch.rng) if now.turn != CHANCE else None
        if action is not None:
            scratch.action, scratch.count = action, 1
        else:
            self._unadvised(now, scratch)

    def propose(self, now: Record, scratch: Record, draws: int) -> int:
        """Put so many independent draws in the scratch, as candidates for a roll-out's move."""
        return self._propose(now, scratch, draws, self._uniform_choice)

    def propose_informed(self, now: Record, scratch: Record, draws: int) -> int:
        """As `propose`, but among the moves that the game's hints leave."""
        return self._propose(now, scratch, draws, self._informed_choice)

    def _propose(self, now: Record, scratch: Record, draws: int, choose: Any) -> int:
        scratch.count = _DRAWN
        choose(now, scratch)
        if now.turn == OVER:
            return OVER
        has_no_choice = now.turn == CHANCE or 0 <= scratch.count <= 1
        if has_no_choice or draws == 1:
            draws = 1
        elif scratch.count == _DRAWN:
            for index in range(1, draws):
                scratch.candidates[index] = scratch.action
                self._uniform_choice(now, scratch)
        else:
            for index in range(1, draws):
                scratch.candidates[index] = scratch.moves[below(scratch.rng, scratch.count)]
        scratch.candidates[0], scratch.count = scratch.action, draws
        return int(now.turn)

    def _play_out(self, now: Record, scratch: Record, moves: int, choose: Any) -> int:
        for played in range(1, moves + 1):
            choose(now, scratch)
            if now.turn == OVER or self.advance(now, scratch, scratch.action) == OVER:
                scratch.value = now.value
                return OVER
            if played % CLOCK_INTERVAL == 0 and clock() > scratch.deadline:
                raise OutOfTimeError
        scratch.value = 0.5
        return int(now.turn)

    def play_randomly(self, now: Record, scratch: Record, moves: int) -> int:
        """Make up to `moves` uniform moves, or for 0 finish the game."""
        return self._play_out(now, scratch, moves or MAX_LINE, self._uniform_choice)

    def play_informed(self, now: Record, scratch: Record, moves: int) -> int:
        return self._play_out(now, scratch, moves or MAX_LINE, self._informed_choice)

    def random_rollout(self, now: Record, scratch: Record, _: int) -> int:
        scratch.value = self.rules.random_rollout(now, scratch.rng)
        if not 0 <= scratch.value <= 1:
            self._bad_random()
        return OVER

    def informed_rollout(self, now: Record, scratch: Record, _: int) -> int:
        scratch.value = self.rules.informed_rollout(now, scratch.rng)
        if not 0 <= scratch.value <= 1:
            self._bad_informed()
        return OVER

    def evaluate(self, now: Record, scratch: Record, moves: int) -> int:
        """The game's own guess, after `moves` uniform moves and any turns of chance."""
        self._play_out(now, scratch, moves, self._uniform_choice)
        for _ in range(MAX_LINE):
            # Listing the moves can cost more than the guess, so it is left out where it can be.
            surely_goes_on = now.turn >= 0 and self.never_stuck
            if surely_goes_on or self.list_moves(now, scratch, 0) != CHANCE:
                break
            self._play_out(now, scratch, 1, self._uniform_choice)
        if now.turn != OVER:
            scratch.value = self.rules.evaluate(now)
            if not 0 <= scratch.value <= 1:
                self._bad_guess()
        return int(now.turn)


def _draw(now: Record, scratch: Record) -> None:
    """Choose among the listed moves."""
    if now.turn == CHANCE:
        index = draw_index(scratch.rng, scratch.probabilities, scratch.count)
    else:
        index = below(scratch.rng, scratch.count)
    scratch.action = int(scratch.moves[index])
