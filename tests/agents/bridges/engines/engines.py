"""The real engines and the fake one, for the tests of GTP and UCI."""

import contextlib
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from plywise.agents import Budget, make_agent
from plywise.games import load_game
from plywise.games.records.positions import start_state
from plywise.games.views.notation import play_moves

GNUGO = "gnugo --mode gtp --level 0 --seed 1"
SECOND = Budget(seconds=1)


def program(name):
    return shutil.which(name) or shutil.which(name, path="/usr/games")


def needs(name):
    return pytest.mark.skipif(not program(name), reason=f"{name} is not installed; see .ci/run")


def fake(protocol, log, *answers, options=""):
    """The spec of an engine that gives these answers, and writes what it is told to `log`."""
    script = Path(__file__).with_name("fake_engine.py")
    command = shlex.join([sys.executable, "-S", str(script), str(log), *answers])
    return f'{protocol}(command="{command}",{options})'


def ask(spec, game, moves="", budget=SECOND, position=None):
    """The decision of a new agent, and the name of its move."""
    game = load_game(game)
    state = start_state(game, position)
    play_moves(state, moves)
    with contextlib.closing(make_agent(spec, game)) as agent:
        decision = agent.choose(state, budget)
    return decision, state.action_to_string(decision.action)


def random_states(game, rng, most=200):
    """The positions of a random game in which a player is to move, as one changing state."""
    state = game.new_initial_state()
    while not state.is_terminal() and state.move_number() < most:
        if not state.is_chance_node():
            yield state
        state.apply_action(rng.choice(state.legal_actions()))
