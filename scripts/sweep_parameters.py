"""Try the corners of the parameters of OpenSpiel's supported games, and list those that crash.

Each case is loaded and played in a forked process with little time and memory. A case that plywise
refuses, or in which OpenSpiel raises an error, is safe. What crashes belongs in
games/spiel/unsafe_parameters.py. Name games to try only those. Needs Linux.
To make glibc notice small overruns:

    LD_PRELOAD=libc_malloc_debug.so.0 MALLOC_CHECK_=3 python scripts/sweep_parameters.py
"""

import argparse
import collections
import itertools
import os
import random
import resource
import signal
import sys
import time
from pathlib import Path

from plywise.core.errors import PlywiseError
from plywise.core.specs import Spec
from plywise.games import load_game
from plywise.games.protocol import move_name, picture_of
from plywise.games.spiel.catalogue import supported_games
from plywise.games.states.moves import random_game
from plywise.games.states.native import rules_of

ALONE = [-1, 0, 1, 2, 3, 4, 5, 9, 13, 20, 27, 100, 1000, 2**31 - 1]
TOGETHER = [(1, 1), (1, 4), (4, 1), (2, 2), (2, 7), (7, 2), (6, 8), (8, 6), (3, 30), (30, 3)]
TEXTS = ["", "0", "1", "x", "-1", "0;0", "1000;1"]
ENDINGS = ["played", "refused", "raised", "out of memory"]
PLAY_SECONDS = 0.02
MOST_SECONDS = 1.0
MOST_BYTES = 2**29


def corners(defaults):
    """Each parameter alone, and each pair of numbers, with each switch thrown in turn."""
    values = {int: ALONE, float: [-1e9, 0.0, 1e-5, 1e9], str: TEXTS, bool: []}
    numbers = [key for key, default in defaults.items() if type(default) is int]
    switches = [{key: not value} for key, value in defaults.items() if type(value) is bool]
    alone = [{key: value} for key in defaults for value in values[type(defaults[key])]]
    pairs = [
        dict(zip(keys, pair, strict=True))
        for keys in itertools.combinations(numbers, 2)
        for pair in TOGETHER
    ]
    small = [{key: value} for key in numbers for value in (1, 2, 3)]
    return [{}, *alone, *pairs] + [
        options | switch for switch in switches for options in [{}, *small, *pairs]
    ]


def play_first_moves(game):
    """Play each first move with its last reply, since special replies such as a swap come last."""
    start = game.new_initial_state()
    if start.is_chance_node():
        return
    for action in start.legal_actions()[:60]:
        child = start.child(action)
        if not child.is_chance_node() and child.legal_actions():
            child.apply_action(child.legal_actions()[-1])


def use_state(game, state):
    """Call the methods that agents and views call. Only a crash matters, and not their results."""
    picture_of(state.clone())
    state.returns()
    for action in state.legal_actions()[-2:]:
        move_name(state, action)
        state.child(action)
    if game.get_type().provides_observation_tensor and not state.is_chance_node():
        state.observation_tensor(0)


def play(spec):
    """Use what agents and views use of a game, along random games."""
    game = rules_of(load_game(f"openspiel:{spec}"))
    rng = random.Random(0)
    play_first_moves(game)
    until = time.process_time() + PLAY_SECONDS
    for _ in range(30):
        for ply, state in enumerate(random_game(game, rng, 1000)):
            if ply < 4 or ply % 16 == 0 or state.is_terminal():
                use_state(game, state)
            if time.process_time() > until + 4 * PLAY_SECONDS:
                return
        if time.process_time() > until:
            return


def ending_of(spec):
    """Play the game in a forked process, whose exit status is an index into ENDINGS."""
    if child := os.fork():
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if code == -signal.SIGPROF:
            return "too slow"
        return ENDINGS[code] if 0 <= code < len(ENDINGS) else "CRASHED"
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (held + MOST_BYTES,) * 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
    ending = "played"
    try:
        play(spec)
    except Exception as error:
        ending = "refused" if isinstance(error, PlywiseError) else "raised"
        if isinstance(error, MemoryError) or "bad_alloc" in str(error):
            ending = "out of memory"
    os._exit(ENDINGS.index(ending))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("games", nargs="*")
    games, counts = supported_games(), collections.Counter()
    for name in parser.parse_args().games or games:
        for options in corners(games[name]):
            spec = Spec(name, options)
            ending = ending_of(spec)
            counts[ending] += 1
            if ending not in ("played", "refused"):
                print(f"{ending}: {spec}", flush=True)
    print(f"{counts.total()} cases:", ", ".join(f"{n} {end}" for end, n in counts.items()))
    sys.exit(1 if counts["CRASHED"] else 0)


if __name__ == "__main__":
    main()
