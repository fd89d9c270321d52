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

LONGEST = 5000  # moves, at which a tournament stops by default
TRIES = 4  # moves in each position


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
        if rng.random() < 0.001:  # a dead end can be vast, so go back now and then
            del stack[int(rng.random() ** 0.3 * len(stack)) :]
    history: list[int] = longest.history()
    return history


def positions(game: Any, line: list[int]) -> list[Any]:
    """Where a player moves: first, and last of all. The twin must follow the whole way."""
    state, found, searchable = game.new_initial_state(), [], Searchable(game)
    for action in line:
        if searchable.state(state) is None:
            raise SystemExit(f"The twin of {game} loses track at move {state.move_number()}.")
        if not state.is_chance_node() and len(state.legal_actions()) > 1:
            found = [*found[:1], *found[1:][-2:], state.clone()]
        state.apply_action(action)
    return found


def sweep(name: str, agents: list[str], seconds: float, whole: bool) -> None:
    game, refusals = pyspiel.load_game(name), []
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
    parser.add_argument("--seconds", type=float, default=2, help="to look for a long game")
    parser.add_argument("--whole", action="store_true")
    arguments = parser.parse_args()
    for game_name in arguments.games or supported_games():
        sweep(game_name, arguments.agents, arguments.seconds, arguments.whole)
