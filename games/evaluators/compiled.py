"""The one evaluator of all compiled games.

Roll-outs, the game's hints and a network are parts of it that it calls by address, so a search
compiles once whichever of them it uses.
"""

from typing import Any, NamedTuple

from plywise.core.errors import OutOfTimeError
from plywise.core.jit import Compiled, Ints, Records, call_at, clock
from plywise.core.rng import new_rng
from plywise.games.cursors.compiled import CompiledCursor, copy_words
from plywise.games.protocol import CHANCE, OVER
from plywise.games.rules.steps import CLOCK_INTERVAL

from .evaluator import Advice
from .networks.network import request_for


class EvaluatorAddresses(NamedTuple):
    """The addresses of routines in `rules.steps`, and of the network's. Unused ones are 0."""

    rollout: int  # or the game's `evaluate`
    propose: int
    rate_moves: int
    evaluate_move: int
    network: int


class NoPolicy(Compiled):
    """Stands in for a policy, and so spares a search the compiling of its roll-outs."""

    unused: int  # A tuple cannot be empty.

    def play_out(self, cursor: Any, proposer: Any) -> float:
        return 0.5


class CompiledEvaluator(Compiled):
    """It has the methods of `Evaluator`."""

    advice: Advice
    addresses: EvaluatorAddresses
    rollout_moves: int
    policy: Any
    candidates: Ints  # the moves that the policy chooses among
    network: Records
    network_values_leaves: bool
    gives_move_values: bool
    after_move: Ints  # [words] the position after the move that is being valued
    spare_scratch: Records  # for that position, since the cursor's holds the list of moves

    def start(self, cursor: CompiledCursor, state: Any, seed: int) -> None:
        cursor.scratch["rng"] = new_rng(seed)
        if self.gives_move_values:
            self.spare_scratch["rng"] = new_rng(seed + 2)
            self.spare_scratch["deadline"] = cursor.scratch["deadline"]

    def value(self, cursor: CompiledCursor) -> float:
        if self.addresses.propose:
            return float(self.policy.play_out(cursor, self))
        if self.addresses.rollout:
            cursor.call(self.addresses.rollout, self.rollout_moves)
        if self.network_values_leaves:
            return self._ask_network(cursor, cursor.now, cursor.scratch)
        return cursor.result()

    def advise(self, cursor: CompiledCursor) -> None:
        """The game's routines write probabilities and merits straight into `advice`."""
        if cursor.turn() == CHANCE:
            return
        if self.addresses.rate_moves:
            cursor.call(self.addresses.rate_moves, 0)
        if self.gives_move_values:
            for index in range(cursor.move_count()):
                self.advice.move_values[index] = self._value_after(cursor, cursor.moves[index])

    def _value_after(self, cursor: CompiledCursor, action: int) -> float:
        """What the network, or else the game's `evaluate`, makes of a move."""
        position, scratch = self.after_move, self.spare_scratch
        copy_words(cursor.now, position)
        call_at(cursor.addresses.advance, position, scratch, action)
        if self.addresses.network:
            return self._ask_network(cursor, position, scratch)
        call_at(self.addresses.evaluate_move, position, scratch, 0)
        return float(scratch[0].value)

    def _ask_network(self, cursor: CompiledCursor, position: Ints, scratch: Records) -> float:
        """The network's value of a position, or the result if the game is over."""
        turn, moves = int(position[0]), 0
        if turn == OVER or (turn != CHANCE and cursor.can_be_stuck):
            turn = call_at(cursor.addresses.list_moves, position, scratch, 0)
            if turn == OVER:
                return float(scratch[0].value)
            moves = scratch[0].count
        call_at(self.addresses.network, position, self.network, request_for(turn, moves))
        return float(self.network[0].value)

    def propose(self, cursor: CompiledCursor, draws: int, ply: int) -> int:
        """Draw the policy's `candidates`, and return their number, or 0 if the game is over."""
        if cursor.turn() == OVER or cursor.call(self.addresses.propose, draws) == OVER:
            cursor.list_all_moves()  # This gives the cursor its result.
            return 0
        if (ply + 1) % CLOCK_INTERVAL == 0 and clock() > cursor.scratch[0].deadline:
            raise OutOfTimeError
        return cursor.move_count()
