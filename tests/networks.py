"""Networks and games for the tests of training."""

import dataclasses
from pathlib import Path

import numpy as np

from plywise.games import OVER, Rules, load_game
from plywise.games.cursors.searchable import Searchable
from plywise.games.evaluators.networks.file import StoredNetwork, read_network, write_network
from plywise.games.evaluators.networks.identity import name_of, signature_of
from plywise.games.evaluators.networks.inputs import choose_inputs
from plywise.games.evaluators.networks.network import first_weights

STORED = Path(__file__).with_name("networks_1")
CONNECT_FOUR = STORED / "connect_four.npz"


def random_network(game, **fields):
    """One whose every weight matters."""
    searchable, rng = Searchable(load_game(game)), np.random.default_rng(0)
    inputs = choose_inputs(searchable)
    weights = first_weights(inputs, rng)
    weights[1:] += rng.normal(0, 0.05, weights[1:].shape).astype(np.float32)
    return StoredNetwork(name_of(searchable), signature_of(searchable), inputs, weights, **fields)


def altered(path, **fields):
    """The stored network for Connect Four, with other fields."""
    stored = read_network(CONNECT_FOUR, Searchable(load_game("connect_four")))
    write_network(path, dataclasses.replace(stored, **fields))
    return path


class Cluttered(Rules):
    """Players claim cells for 20 moves. It has a field of every kind, and so runs interpreted."""

    branching = 40

    def start(self):
        return {
            "board": [None] * 40,
            "mine": set(),
            "owners": {},
            "mask": 0,
            "share": 0.0,
            "lead": 0,
            "zobrist": 0,
            "rolling": 0,
            "log": [],
            "clock": 0,
        }

    def legal(self, now, moves):
        free = [cell for cell in range(40) if now.board[cell] is None]
        moves[: len(free)] = free
        return len(free)

    def play(self, now, action):
        now.board[action] = "xo"[now.turn]
        now.mine |= {divmod(action, 8)} if now.turn == 0 else set()
        now.owners[action] = now.turn
        now.mask |= 1 << action
        now.share = len(now.mine) / (action + 1)
        now.lead += (action % 5) * (1 - 2 * now.turn)
        now.zobrist ^= (2 * action + now.turn + 1) ** 3 * 0x9E3779B97F4A7C15 % 2**61
        now.rolling = (now.rolling * 131 + action) % 1_000_003
        now.log.append(action % 4)
        now.clock += 7
        now.turn = 1 - now.turn
        if len(now.log) == 20:
            now.turn, now.value = OVER, float(now.lead > 0)
