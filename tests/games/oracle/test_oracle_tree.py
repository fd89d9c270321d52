import json
import math

import numpy as np
import pytest
from toy_games import TreeGame, after, for_seat

from plywise.agents import solve
from plywise.games import GameOverError, OracleTree, PlywiseError, TreeError, load_game


def test_levels_alternate_and_depth_may_be_uneven():
    tree = OracleTree.from_means([[0.2, [0.1, 0.9]], 0.15, [[0.3], 0.6]])
    assert (tree.values().tolist(), tree.leaves, tree.depth) == ([0.2, 0.15, 0.3], 6, 3)


def test_objects_give_kinds_labels_exact_values_and_shared_leaves():
    twice = {"label": "twice", "max": [{"mean": 0.7, "id": "x"}, 0.1]}
    tree = OracleTree.from_means([twice, [{"id": "x"}, {"exact": 0.5}]])
    assert (tree.values().tolist(), tree.labels, tree.leaves) == ([0.7, 0.5], ["twice", "1"], 2)


def test_a_random_tree_is_the_minimax_of_its_means():
    tree = OracleTree.random(branching=3, depth=3, seed=1)
    assert tree.values().tolist() == tree.means.reshape(3, 3, 3).max(2).min(1).tolist()


@pytest.mark.parametrize(
    ("means", "words"),
    [
        ([], "at least one child"),
        (0.5, "root must be"),
        ({"min": [0.1, 0.2]}, "root must be"),
        ([[0.5, 1.5]], r"Node \[0\]\[1\] is 1.5, outside"),
        ([math.nan], "not a finite number"),
        (["0.5"], "not a finite number"),
        ([True], "not a finite number"),
        ([{"maen": 0.5}], "Did you mean 'mean'"),
        ([{"id": "x"}], "needs a mean"),
        ([{"id": 1, "mean": 0.1}, {"id": 1, "mean": 0.2}], "another mean"),
        ([{"mean": 0.1, "exact": 0.2}], "only one of"),
    ],
)
def test_a_bad_tree_is_refused_with_the_place(means, words):
    with pytest.raises(TreeError, match=words):
        OracleTree.from_means(means)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_reads_alike_in_any_encoding_and_case(tmp_path, encoding):
    content = {"Sigma": 2, "TREE": [{"Label": "é", "min": [-3, 4]}, 1]}
    text = json.dumps(content, indent=1, ensure_ascii=False).replace("\n", "\r\n")
    (tmp_path / "tree.json").write_bytes(text.encode(encoding))
    tree = OracleTree.from_file(tmp_path / "tree.json")
    assert (tree.labels[0], tree.values().tolist()) == ("é", [-3, 1])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[" * 100_000, "nested too deeply"),
        ("[" * 300 + "0.5" + "]" * 300, "deeper than the limit"),
        ("[0.5,,]", "line 1, column 6"),
        ('{"tree": [0.1], "format_version": 2}', "newer release"),
        ('{"tree": [0.1], "tree": [0.2]}', "twice"),
        ('{"tree": [0.1], "sigma": 0}', "sigma must be"),
    ],
    ids=range(6),
)
def test_a_bad_file_is_refused(tmp_path, text, words):
    (tmp_path / "tree.json").write_text(text)
    with pytest.raises(PlywiseError, match=words):
        OracleTree.from_file(tmp_path / "tree.json")


def test_a_billion_leaves_are_refused():
    with pytest.raises(TreeError, match="limit"):
        OracleTree.random(branching=1000, depth=3)


@pytest.mark.parametrize("sample", [11, -0.1, math.nan, math.inf, None, "5"])
def test_a_sample_out_of_range_is_an_error(sample):
    tree = OracleTree.from_sampler(["a", "b"], lambda key, rng: sample, bounds=(0, 10))
    with pytest.raises(TreeError, match="from 0 to 10"):
        solve(tree)


def test_a_sampler_is_solved_in_its_own_units():
    means = {("left", 1): 40, ("left", 2): 80, "right": 60}
    keys = [[("left", 1), ("left", 2)], "right"]
    tree = OracleTree.from_sampler(
        keys, lambda key, rng: means[key] + rng.uniform(-20, 20), bounds=(20, 100)
    )
    solution = solve(tree, epsilon=2, seed=1)
    assert (solution.move, solution.epsilon) == (1, 2)
    assert solution.intervals[1][0] < 60 < solution.intervals[1][1]
    assert solution.estimates[1] == pytest.approx(60, abs=5)


@pytest.mark.parametrize("name", ["connect_four", "openspiel:connect_four"])
def test_a_cut_has_all_lines_and_finished_games_cost_nothing(name):
    game = load_game(name)
    start = game.new_initial_state()
    assert OracleTree.from_state(game, start, depth=3).leaves == 343
    assert OracleTree.from_state(game, start, max_leaves=342).leaves == 49
    threatened = OracleTree.from_state(game, after(start, 0, 6, 0, 6, 0), depth=2)
    solution = solve(threatened, seed=1)
    assert (threatened.leaves, threatened.actions[solution.move], solution.samples) == (43, 0, 0)


def test_transpositions_give_the_known_number_of_positions():
    game = load_game("connect_four")
    cuts = (
        OracleTree.from_state(game, game.new_initial_state(), depth=d, transpositions=True)
        for d in (3, 4)
    )
    assert [tree.leaves for tree in cuts] == [238, 1120]  # OEIS A212693


def test_transpositions_need_a_position_key():
    game = load_game("openspiel:go(board_size=3)")
    with pytest.raises(TreeError, match="position_key"):
        OracleTree.from_state(game, game.new_initial_state(), transpositions=True)


@pytest.mark.parametrize("seat", [0, 1])
def test_kinds_follow_the_mover_and_chance_is_a_leaf(seat):
    coin = ["chance", (0.8, 1), (0.2, -1)]
    game = for_seat(seat, [0, [0, -1, coin], [1, 1, 0]])
    tree = OracleTree.from_state(game, game.new_initial_state(), depth=5)
    solution = solve(tree, "find_top_winner", seed=1)
    assert (tree.leaves, solution.move) == (1, 0)
    np.testing.assert_allclose(solution.estimates, [0.8, 0.5], atol=0.1)


def test_a_finished_game_has_no_tree():
    with pytest.raises(GameOverError):
        OracleTree.from_state(TreeGame(1), TreeGame(1).new_initial_state())
