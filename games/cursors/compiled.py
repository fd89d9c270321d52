"""The one cursor of all compiled games. It calls them by address, so a search compiles once."""

from typing import Any, NamedTuple

import numpy as np

from plywise.core.errors import GameError, OutOfTimeError
from plywise.core.jit import Compiled, Floats, Ints, Records, call_at, clock
from plywise.core.rng import mix
from plywise.games.protocol import MAX_LINE, OVER
from plywise.games.rules.loading import runner_of
from plywise.games.rules.steps import CLOCK_INTERVAL, UNKNOWN_LENGTH

SLOTS = 64  # positions that a cursor can save
_ROOT_SLOT = 0


class _Addresses(NamedTuple):
    """The addresses of routines in `rules.steps`. Those that are not in use are 0."""

    advance: int
    list_moves: int
    list_promising: int
    bound: int
    hash_position: int


class CompiledCursor(Compiled):
    """A cursor that `prunes` follows the game's hints, which change no position's value.

    It lists only the moves that are worth trying, best first, and it ends a game whose result is
    already certain.
    """

    now: Ints  # [words] the position, whose first word is the turn
    saved: Ints  # [SLOTS, words]
    scratch: Records  # where the game's routines leave their answers
    moves: Ints
    probabilities: Floats
    merits: Floats
    line: Ints  # what `follow` and `play` have made since the root; empty unless it is asked for
    addresses: _Addresses
    can_be_stuck: bool  # whether a game may end because a player has no move

    def load(self, root: Any, deadline: float) -> None:
        if len(getattr(root, "words", ())) != len(self.now):
            raise GameError("This state is not of the agent's game.")
        self.saved[_ROOT_SLOT] = root.words
        self.scratch["deadline"] = deadline

    def save(self, slot: int) -> None:
        """Keep the position in one of the slots from 1 up."""
        copy_words(self.now, self.saved[slot])

    def restore(self, slot: int) -> None:
        copy_words(self.saved[slot], self.now)

    def follow(self, line: Ints, depth: int) -> int:
        self.restore(_ROOT_SLOT)
        for ply in range(depth):
            self._record(ply, line[ply])
            self.advance(line[ply])
        self.scratch[0].depth = depth
        return self._arrive()

    def play(self, action: int) -> int:
        scratch = self.scratch[0]
        scratch.played += 1
        if scratch.played % CLOCK_INTERVAL == 0 and clock() > scratch.deadline:
            raise OutOfTimeError
        self._record(scratch.depth, action)
        scratch.depth += 1
        self.advance(action)
        return self._arrive()

    def _record(self, ply: int, action: int) -> None:
        if ply < len(self.line):
            self.line[ply] = action

    def advance(self, action: int) -> int:
        """The quickest way to play. It does not look whether the next player has a move."""
        return self.call(self.addresses.advance, action)

    def call(self, address: int, argument: int) -> int:
        """Call one of the game's routines on the position."""
        return call_at(address, self.now, self.scratch, argument)

    def _arrive(self) -> int:
        """Find out whose turn it really is, now that the moves have been made."""
        scratch, turn = self.scratch[0], self.turn()
        if turn < 0 or self.can_be_stuck:
            turn = self.list_all_moves()
        scratch.left = 0
        if turn != OVER and self.addresses.bound:
            least, most = self.bounds()
            # The root is searched even if its result is certain, since a move must be found.
            if least == most and scratch.depth > 0:
                scratch.value = least
                return OVER
        return turn

    def turn(self) -> int:
        return int(self.now[0])

    def list_moves(self) -> int:
        are_listed = self.can_be_stuck and not self.lists_best_first()  # by `_arrive`
        if not are_listed:
            self.list_promising_moves()
        return self.move_count()

    def list_all_moves(self) -> int:
        """List the legal moves, or put the result in the scratch. Returns the turn."""
        return self.call(self.addresses.list_moves, 0)

    def list_promising_moves(self) -> int:
        """List the moves as `list_moves` does, but after `advance`. Returns the turn."""
        return self.call(self.addresses.list_promising or self.addresses.list_moves, 0)

    def lists_best_first(self) -> bool:
        return self.addresses.list_promising != 0

    def move_count(self) -> int:
        """The number of moves that were last listed."""
        return int(self.scratch[0].count)

    def result(self) -> float:
        return float(self.scratch[0].value)

    def unplayed(self) -> int:
        return int(self.scratch[0].left)

    def bounds(self) -> tuple[float, float]:
        """The least and the most that player 0 can get, as far as the hints can tell."""
        if not self.addresses.bound:
            return 0.0, 1.0
        self.call(self.addresses.bound, 0)
        return self.scratch[0].least, self.scratch[0].most

    def remaining(self) -> int:
        """The most moves that the game can still take, after `follow` or `play`."""
        return int(self.scratch[0].left) if self.addresses.bound else UNKNOWN_LENGTH

    def key(self) -> int:
        """A 64-bit hash of the position with its turn, by the game's own hash if it has one."""
        if not self.addresses.hash_position:
            return self.key_of_all_fields()
        own_hash = np.uint64(self.call(self.addresses.hash_position, 0))
        return int(np.int64(mix(mix(own_hash) + np.uint64(self.now[0]))))

    def key_of_all_fields(self) -> int:
        hashed = np.uint64(0)
        for word in range(len(self.now)):
            hashed = mix(hashed + np.uint64(word + 1)) ^ np.uint64(self.now[word])
        return int(np.int64(mix(hashed)))


def new_compiled_cursor(rules: Any, *, prunes: bool, records_line: bool) -> CompiledCursor:
    runner: Any = runner_of(rules)
    offers, scratch = runner.offers, runner.new_scratch()
    has_promising = prunes and "promising_moves" in offers
    has_bounds = prunes and ("value_bounds" in offers or "moves_left" in offers)
    return CompiledCursor(
        now=runner.start.copy(),
        saved=np.zeros((SLOTS, len(runner.start)), np.int64),
        scratch=scratch.head,
        moves=scratch.moves,
        probabilities=scratch.probabilities,
        merits=scratch.merits,
        line=np.empty(MAX_LINE + 1 if records_line else 0, np.int64),
        addresses=_Addresses(
            advance=runner.address("advance"),
            list_moves=runner.address("list_moves"),
            list_promising=runner.address("list_promising") if has_promising else 0,
            bound=runner.address("bound") if has_bounds else 0,
            hash_position=runner.address("hash_position") if "position_hash" in offers else 0,
        ),
        can_be_stuck=not getattr(rules, "always_has_a_move", False),
    )


def copy_words(source: Ints, target: Ints) -> None:
    for word in range(len(source)):
        target[word] = source[word]
