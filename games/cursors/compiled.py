"""The one board of all compiled games. It calls them by address, so searches compile once."""

from typing import Any, NamedTuple

import numpy as np

from plywise.core.errors import GameError, OutOfTimeError
from plywise.core.jit import Compiled, Floats, Ints, Records, call_at, clock
from plywise.core.rng import mix, new_rng
from plywise.games.protocol import CHANCE, OVER
from plywise.games.rules.loading import runner_of
from plywise.games.rules.methods import rollout_routine
from plywise.games.rules.steps import CLOCK_INTERVAL, UNKNOWN_LENGTH

NETWORK_HEAD = np.dtype([("value", "f8")])  # all that a board reads of a network's memory
_NO_NETWORK = np.zeros(1, NETWORK_HEAD)
SLOTS = 64  # positions that a board can keep; slot 0 holds the root


class Routines(NamedTuple):
    """Addresses of the routines in `rules.steps`, or 0 for those that are not in use."""

    advance: int
    list_moves: int
    rollout: int
    propose: int
    rate_moves: int
    list_promising: int
    bound: int
    hash_position: int
    evaluate_child: int
    network: int  # see `networks.network`


class NoPolicy(Compiled):
    """Spares a search the compiling of roll-outs that the game's own routine makes anyway."""

    unused: int  # a tuple cannot be empty

    def play_out(self, board: Any) -> float:
        return 0.5


class CompiledBoard(Compiled):
    """With hints, `legal` lists only the moves worth trying, best first, and `play` ends a game
    whose result is already certain. Neither changes a position's value. If the game rates its
    moves, their merits are then in `priors`. A board with move values puts there instead what the
    network, or else the game's `evaluate`, makes of each move, for player 0.
    """

    now: Ints  # [words] the position
    stack: Ints  # [SLOTS, words]
    scratch: Records
    spare_scratch: Records
    moves: Ints
    priors: Floats
    merits: Floats
    candidates: Ints
    routines: Routines
    can_be_stuck: bool  # if not, moves are listed only when they are needed
    rollout_moves: int
    policy: Any  # has `play_out(board)`
    network: Records
    has_move_values: bool
    estimates_leaves: bool  # by the network

    def load(self, state: Any, seed: int, deadline: float) -> None:
        if len(getattr(state, "words", ())) != len(self.now):
            raise GameError("This state is not of the agent's game.")
        self.stack[0] = state.words
        self.scratch["rng"], self.scratch["deadline"] = new_rng(seed), deadline
        if self.has_move_values:
            self.spare_scratch["rng"], self.spare_scratch["deadline"] = new_rng(seed + 2), deadline

    def save(self, slot: int) -> None:
        copy_words(self.now, self.stack[slot])

    def restore(self, slot: int) -> None:
        copy_words(self.stack[slot], self.now)

    def advance(self, action: int) -> int:
        """Play a move, without looking whether the next player has one."""
        return call_at(self.routines.advance, self.now, self.scratch, action)

    def follow(self, line: Ints, depth: int) -> int:
        self.restore(0)
        for ply in range(depth):
            self.advance(line[ply])
        return self._arrive(depth > 0)

    def play(self, action: int) -> int:
        scratch = self.scratch[0]
        scratch.played += 1
        if scratch.played % CLOCK_INTERVAL == 0 and clock() > scratch.deadline:
            raise OutOfTimeError
        self.advance(action)
        return self._arrive(True)

    def _arrive(self, may_end_early: bool) -> int:
        scratch, turn = self.scratch[0], int(self.now[0])
        if turn < 0 or self.can_be_stuck:
            turn = call_at(self.routines.list_moves, self.now, self.scratch, 0)
        scratch.left = 0
        if turn != OVER and self.routines.bound:
            call_at(self.routines.bound, self.now, self.scratch, 0)
            if may_end_early and scratch.least == scratch.most:
                scratch.value = scratch.least
                return OVER
        return turn

    def legal(self) -> int:
        if self.routines.list_promising or not self.can_be_stuck:
            self.list_promising()
        if self.routines.rate_moves and self.now[0] != CHANCE:
            call_at(self.routines.rate_moves, self.now, self.scratch, 0)
            for index in range(self.scratch[0].count):
                self.priors[index] = self.merits[index]
        after = self.stack[1]
        for index in range(self.scratch[0].count * self.has_move_values * (self.now[0] >= 0)):
            copy_words(self.now, after)
            call_at(self.routines.advance, after, self.spare_scratch, self.moves[index])
            if self.routines.network:
                self.priors[index] = self._ask_network(after, self.spare_scratch)
            else:
                call_at(self.routines.evaluate_child, after, self.spare_scratch, 0)
                self.priors[index] = self.spare_scratch[0].value
        return int(self.scratch[0].count)

    def estimate(self) -> float:
        """What the network makes of the position, or the result if the game is over."""
        return self._ask_network(self.now, self.scratch)

    def _ask_network(self, position: Ints, scratch: Records) -> float:
        turn, moves = int(position[0]), 0
        if turn == OVER or (turn != CHANCE and self.can_be_stuck):
            turn, moves = call_at(self.routines.list_moves, position, scratch, 0), scratch[0].count
            if turn == OVER:
                return float(scratch[0].value)
        call_at(self.routines.network, position, self.network, 4 * moves + turn + 1)
        return float(self.network[0].value)

    def list_promising(self) -> int:
        """After `advance`: list the moves as `legal` would, and return the turn."""
        return call_at(
            self.routines.list_promising or self.routines.list_moves, self.now, self.scratch, 0
        )

    def bounds(self) -> tuple[float, float]:
        """The least and the most that player 0 can get, as far as the hints can tell."""
        if not self.routines.bound:
            return 0.0, 1.0
        call_at(self.routines.bound, self.now, self.scratch, 0)
        return self.scratch[0].least, self.scratch[0].most

    def remaining(self) -> int:
        """After `follow` or `play`: the most moves that the game can still take."""
        return int(self.scratch[0].left) if self.routines.bound else UNKNOWN_LENGTH

    def value(self) -> float:
        return float(self.scratch[0].value)

    def unplayed(self) -> int:
        return int(self.scratch[0].left)

    def rollout(self) -> float:
        if self.routines.rollout:
            call_at(self.routines.rollout, self.now, self.scratch, self.rollout_moves)
        elif not self.estimates_leaves:
            return float(self.policy.play_out(self))
        return self.estimate() if self.estimates_leaves else self.value()

    def propose(self, draws: int, ply: int) -> int:
        """For a policy: put moves to choose among in `candidates`, or return 0 at the end."""
        scratch = self.scratch[0]
        if (
            self.now[0] == OVER
            or call_at(self.routines.propose, self.now, self.scratch, draws) == OVER
        ):
            call_at(self.routines.list_moves, self.now, self.scratch, 0)
            return 0
        if ply % CLOCK_INTERVAL == CLOCK_INTERVAL - 1 and clock() > scratch.deadline:
            raise OutOfTimeError
        return int(scratch.count)

    def turn(self) -> int:
        return int(self.now[0])

    def key(self) -> int:
        """A 64-bit hash of the position, with its turn."""
        if self.routines.hash_position:
            own = call_at(self.routines.hash_position, self.now, self.scratch, 0)
            return int(np.int64(mix(mix(np.uint64(own)) + np.uint64(self.now[0]))))
        hashed = np.uint64(0)
        for word in range(len(self.now)):
            hashed = mix(hashed + np.uint64(word + 1)) ^ np.uint64(self.now[word])
        return int(np.int64(mix(hashed)))

    def __reduce__(self) -> tuple[Any, ...]:
        """Addresses and views do not survive a pickle, and a search loads its board anyway."""
        return new_board, vars(self)["recipe"]


