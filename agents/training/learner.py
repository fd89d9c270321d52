"""Recent positions with their targets, and the gradient descent that fits a network to them."""

from typing import Any

import numpy as np

from plywise.core.jit import Compiled, Floats, Records, prefetch, scalars
from plywise.core.rng import Rng, below, new_rng
from plywise.games.evaluators.networks.network import (
    BIASES,
    HIDDEN,
    OUTPUTS,
    SCALE,
    Network,
    aligned_zeros,
    clipped,
    output,
)

BATCH = 256
_MEMORY = 100  # A weight's squared gradients are averaged over about this many batches.
_MOST_EXAMPLES, _EXAMPLE_BYTES = 2**17, 2**26
_TINY = np.float32(1e-8)  # This keeps that average from numbers so small that they are slow.
_LARGEST = np.float32(8)  # Weights stay within this, so that sums of them fit in 16 bits.

# An example is a row of 16-bit numbers. It starts with its own length and the network's number for
# the turn. The rest are the rows of weights that the position adds up: that of the bias, that of
# the number of moves, and those of the inputs.
_LENGTH, _TURN, _ROWS = range(3)
_INPUT_ROWS = _ROWS + 2
_CACHE_LINES = (0, 32, 64)  # the columns at which an example's first cache lines start


class Learner(Compiled):
    """Minimises the cross-entropy by RMSProp, in only those rows that a batch has used."""

    network: Records
    weights: Any  # [rows, HIDDEN] the weights before rounding
    examples: Any  # [capacity, columns] a ring, in which the newest replaces the oldest
    targets: Floats  # [capacity] player 0's values
    gradient: Any  # [rows, HIDDEN] the sum over this batch
    squares: Any  # [rows, HIDDEN] the running mean of the squared gradient
    batches: Any  # [rows] how many batches have used the row, up to _MEMORY
    used: Any  # [rows] whether this batch has used the row
    sums: Any  # [HIDDEN] each unit's sum, for one example
    slopes: Any  # [HIDDEN] the slope of the loss in each of those sums
    rng: Rng
    head: Records  # the number of examples that were ever `remembered`

    def remember(self, turn: int) -> int:
        """Keep the position that the network has just seen, and return its place in `targets`."""
        network, head = self.network[0], self.head[0]
        network_turn = turn + 1  # The network counts chance as turn 0.
        seen = network.seen[network_turn]
        place = head.remembered % len(self.examples)
        example = self.examples[place]
        example[_TURN] = network_turn
        example[_ROWS] = BIASES + network_turn
        example[_ROWS + 1] = network.moves_row
        length = _INPUT_ROWS
        for index in range(network.input_count):
            length = _append_unless_zero(example, length, seen.rows[index])
        example[_LENGTH] = length
        head.remembered += 1
        return int(place)

    def learn(self, batches: int, rate: float) -> None:
        """Older examples have the targets of a weaker network, so only the newer half is drawn."""
        newest = self.head[0].remembered - 1
        capacity = len(self.examples)
        window = min(newest // 2 + 1, capacity)
        for _ in range(batches):
            place = (newest - below(self.rng, window)) % capacity
            for _ in range(BATCH):
                # Each example is drawn a step ahead, so that it is in the cache when it is needed.
                following = (newest - below(self.rng, window)) % capacity
                prefetch(self.targets, following)
                for column in _CACHE_LINES:
                    prefetch(self.examples, following * self.examples.shape[1] + column)
                self._add_gradient(self.examples[place], self.targets[place])
                place = following
            self._descend(np.float32(rate))
        # The sums that the network has kept are those of the old weights.
        for turn in range(len(self.network[0].has_sums)):
            self.network[0].has_sums[turn] = False

    def _add_gradient(self, example: Any, target: float) -> None:
        """Add one example's gradient.

        The network's log-odds are Σ v·h², where v is a unit's output weight and h is its sum, cut
        off at 0 and 1. The slope of the cross-entropy in the log-odds is the value less the target.
        """
        network, sums = self.network[0], self.sums
        outputs = np.uint64(OUTPUTS + example[_TURN])
        for unit in range(HIDDEN):
            sums[unit] = 0
        for column in range(_ROWS, example[_LENGTH]):
            row = example[column]
            for unit in range(HIDDEN):
                sums[unit] += network.weights[row, unit]
        error = np.float32(output(network, sums, 0, example[_TURN]) - target)  # Row 0 adds nothing.
        self.used[outputs] = True
        for unit in range(HIDDEN):
            level = clipped(sums[unit]) * np.float32(1 / SCALE)
            self.gradient[outputs, unit] += error * level * level
            slope = level + level if level < 1 else np.float32(0)
            self.slopes[unit] = error * slope * self.weights[outputs, unit]
        for column in range(_ROWS, example[_LENGTH]):
            row = example[column]
            self.used[row] = True
            for unit in range(HIDDEN):
                self.gradient[row, unit] += self.slopes[unit]

    def _descend(self, rate: Any) -> None:
        """Move each used weight by -rate · gradient / √squares, and give the network the result."""
        network = self.network[0]
        for row in range(len(self.used)):
            if not self.used[row]:
                continue
            self.used[row] = False
            self.batches[row] = min(self.batches[row] + 1, _MEMORY)
            share = np.float32(1 / self.batches[row])
            for unit in range(HIDDEN):
                slope, mean_square = self.gradient[row, unit], self.squares[row, unit]
                mean_square += share * (slope * slope + _TINY - mean_square)
                self.gradient[row, unit] = 0
                self.squares[row, unit] = mean_square
                weight = self.weights[row, unit] - rate * slope / np.sqrt(mean_square)
                weight = weight if weight < _LARGEST else _LARGEST
                self.weights[row, unit] = weight if weight > -_LARGEST else -_LARGEST
            for unit in range(HIDDEN):
                rounded = np.rint(self.weights[row, unit] * np.float32(SCALE))
                network.weights[row, unit] = np.int32(rounded)


def _append_unless_zero(example: Any, length: int, row: Any) -> int:
    """Returns the new length. A zero is written too, past the end, which spares a branch."""
    example[length] = row
    return length + 1 if row != 0 else length


def new_learner(network: Network, seed: int) -> Learner:
    shape = network.weights.shape
    columns = _INPUT_ROWS + len(network.inputs) + 1  # The last is room for a zero past the end.
    capacity = min(_MOST_EXAMPLES, _EXAMPLE_BYTES // (2 * columns))
    return Learner(
        network=network.memory,
        weights=network.weights,
        examples=np.zeros((capacity, columns), np.uint16),
        targets=np.zeros(capacity),
        gradient=aligned_zeros(shape, np.float32),
        squares=aligned_zeros(shape, np.float32),
        batches=np.zeros(shape[0], np.int64),
        used=np.zeros(shape[0], bool),
        sums=aligned_zeros(HIDDEN, np.int16),
        slopes=aligned_zeros(HIDDEN, np.float32),
        rng=new_rng(seed),
        head=scalars(remembered=0),
    )
