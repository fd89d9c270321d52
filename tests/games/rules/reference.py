"""Rules played as the manual describes them, with nothing of plywise's."""

import copy
import random
from types import SimpleNamespace

import numpy as np

from plywise.games import OVER


def assert_plays_as_python(rules, games=10, wrapping=()):
    rng, moves = random.Random(1), np.zeros(rules.branching, np.int64)
    for _ in range(games):
        state = rules.new_initial_state()
        now = SimpleNamespace(**{"turn": 0, "value": 0.5, **copy.deepcopy(rules.start())})
        while now.turn != OVER and (legal := moves[: rules.legal(now, moves)].tolist()):
            assert (state.current_player(), state.legal_actions()) == (now.turn, legal)
            state.apply_action(action := rng.choice(legal))
            rules.play(now, action)
            for name in vars(now).keys() - {"turn", "value"}:
                wanted, found = getattr(now, name), getattr(state.now, name)
                wanted = (wanted + 2**63) % 2**64 - 2**63 if name in wrapping else wanted
                assert np.array_equal(found, wanted), (name, state.history())
                assert isinstance(found, list | tuple) == isinstance(wanted, list | tuple)
        value = now.value if now.turn == OVER else now.turn
        assert state.is_terminal()
        assert state.returns()[0] == 2 * value - 1
