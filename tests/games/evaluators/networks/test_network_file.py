import shutil
import zipfile

import numpy as np
import pytest
from networks import CONNECT_FOUR, STORED, altered
from rules_games import Pile

from plywise.agents import Budget, make_agent, solve
from plywise.agents.registry import AGENTS
from plywise.core.options import options_of
from plywise.games import OracleTree, PlywiseError, load_game
from plywise.games.cursors.searchable import Searchable
from plywise.games.evaluators.networks.file import MAX_BYTES, read_network


def read(path, game="connect_four"):
    return read_network(path, Searchable(load_game(game)))


def with_arrays(path, **changes):
    with np.load(CONNECT_FOUR, allow_pickle=False) as arrays:
        np.savez(path, **{k: changes.get(k, lambda it: it)(v) for k, v in arrays.items()})
    return path


def test_a_network_of_the_first_format_still_knows_its_game():
    """In Connect Four, only the middle column wins, and the outer two on each side lose."""
    searchable = Searchable(load_game("connect_four"))
    network, start = read(CONNECT_FOUR).network_for(searchable), searchable.game.new_initial_state()
    values = [network.value(start.child(column), 1, 0) for column in range(7)]
    assert np.argmax(values) == 3
    assert max(values[0], values[6]) < 0.5 < values[3]


def test_so_does_one_for_a_users_game():
    network = read(STORED / "pile.npz", Pile()).network_for(Searchable(Pile()))
    after = [Pile().new_initial_state().child(take) for take in (1, 2, 3)]
    assert [network.value(state, 1, 3) > 0.5 for state in after] == [False, True, False]


def test_a_game_may_be_renamed_or_spelled_otherwise(tmp_path):
    class Heap(Pile):
        pass

    assert read(STORED / "pile.npz", Heap(stones=10)).games
    assert read(shutil.copy(CONNECT_FOUR, tmp_path / "C4.NPZ"), "Connect_Four(rows=6)").games


@pytest.mark.parametrize(
    "game",
    ["connect_four(rows=5)", "connect_four(x_in_row=5)", "connect_four(misere=true)", "othello"],
)
def test_another_game_is_refused(game):
    with pytest.raises(PlywiseError, match=r"was trained for connect_four.*and this is"):
        read(CONNECT_FOUR, game)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format_version": lambda _: 2}, "A newer release"),
        ({"kind": lambda _: "weights"}, "not a network from"),
        ({"weights": lambda it: it[:-1]}, "do not fit"),
        ({"weights": lambda it: it + np.nan * (it > 0.5)}, "damaged"),
        ({"weights": lambda it: it.astype(object)}, "damaged"),
        ({"inputs": lambda it: it * [1, 1, 1, 1, 9]}, "do not fit"),
        ({"inputs": lambda it: -it}, "do not fit"),
        ({"inputs": lambda it: np.add(it, [0, 60, 0, 0, 0])}, "other fields"),
        ({"input_names": lambda it: np.char.replace(it, "0", "9")}, "other fields"),
        ({"use": lambda _: ["always", "none"]}, "makes no sense"),
    ],
)
def test_arrays_that_are_wrong_are_refused(tmp_path, changes, message):
    with pytest.raises(PlywiseError, match=message):
        read(with_arrays(tmp_path / "net.npz", **changes))


def test_files_that_are_cut_off_foreign_or_huge_are_refused(tmp_path):
    path, whole = tmp_path / "net.npz", CONNECT_FOUR.read_bytes()
    flipped = whole[:20_000] + bytes([whole[20_000] ^ 1]) + whole[20_001:]
    for content, message in [(whole[:-30], "cut off"), (flipped, "damaged"), (b"", "not a net")]:
        path.write_bytes(content)
        with pytest.raises(PlywiseError, match=message):
            read(path)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("weights.npy", bytes(MAX_BYTES + 1))
    with pytest.raises(PlywiseError, match="limit of 64 MB"):
        read(path)
    with pytest.raises(PlywiseError, match=r"Cannot read .*No such file"):
        read(tmp_path / "missing.npz")


def takes_evaluator(agent):
    return hasattr(agent, "evaluator") or "evaluator" in options_of(agent)


@pytest.mark.parametrize("name", [name for name, agent in AGENTS.items() if takes_evaluator(agent)])
def test_every_agent_that_takes_an_evaluator_takes_a_network(name, tmp_path):
    path = altered(tmp_path / "My Net.NPZ", use_with_hints="alone")
    agent = make_agent(f'{name}(evaluator="{path}")', "connect_four", 1)
    state = agent.game.new_initial_state()
    state.apply_actions([3, 3, 2, 2])  # either side of the pair makes three with both ends open
    decision = agent.choose(state, Budget(rollouts=3000))
    assert (decision.evaluator, decision.action in (1, 4)) == (str(path), True)


def test_an_oracle_tree_samples_the_network():
    game = load_game("connect_four")
    tree = OracleTree.from_state(game, game.new_initial_state(), depth=1, evaluator=CONNECT_FOUR)

    assert solve(tree, "lucb", epsilon=0.01, seed=1).move == 3
