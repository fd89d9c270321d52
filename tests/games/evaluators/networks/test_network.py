import collections
import math
import pickle
import random

import numpy as np
import pytest
from networks import Cluttered, random_network
from toy_games import Nim

from plywise.core.jit import bind, join
from plywise.games import CHANCE, OVER, Encoder, GameError, load_game
from plywise.games.cursors.searchable import Searchable
from plywise.games.evaluators.networks import network as net
from plywise.games.evaluators.networks.inputs import choose_inputs
from plywise.games.evaluators.networks.observers import ObjectObserver
from plywise.games.evaluators.pair import Recipe, new_pair
from plywise.games.protocol import turn_of
from plywise.games.states.moves import random_game


def number_in(state, one):
    """An input's number, read from the fields by name."""
    if one.item.field == "observation_tensor":
        return np.float32(state.observation_tensor(0)[int(one.item.key)])
    if isinstance(state.game, Cluttered):
        number = (
            ObjectObserver(state.game).snapshot(state)[one.item.field].get(one.item.key, -(2**63))
        )
    else:
        number = np.ravel(getattr(state.now, one.item.field))[int(one.item.key)].item()
    return number >> one.shift & 2**one.bits - 1 if one.bits else number


def from_scratch(stored, state, turn, moves):
    weights = np.rint(stored.weights.astype(float) * net.SCALE) / net.SCALE
    sums = weights[net.BIASES + turn + 1] + weights[net.MOVES + (turn + 1) * 48 + moves]
    row = net.CLASSES
    for one in stored.inputs:
        found = int((float(number_in(state, one)) >= one.edges).sum())
        if found != one.usual:
            sums += weights[row + found - (found > one.usual)]
        row += len(one.edges)
    log_odds = np.clip(sums, 0, 1) ** 2 @ weights[net.OUTPUTS + turn + 1]
    return 0.005 + 0.99 / (1 + math.exp(-log_odds))


@pytest.mark.parametrize(
    "game",
    ["othello", "mancala", "pig", "ultimate_tic_tac_toe", "openspiel:tic_tac_toe", Cluttered()],
    ids=str,
)
def test_updated_sums_give_what_a_whole_pass_does(game):
    searchable, stored = Searchable(load_game(game)), random_network(game)
    network, values = pickle.loads(pickle.dumps(stored.network_for(searchable))), set()
    for seed in range(2):
        for ply, state in enumerate(random_game(searchable.game, random.Random(seed), 40)):
            if (turn := turn_of(state)) != OVER:
                values.add(value := network.value(state, turn, ply % 5))
                if ply % 3 == 2:
                    assert value == pytest.approx(
                        from_scratch(stored, state, turn, ply % 5), abs=1e-5
                    )
    assert len(values) > 10


@pytest.mark.parametrize("game", ["connect_four", "pig", "openspiel:tic_tac_toe"])
def test_each_move_is_worth_its_position_or_its_result(game):
    searchable = Searchable(load_game(game))
    network = random_network(game).network_for(searchable)
    pair = new_pair(searchable, Recipe(leaves="network", network=network, move_values=True))
    cursor, no_moves, results = (
        bind(pair.cursor, "follow", "list_moves", "play"),
        np.zeros(0, int),
        0,
    )
    advise = join(type(pair.evaluator).advise, pair.evaluator, pair.cursor)
    evaluate = join(type(pair.evaluator).value, pair.evaluator, pair.cursor)
    for state in random_game(searchable.game, random.Random(1), 1000):
        if turn_of(state) not in (CHANCE, OVER):
            pair.load(state, 0, math.inf)
            cursor.follow(no_moves, 0)
            count = cursor.list_moves()
            advise()
            actions, values = cursor.moves[:count], pair.evaluator.advice.move_values[:count]
            for action, value in zip(actions.tolist(), values.tolist(), strict=True):
                cursor.follow(no_moves, 0)
                if cursor.play(action) == OVER:
                    results += 1
                    assert value == (state.child(action).returns()[0] + 1) / 2
                else:
                    assert 0 < value == evaluate() < 1
    assert results


def test_hashes_and_logs_are_no_inputs_and_a_counter_is_a_coarse_one():
    inputs = collections.defaultdict(list)
    for one in choose_inputs(Searchable(Cluttered())):
        inputs[one.item.field].append(len(one.edges) + 1)
    assert inputs.keys() == {"board", "mine", "owners", "mask", "share", "lead", "clock"}
    assert inputs["board"] == inputs["owners"] == [3] * 40
    assert inputs["mine"] == inputs["mask"] == [2] * 40
    assert inputs["clock"] <= [20]


def test_a_game_that_shows_nothing_is_told_what_to_add():
    with pytest.raises(GameError, match=r"as Rules, or give .* observation_tensor\(player\)"):
        Encoder(Nim())


def test_an_encoder_tells_positions_apart_and_no_more():
    game = Cluttered()
    encode, start = Encoder(game), game.new_initial_state()
    vectors = [encode(start.child(action)) for action in range(40)]
    assert len({vector.tobytes() for vector in vectors}) == 40
    assert np.array_equal(vectors[3], Encoder(game)(start.child(3)))
    assert {vector.shape for vector in vectors} == {(encode.size,)}
