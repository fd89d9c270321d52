"""Positions as vectors, for a network of the user's own."""

from typing import Any

import numpy as np

from plywise.games.cursors.searchable import Searchable
from plywise.games.loading import load_game
from plywise.games.protocol import Game, State, turn_of
from plywise.games.states.native import rules_of
from plywise.games.states.pickling import Sealed, once_per_game

from .inputs import Input, choose_inputs, classes_in
from .network import CLASSES, HIDDEN, Network
from .observers import has_tensor, tensor_of


class Encoder(Sealed):
    """Call it with a state for `size` numbers, the last of which is the player to move.

    The others are the game's `observation_tensor(0)`. `Rules` have none, and get instead the
    inputs that `train` would choose, as zeros and ones.
    """

    def __init__(self, game: str | Game) -> None:
        game = load_game(game)
        self._network = None
        if has_tensor(rules_of(game)):
            self.size = len(tensor_of(game.new_initial_state())) + 1
        else:
            inputs = _inputs_for(game)
            self.size = classes_in(inputs) + 1
            # The network is only asked for the classes of its inputs, so any weights will do.
            weights = np.zeros((CLASSES + classes_in(inputs), HIDDEN))
            self._network = Network(Searchable(game), inputs, weights)

    def __call__(self, state: State) -> Any:
        vector = np.zeros(self.size, np.float32)
        if self._network is None:
            vector[:-1] = tensor_of(state)
        else:
            searched = self._network.searchable.state(state)
            vector[self._network.classes_of(searched)] = 1
        vector[-1] = turn_of(state)
        return vector


@once_per_game
def _inputs_for(game: Game) -> list[Input]:
    return choose_inputs(Searchable(game))
