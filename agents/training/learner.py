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
_MEMORY = 100  # batches, over which a weight's squared gradients are averaged
_MOST_EXAMPLES, _EXAMPLE_BYTES = 2**17, 2**26
_TINY = np.float32(1e-8)  # keeps that average from numbers so small that they are slow
_LARGEST = np.float32(8)  # weight, so that sums of them fit in 16 bits
_COUNT, _TURN, _ROWS = range(3)  # the columns of an example


class Learner(Compiled):
    """Minimises the cross-entropy by RMSProp, in only those rows that a batch has used."""

    network: Records
    weights: Any  # [rows, HIDDEN] before rounding
    examples: Any  # [capacity, _ROWS + most rows] a ring
    targets: Floats  # [capacity] player 0's values
    gradient: Any  # [rows, HIDDEN]
    squares: Any  # [rows, HIDDEN]
    batches: Any  # [rows] that have used each
    used: Any  # [rows] whether this batch has
    sums: Any  # [HIDDEN]
    slopes: Any  # [HIDDEN] of the loss, by each sum
    rng: Rng
    head: Records

    def remember(self, turn: int) -> int:
        """Keep the position that the network has just seen, and return its place in `targets`."""
        network, head = self.network[0], self.head[0]
        place, seen = head.remembered % len(self.examples), network.seen[turn + 1]
        example, end = self.examples[place], _ROWS + 2
        example[_TURN], example[_ROWS] = turn + 1, BIASES + turn + 1
        example[_ROWS + 1] = network.moves_row
        for index in range(network.input_count):
            example[end] = seen.rows[index]
            end += seen.rows[index] != 0
        example[_COUNT] = end
        head.remembered += 1
        return int(place)

    def learn(self, batches: int, rate: float) -> None:
        """Older examples have the targets of a weaker network, so only the newer half is drawn."""
        newest, capacity = self.head[0].remembered - 1, len(self.examples)
        window = min(newest // 2 + 1, capacity)
        for _ in range(batches):
            place = (newest - below(self.rng, window)) % capacity
            for _ in range(BATCH):
                following = (newest - below(self.rng, window)) % capacity
                prefetch(self.targets, following)
                for column in (0, 32, 64):
                    prefetch(self.examples, following * self.examples.shape[1] + column)
                self._add_gradient(self.examples[place], self.targets[place])
                place = following
            self._descend(np.float32(rate))
        for turn in range(len(self.network[0].has_sums)):
            self.network[0].has_sums[turn] = False

    def _add_gradient(self, example: Any, target: float) -> None:
        network, sums, outputs = self.network[0], self.sums, np.uint64(OUTPUTS + example[_TURN])
        for unit in range(HIDDEN):
            sums[unit] = 0
        for column in range(_ROWS, example[_COUNT]):
            row = example[column]
            for unit in range(HIDDEN):
                sums[unit] += network.weights[row, unit]
        error = np.float32(output(network, sums, 0, example[_TURN]) - target)
        self.used[outputs] = True
        for unit in range(HIDDEN):
            level = clipped(sums[unit]) * np.float32(1 / SCALE)
            self.gradient[outputs, unit] += error * level * level
            slope = level + level if level < 1 else np.float32(0)
            self.slopes[unit] = error * slope * self.weights[outputs, unit]
        for column in range(_ROWS, example[_COUNT]):
            row = example[column]
            self.used[row] = True
            for unit in range(HIDDEN):
                self.gradient[row, unit] += self.slopes[unit]

    def _descend(self, rate: Any) -> None:
        network = self.network[0]
        for row in range(len(self.used)):
            if self.used[row]:
                self.used[row], self.batches[row] = False, min(self.batches[row] + 1, _MEMORY)
                share = np.float32(1 / self.batches[row])
                for unit in range(HIDDEN):
                    slope, mean = self.gradient[row, unit], self.squares[row, unit]
                    mean += share * (slope * slope + _TINY - mean)
                    self.gradient[row, unit], self.squares[row, unit] = 0, mean
                    weight = self.weights[row, unit] - rate * slope / np.sqrt(mean)
                    weight = weight if weight < _LARGEST else _LARGEST
                    self.weights[row, unit] = weight if weight > -_LARGEST else -_LARGEST
                for unit in range(HIDDEN):
                    rounded = np.rint(self.weights[row, unit] * np.float32(SCALE))
                    network.weights[row, unit] = np.int32(rounded)


def new_learner(network: Network, seed: int) -> Learner:
    width, shape = _ROWS + 3 + len(network.inputs), network.weights.shape
    capacity = min(_MOST_EXAMPLES, _EXAMPLE_BYTES // (2 * width))
    return Learner(
        network.memory,
        network.weights,
        np.zeros((capacity, width), np.uint16),
        np.zeros(capacity),
        aligned_zeros(shape, np.float32),
        aligned_zeros(shape, np.float32),
        np.zeros(shape[0], np.int64),
        np.zeros(shape[0], bool),
        aligned_zeros(HIDDEN, np.int16),
        aligned_zeros(HIDDEN, np.float32),
        new_rng(seed),
        scalars(remembered=0),
    )
