"""champion in chess, at 100 ms a move. Run nothing else meanwhile."""

import math
import random
from argparse import Namespace
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from bench import main, match, mean_and_error, percent, scaled, table

from plywise.agents import Budget, make_agent
from plywise.core.jit import Ints, kernel
from plywise.games import load_game
from plywise.games.cursors.compiled import CompiledCursor, copy_words
from plywise.games.cursors.searchable import Searchable
from plywise.games.protocol import OVER

ENGINE = "uci(command=fairy-stockfish,uci_limitstrength=true,uci_elo={})"


def _mates(state: Any, action: int, moves: int) -> bool:
    """Whether the action forces mate within so many moves, by brute force in OpenSpiel's rules."""
    child = state.child(action)
    if child.is_terminal() or moves == 1:
        return bool(child.returns()[state.current_player()] > 0)
    return all(
        any(_mates(reply, next_action, moves - 1) for next_action in reply.legal_actions())
        for reply in map(child.child, child.legal_actions())
    )


@kernel
def _looks_like_mate_in_two(cursor: CompiledCursor, lines: Ints) -> bool:
    """A quick filter in the twin's rules. `lines` has room for the first moves and the replies."""
    win, found = 1 - cursor.follow(lines[0], 0), False
    firsts = cursor.list_moves()
    copy_words(cursor.moves[:firsts], lines[0])
    for first in lines[0, :firsts]:
        cursor.restore(0)
        if cursor.play(first) == OVER:
            if cursor.result() == win:
                return False
            continue
        cursor.save(2)
        replies, mated = cursor.list_moves(), True
        copy_words(cursor.moves[:replies], lines[1])
        for reply in lines[1, :replies]:
            cursor.restore(2)
            lasts, mated = 0 if cursor.play(reply) == OVER else cursor.list_moves(), False
            cursor.save(3)
            for last in cursor.moves[:lasts]:
                cursor.restore(3)
                mated |= cursor.play(last) == OVER and cursor.result() == win
            if not mated:
                break
        found |= mated
    return found


def _checks_or_captures(state: Any, action: int) -> bool:
    name = state.action_to_string(action)
    return "+" in name or "x" in name


def mates_in_two(game: Any, seed: int, *, quiet: bool) -> Iterator[tuple[Any, list[int]]]:
    """The first mate in two of each careless game, with its keys, which are the moves that mate.

    With `quiet`, only positions count in which no key checks or captures.
    """
    rng, twin = random.Random(seed), Searchable(game)
    agent, cursor = make_agent("champion(memory=2)", game, seed), twin.new_cursor()
    lines = np.zeros((2, len(cursor.moves)), np.int64)
    while True:
        state = game.new_initial_state()
        while not state.is_terminal() and state.move_number() < 150:
            actions = state.legal_actions()
            cursor.load(twin.state(state), math.inf)
            if _looks_like_mate_in_two(cursor, lines):
                set_up = game.new_initial_state(str(state))
                keys = [action for action in actions if _mates(set_up, action, 2)]
                is_quiet = not any(_checks_or_captures(state, key) for key in keys)
                if keys and (is_quiet or not quiet):
                    yield set_up, keys
                    break
            if rng.random() < 0.7:
                state.apply_action(rng.choice(actions))
            else:
                state.apply_action(agent.choose(state, Budget(rollouts=1)).action)


def mates(arguments: Namespace) -> None:
    """the share of mates in two in which its move is a key"""
    game = load_game("chess")
    specs = ["champion", "champion(exact=false)"]
    size = scaled(100, arguments)

    def row(quiet: bool) -> list[object]:
        games_seed = 2 * arguments.seed + (1 if quiet else 0)
        cases = list(islice(mates_in_two(game, games_seed, quiet=quiet), size))
        solved = [
            [
                float(make_agent(spec, game, seed).choose(state, Budget(0.1)).action in keys)
                for seed, (state, keys) in enumerate(cases)
            ]
            for spec in specs
        ]
        return ["quiet" if quiet else "any", size, *map(percent, solved)]

    table(["Key", "Positions", *(f"`{spec}`" for spec in specs)], map(row, (False, True)))


def engine(arguments: Namespace) -> None:
    """against Fairy-Stockfish with the same time, from four random moves"""

    def row(elo: int) -> list[object]:
        settings = {"games": scaled(100, arguments), "time": "100ms", "opening_plies": 4}
        folder = f"{arguments.out}/{elo}" if arguments.out else None
        scores = match(
            "chess", "champion", ENGINE.format(elo), seed=arguments.seed, out=folder, **settings
        )
        score, error = mean_and_error(scores)
        level = ""
        if 0 < score < 1:
            slope = 400 / math.log(10)
            lead = slope * math.log(score / (1 - score))
            lead_error = slope * error / score / (1 - score)
            level = f"{elo + lead:.0f} ± {lead_error:.0f}"
        return [elo, 2 * len(scores), percent(scores), level]

    elos = map(int, (arguments.elo or "1500,2100").split(","))
    table(["`UCI_Elo`", "Games", "Score", "Level at"], map(row, elos))


if __name__ == "__main__":
    main(__doc__, mates, engine, elo="such as 1500,2100", out="a folder from which matches resume")
