"""The one board of all compiled games. It calls them by address, so searches compile once."""

from typing import Any, NamedTuple

import numpy as np

from plywise.core.errors import GameError
from plywise.core.jit import Compiled, Floats, Ints, Records, call_at, clock
from plywise.core.rng import mix, new_rng
from plywise.games.protocol import CHANCE, OVER
from plywise.games.rules.machine import machine_of
from plywise.games.rules.steps import BETWEEN_LOOKS, UNKNOWN_LENGTH

from .board import OutOfTimeError

SLOTS = 64  # positions that a board can keep; slot 0 holds the root


class Routines(NamedTuple):
    """Addresses of the routines in `rules.steps`, or 0 for those that are not in use."""

    advance: int
    settle: int
    rollout: int
    propose: int
    rate: int
    shortlist: int
    bound: int
    identify: int
    foresee: int


class _NoFields(NamedTuple):
    unused: int = 0


class NoPolicy(_NoFields, Compiled):
    """Spares a search the compiling of roll-outs that the game's own routine makes anyway."""

    def play_out(self, board: Any) -> float:
        return 0.5


class _Fields(NamedTuple):
    now: Ints  # [words] the position
    stack: Ints  # [SLOTS, words]
    desk: Records
    spare_desk: Records
    moves: Ints
    odds: Floats
    candidates: Ints
    routines: Routines
    can_be_stuck: bool  # if not, moves are listed only when they are needed
    rollout_moves: int
    policy: Any  # has `play_out(board)`


class CompiledBoard(_Fields, Compiled):
    """With hints, `legal` lists only the moves worth trying, best first, and `play` ends a game
    whose result is already certain. Neither changes a position's value. If the game rates its
    moves, their merits are then in `odds`. A board that foresees puts there instead what the
    game's `evaluate` makes of each move, for player 0.
    """

    recipe: tuple[Any, ...]

    def load(self, state: Any, seed: int, deadline: float) -> None:
        if len(getattr(state, "words", ())) != len(self.now):
            raise GameError("This state is not of the agent's game.")
        self.stack[0] = state.words
        self.desk["rng"], self.desk["deadline"] = new_rng(seed), deadline
        if self.routines.foresee:
            self.spare_desk["rng"], self.spare_desk["deadline"] = new_rng(seed + 2), deadline

    def save(self, slot: int) -> None:
        copy_words(self.now, self.stack[slot])

    def restore(self, slot: int) -> None:
        copy_words(self.stack[slot], self.now)

    def advance(self, action: int) -> int:
        """Play a move, without looking whether the next player has one."""
        return call_at(self.routines.advance, self.now, self.desk, action)

    def follow(self, line: Ints, depth: int) -> int:
        self.restore(0)
        for ply in range(depth):
            self.advance(line[ply])
        return self._arrive(depth > 0)

    def play(self, action: int) -> int:
        desk = self.desk[0]
        desk.played += 1
        if desk.played % BETWEEN_LOOKS == 0 and clock() > desk.deadline:
            raise OutOfTimeError
        self.advance(action)
        return self._arrive(True)

    def _arrive(self, may_end_early: bool) -> int:
        desk, turn = self.desk[0], int(self.now[0])
        if turn < 0 or self.can_be_stuck:
            turn = call_at(self.routines.settle, self.now, self.desk, 0)
        desk.left = 0
        if turn != OVER and self.routines.bound:
            call_at(self.routines.bound, self.now, self.desk, 0)
            if may_end_early and desk.least == desk.most:
                desk.value = desk.least
                return OVER
        return turn

    def legal(self) -> int:
        if self.routines.shortlist or not self.can_be_stuck:
            self.shortlist()
        if self.routines.rate and self.now[0] != CHANCE:
            call_at(self.routines.rate, self.now, self.desk, 0)
        after = self.stack[1]
        for index in range(self.desk[0].count * (self.routines.foresee != 0) * (self.now[0] >= 0)):
            copy_words(self.now, after)
            call_at(self.routines.advance, after, self.spare_desk, self.moves[index])
            call_at(self.routines.foresee, after, self.spare_desk, 0)
            self.odds[index] = self.spare_desk[0].value
        return int(self.desk[0].count)

    def shortlist(self) -> int:
        """After `advance`: list the moves as `legal` would, and return the turn."""
        return call_at(self.routines.shortlist or self.routines.settle, self.now, self.desk, 0)

    def bounds(self) -> tuple[float, float]:
        """The least and the most that player 0 can get, as far as the hints can tell."""
        if not self.routines.bound:
            return 0.0, 1.0
        call_at(self.routines.bound, self.now, self.desk, 0)
        return self.desk[0].least, self.desk[0].most

    def remaining(self) -> int:
        """After `follow` or `play`: the most moves that the game can still take."""
        return int(self.desk[0].left) if self.routines.bound else UNKNOWN_LENGTH

    def value(self) -> float:
        return float(self.desk[0].value)

    def unplayed(self) -> int:
        return int(self.desk[0].left)

    def rollout(self) -> float:
        if not self.routines.rollout:
            return float(self.policy.play_out(self))
        call_at(self.routines.rollout, self.now, self.desk, self.rollout_moves)
        return self.value()

    def propose(self, draws: int, ply: int) -> int:
        """For a policy: put moves to choose among in `candidates`, or return 0 at the end."""
        desk = self.desk[0]
        if (
            self.now[0] == OVER
            or call_at(self.routines.propose, self.now, self.desk, draws) == OVER
        ):
            call_at(self.routines.settle, self.now, self.desk, 0)
            return 0
        if ply % BETWEEN_LOOKS == BETWEEN_LOOKS - 1 and clock() > desk.deadline:
            raise OutOfTimeError
        return int(desk.count)

    def turn(self) -> int:
        return int(self.now[0])

    def key(self) -> int:
        """A 64-bit hash of the position, with its turn."""
        if self.routines.identify:
            own = call_at(self.routines.identify, self.now, self.desk, 0)
            return int(np.int64(mix(mix(np.uint64(own)) + np.uint64(self.now[0]))))
        hashed = np.uint64(0)
        for word in range(len(self.now)):
            hashed = mix(hashed + np.uint64(word + 1)) ^ np.uint64(self.now[word])
        return int(np.int64(mix(hashed)))

    def __reduce__(self) -> tuple[Any, ...]:
        """Addresses and views do not survive a pickle, and a search loads its board anyway."""
        return new_board, self.recipe


