"""Every agent, as a bot in both seats, finishes a game of every supported OpenSpiel game."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import pyspiel

from plywise.agents import AgentBot, Budget
from plywise.agents.registry import AGENTS
from plywise.games import GameError, load_game
from plywise.games.spiel.catalogue import rules_of, supported_games


class Checked(AgentBot):
    def step(self, state: pyspiel.State) -> int:
        action = super().step(state)
        if action not in state.legal_actions():
            raise SystemExit(f"{type(self.agent).__name__} played illegally in\n{state}")
        return action


def sweep(name: str) -> list[str]:
    game, outcomes = rules_of(load_game(f"openspiel:{name}")), []
    for agent in AGENTS:
        try:
            bot = Checked(game, agent, Budget(seconds=0.001), seed=1)
        except GameError as error:
            outcomes.append(f"{agent} refused: {error}")
            continue
        pyspiel.evaluate_bots(game.new_initial_state(), [bot, bot], 1)
        outcomes.append("finished")
    print(name, dict(Counter(outcomes)), file=sys.stderr)
    return outcomes


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        games = list(pool.map(sweep, supported_games()))
    print(f"{len(games)} games, {len(AGENTS)} agents")
    for outcome, count in Counter(outcome for game in games for outcome in game).items():
        print(f"{count} × {outcome}")
