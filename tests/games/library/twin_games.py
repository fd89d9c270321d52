"""The variants of OpenSpiel's games on which twins are tested, and how a twin is compared."""

import contextlib
import math
import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyspiel

from plywise.core.jit import call_at, kernel
from plywise.games.cursors.compiled import copy_words
from plywise.games.cursors.searchable import Searchable
from plywise.games.protocol import OVER


class Twin(NamedTuple):
    variants: Sequence[str]  # the default first, and last a small one
    more: Sequence[str] = ()  # too slow to compile in the tests, and left to scripts/check_twins.py
    solvable: bool = True  # whether random games of the small one reach what brute force can solve


TWINS = {
    "othello": Twin([""]),
    "breakthrough": Twin(["", "rows=9,columns=10", "rows=5,columns=3"]),
    "hex": Twin(["", "num_rows=4,num_cols=7", "board_size=4,swap=true"]),
    "y": Twin(["", "board_size=5"]),
    "havannah": Twin(["", "board_size=3,swap=true"]),
    "go": Twin(
        ["board_size=9", "board_size=19,handicap=3,komi=0.5", "board_size=3,komi=0"], solvable=False
    ),
    "gomoku": Twin(["", "size=4,connect=3,anti=true"]),
    "mnk": Twin(["", "m=3,n=4,k=3"]),
    "tic_tac_toe": Twin([""]),
    "ultimate_tic_tac_toe": Twin([""]),
    "pentago": Twin([""]),
    "clobber": Twin(["", "rows=9,columns=8", "rows=3,columns=4"]),
    "dots_and_boxes": Twin(
        ["", "num_rows=5,num_cols=6", "num_rows=2,num_cols=3,utility_margin=true"]
    ),
    "mancala": Twin([""]),
    "oware": Twin(["", "num_houses_per_player=3,num_seeds_per_house=2"]),
    "checkers": Twin(["", "rows=10,columns=10", "rows=7,columns=4"], solvable=False),
    "amazons": Twin(["", "board_size=6"]),
    "nim": Twin(["", "pile_sizes=2;0;5,is_misere=false"]),
    "lines_of_action": Twin(["", "max_game_length=30"]),
    "einstein_wurfelt_nicht": Twin([""], solvable=False),
    "pig": Twin(
        ["", "winscore=7,piglet=true", "winscore=12,diceoutcomes=4,horizon=20"], solvable=False
    ),
    "chess": Twin([""], solvable=False),
    "backgammon": Twin(
        [""],
        more=["scoring_type=full_scoring", "scoring_type=enable_gammons,max_player_turns=90"],
        solvable=False,
    ),
    "nine_mens_morris": Twin([""], solvable=False),
    "quoridor": Twin(
        [""],
        more=["board_size=11,wall_count=40", "board_size=8", "board_size=3,wall_count=2"],
        solvable=False,
    ),
    "twixt": Twin([""], more=["board_size=24", "board_size=7", "board_size=5"]),
}
VARIANTS = {name: twin.variants for name, twin in TWINS.items()}
DEFAULTS = [f"{name}({variants[0]})" for name, variants in VARIANTS.items()]
SMALL = [f"{name}({variants[-1]})" for name, variants in VARIANTS.items()]
SOLVABLE = [spec for spec, twin in zip(SMALL, TWINS.values(), strict=True) if twin.solvable]
SPECS = [f"{name}({variant})" for name, variants in VARIANTS.items() for variant in variants]
SPECS += ["misere(game=clobber(rows=3,columns=4))", "misere(game=tic_tac_toe())"]


# The six positions of the Chess Programming Wiki's "Perft Results", and their counts to depth 5.
PERFT = {
    "rnbqkbnr/pppppppp/8/8/8/8/PPPPPPPP/RNBQKBNR w KQkq - 0 1":
        (20, 400, 8902, 197_281, 4_865_609),
    "r3k2r/p1ppqpb1/bn2pnp1/3PN3/1p2P3/2N2Q1p/PPPBBPPP/R3K2R w KQkq - 0 1":
        (48, 2039, 97_862, 4_085_603, 193_690_690),
    "8/2p5/3p4/KP5r/1R3p1k/8/4P1P1/8 w - - 0 1":
        (14, 191, 2812, 43_238, 674_624),
    "r3k2r/Pppp1ppp/1b3nbN/nP6/BBP1P3/q4N2/Pp1P2PP/R2Q1RK1 w kq - 0 1":
        (6, 264, 9467, 422_333, 15_833_292),
    "rnbq1k1r/pp1Pbppp/2p5/8/2B5/8/PPP1NnPP/RNBQK2R w KQ - 1 8":
        (44, 1486, 62_379, 2_103_487, 89_941_194),
    "r4rk1/1pp1qppp/p1np1n2/2b1p1B1/2B1P1b1/P1NP1N2/1PP1QPPP/R4RK1 w - - 0 10":
        (46, 2079, 89_890, 3_894_594, 164_075_551),
}  # fmt: skip


def perft(game, position, depth):
    """The number of lines of each length up to `depth`, by the twin's own machine code."""
    state = Searchable(game).state(game.new_initial_state(position))
    rules, counts = state.runner, np.zeros(depth, np.int64)
    scratch, stack = rules.new_scratch(), np.tile(state.words, (depth, 1))
    routines = rules.address("advance"), rules.address("list_moves")
    lists = np.zeros((depth, len(scratch.moves)), np.int64)
    _count_lines(routines, stack, scratch.head, scratch.moves, lists, counts * 0, counts)
    return tuple(counts.tolist())