def new_board(
    rules: Any,
    hints: bool = False,
    rollout: str = "random",
    rollout_moves: int = 0,
    policy: Any = None,
    foresees: bool = False,
) -> CompiledBoard:
    """`rollout` is random, informed, the name of a routine, or empty to leave it to a `policy`."""
    machine = machine_of(rules)
    desk, offers = machine.new_desk(), machine.offers.keys()

    def address(routine: str, wanted: object = True) -> int:
        return machine.address(routine) if wanted else 0

    routines = Routines(
        address("advance"),
        address("settle"),
        machine.rollout_address(rollout) if rollout else 0,
        address("advise" if hints else "propose", not rollout),
        address("rate", hints and "move_merit" in offers and not foresees),
        address("shortlist", hints and "promising_moves" in offers),
        address("bound", hints and offers & {"value_bounds", "moves_left"}),
        address("identify", "position_hash" in offers),
        address("evaluate", foresees),
    )
    now, stack = machine.start.copy(), np.zeros((SLOTS, len(machine.start)), np.int64)
    board = CompiledBoard(
        now,
        stack,
        desk.head,
        (machine.new_desk() if foresees else desk).head,
        desk.moves,
        desk.odds,
        desk.head["candidates"][0],
        routines,
        not getattr(rules, "always_has_a_move", False),
        rollout_moves,
        policy or NoPolicy(),
    )
    board.recipe = rules, hints, rollout, rollout_moves, policy, foresees
    return board


def copy_words(source: Ints, target: Ints) -> None:
    for word in range(len(source)):
        target[word] = source[word]