def new_board(
    rules: Any,
    hints: bool = False,
    rollout: str = "random",
    rollout_moves: int = 0,
    policy: Any = None,
    has_move_values: bool = False,
    informed_draws: bool = False,
    network: Any = None,
) -> CompiledBoard:
    """`rollout` is random, informed, network, a routine's name, or empty to leave it to a `policy`.

    The board works in the memory of its `network`, so no other thread may use that.
    """
    recipe = rules, hints, rollout, rollout_moves, policy, has_move_values, informed_draws, network
    if estimates_leaves := rollout == "network":
        rollout = "play_randomly" if rollout_moves else ""
    runner: Any = runner_of(rules)
    scratch, offers = runner.new_scratch(), runner.offers.keys()

    has_policy = not (rollout or estimates_leaves)

    def address(routine: str, wanted: object = True) -> int:
        return runner.address(routine) if wanted else 0

    routines = Routines(
        address("advance"),
        address("list_moves"),
        address(rollout_routine(rollout, runner.offers), rollout),
        address("propose_informed" if hints or informed_draws else "propose", has_policy),
        address("rate_moves", hints and "move_merit" in offers and not has_move_values),
        address("list_promising", hints and "promising_moves" in offers),
        address("bound", hints and offers & {"value_bounds", "moves_left"}),
        address("hash_position", "position_hash" in offers),
        address("evaluate", has_move_values and not network),
        network.address if network else 0,
    )
    now, stack = runner.start.copy(), np.zeros((SLOTS, len(runner.start)), np.int64)
    board = CompiledBoard(
        now,
        stack,
        scratch.head,
        (runner.new_scratch() if has_move_values else scratch).head,
        scratch.moves,
        scratch.probabilities,
        scratch.merits,
        scratch.head["candidates"][0],
        routines,
        not getattr(rules, "always_has_a_move", False),
        rollout_moves,
        policy or NoPolicy(0),
        network.head if network else _NO_NETWORK,
        has_move_values,
        estimates_leaves,
    )
    vars(board)["recipe"] = recipe
    return board


def copy_words(source: Ints, target: Ints) -> None:
    for word in range(len(source)):
        target[word] = source[word]