@kernel
def _count_lines(routines, stack, scratch, moves, lists, untried, counts):
    ply = 0
    while ply >= 0:
        over = call_at(routines[1], stack[ply], scratch, 0) == OVER
        count = 0 if over else scratch[0].count
        counts[ply] += count
        untried[ply] = count if ply + 1 < len(counts) else 0
        copy_words(moves[: untried[ply]], lists[ply])
        while ply >= 0 and not untried[ply]:
            ply -= 1
        if ply >= 0:
            untried[ply] -= 1
            copy_words(stack[ply], stack[ply + 1])
            call_at(routines[0], stack[ply + 1], scratch, lists[ply, untried[ply]])
            ply += 1


def compare(game, moves, seed, position=None):
    """Play random games on both, and compare all that a search can see. Returns the moves made."""
    rules, rng, made = Searchable(game).game, random.Random(seed), 0
    assert rules is not game, "it has no twin"
    low, high = game.min_utility(), game.max_utility()
    while made < moves:
        ours, theirs = rules.new_initial_state(), game.new_initial_state()
        if position:
            theirs = game.new_initial_state(position)
            ours = Searchable(game).state(theirs)
        # Some games favour one end of the list, to reach repetitions and move limits too.
        skew = rng.choice([1, 1, 4, 0.25])
        while not theirs.is_terminal():
            assert ours.current_player() == theirs.current_player(), theirs.history()
            legal = theirs.legal_actions()
            assert sorted(ours.legal_actions()) == sorted(legal), theirs.history()
            if theirs.is_chance_node():
                probabilities = dict(theirs.chance_outcomes())
                assert all(math.isclose(probabilities[a], p) for a, p in ours.chance_outcomes())
            action = legal[int(rng.random() ** skew * len(legal))]
            ours.apply_action(action)
            theirs.apply_action(action)
            made += 1
        assert ours.is_terminal(), theirs.history()
        lead = (theirs.returns()[0] - theirs.returns()[1]) / (high - low)
        assert math.isclose(ours.returns()[0], lead, abs_tol=1e-9), theirs.history()
    return made


def random_position(game, rng, share):
    """A position where a player moves, about `share` of the way through a random game."""
    state, seen = game.new_initial_state(), []
    while not state.is_terminal():
        if not state.is_chance_node():
            seen.append(state.clone())
        state.apply_action(rng.choice(state.legal_actions()))
    return seen[min(int(share * len(seen)), len(seen) - 1)]


def rollout_surprise(game, state, rollouts, seed):
    """By how many standard errors the twin's roll-outs differ from OpenSpiel's own."""
    twin = Searchable(game).state(state)
    runner, span = twin.runner, game.max_utility() - game.min_utility()
    routine = "random_rollout" if "random_rollout" in runner.offers else "play_randomly"
    runner.run("list_moves", twin.words.copy())[1].head["rng"] = seed
    ours = [runner.run(routine, twin.words.copy())[1].head["value"][0] for _ in range(4 * rollouts)]
    evaluator = pyspiel.RandomRolloutEvaluator(rollouts, seed)
    reward = pyspiel.MCTSBot(game, evaluator, 0, 1, 1, False, 1, False).mcts_search(state)
    theirs = 0.5 + reward.total_reward / span * (1 - 2 * state.current_player())
    return abs(np.mean(ours) - theirs) / math.sqrt((1.25 * np.var(ours) + 1e-3) / rollouts)


def check_hints(game, games, seed, positions=1500):
    """Solve the ends of random games by brute force, and hold every hint to the truth there.

    Returns the number of positions that were solved.
    """
    rules, rng, solved = Searchable(game).game, random.Random(seed), {}
    runner = rules.new_initial_state().runner

    def solve(state, room, depth=0):
        """Player 0's value, and the most moves left."""
        if state.is_terminal():
            return (state.returns()[0] + 1) / 2, 0
        key, turn = state.position_key(), state.current_player()
        if key not in solved:
            if len(solved) > room or depth > 60 or state.is_chance_node():
                raise OverflowError
            below = {a: solve(state.child(a), room, depth + 1) for a in state.legal_actions()}
            value = (min if turn else max)(value for value, _ in below.values())
            solved[key] = value, 1 + max(left for _, left in below.values())
            if "promising_moves" in runner.offers:
                scratch = runner.run("list_promising", state.words.copy())[1]
                kept = scratch.moves[: scratch.head["count"][0]].tolist()
                assert value in [below[action][0] for action in kept], state.history()
            if runner.offers.keys() & {"value_bounds", "moves_left"}:
                least, most, left = runner.run("bound", state.words.copy())[1].head[
                    ["least", "most", "left"]
                ][0]
                assert least - 1e-9 <= value <= most + 1e-9, state.history()
                assert left >= solved[key][1], state.history()
        return solved[key]

    for _ in range(games):
        line, room = [rules.new_initial_state()], len(solved) + positions
        while not line[-1].is_terminal():
            line.append(line[-1].child(rng.choice(line[-1].legal_actions())))
        with contextlib.suppress(OverflowError):
            for state in reversed(line):
                solve(state, room)
    return len(solved)
