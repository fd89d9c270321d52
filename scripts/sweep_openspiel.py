"""Every agent plays every supported OpenSpiel game, at its start and late in a very long game.

Give the names of games, or nothing for all. With --whole, each agent also finishes a game.
"""

import argparse
import math
import random
from time import process_time
from typing import Any

import pyspiel

from plywise.agents import AgentBot, Budget
from plywise.agents.registry import AGENTS
from plywise.games import GameError
from plywise.games.cursors.searchable import Searchable
from plywise.games.spiel.catalogue import supported_games
from plywise.games.spiel.lengths import most_moves

LONGEST = 5000  # A tournament stops a game after this many moves by default.
TRIES = 4  # The search for a long game tries this many moves in each position.


def longest_game(game: Any, seconds: float) -> list[int]:
    """The longest legal play found. It fails if OpenSpiel does, before `most_moves` says so.

    A depth-first search puts off the end, and prefers the moves that leave the most choice.
    """
    rng, until = random.Random(0), process_time() + seconds
    longest, stack = game.new_initial_state(), list[Any]()
    while process_time() < until and longest.move_number() < min(LONGEST, most_moves(game)):
        state = stack.pop() if stack else game.new_initial_state()
        longest = max(longest, state, key=pyspiel.State.move_number)
        actions = state.legal_actions() if state.move_number() < most_moves(game) else []
        children = [state.child(a) for a in rng.sample(actions, min(len(actions), TRIES))]
        stack += sorted(children, key=lambda child: len(child.legal_actions()))
        if rng.random() < 0.001:  # A dead end can be vast, so go back now and then.
            del stack[int(rng.random() ** 0.3 * len(stack)) :]
    history: list[int] = longest.history()
    return history


def positions(game: Any, line: list[int]) -> list[Any]:
    """The first position of the line in which a player has a choice, and the last three.

    On the way it checks that the game's twin can follow the whole line.
    """
    state = game.new_initial_state()
    searchable = Searchable(game)
    found = []
    for action in line:
        if searchable.state(state) is None:
            raise SystemExit(f"The twin of {game} loses track at move {state.move_number()}.")
        if not state.is_chance_node() and len(state.legal_actions()) > 1:
            found.append(state.clone())
            del found[1:-3]
        state.apply_action(action)
    return found


def sweep(name: str, agents: list[str], seconds: float, *, whole: bool) -> None:
    game = pyspiel.load_game(name)
    refusals = []
    line = longest_game(game, seconds)
    states = positions(game, line)
    for agent in agents:
        try:
            # A game that has never been played lists fewer parameters.
            bot = AgentBot(pyspiel.load_game(name), agent, Budget(seconds=0.002), seed=1)
        except GameError as error:
            refusals.append(f"{agent}: {error}")
            continue
        for state in states:
            decision = bot.agent.choose(state, bot.budget)
            if decision.action not in state.legal_actions() or math.isnan(decision.value or 0):
                raise SystemExit(f"{agent} answers {decision} in {name} after {state.history()}.")
        if whole:
            pyspiel.evaluate_bots(game.new_initial_state(), [bot, bot], 1)
    print(f"{name}: {len(line)} moves, {game.max_move_number()} declared", *refusals, sep="; ")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("games", nargs="*")
    parser.add_argument("--agents", nargs="+", default=list(AGENTS))
    parser.add_argument("--seconds", type=float, default=2, help="how long to seek a long game")
    parser.add_argument("--whole", action="store_true")
    arguments = parser.parse_args()
    for game_name in arguments.games or supported_games():
        sweep(game_name, arguments.agents, arguments.seconds, whole=arguments.whole)
