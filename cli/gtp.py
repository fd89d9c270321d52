"""`plywise gtp`"""

import contextlib
import os
import sys
from typing import Annotated

from .flags import AgentSpec, Rollouts, Seed, Time, budget_from, option
from .output import stdout_protected


def gtp(
    game: Annotated[str, option("The game: go, hex or othello, with any options.", "SPEC")] = "go",
    agent: AgentSpec = "champion",
    time: Time = None,
    rollouts: Rollouts = None,
    seed: Seed = None,
) -> None:
    """Be a GTP engine on standard input and output.

    A move takes its share of the controller's clock, up to --time and --rollouts.
    With none of these it takes a second.
    """
    from plywise.agents.serving.gtp_server import GTPServer
    from plywise.core.rng import seed_or_fresh
    from plywise.games import load_game

    budget = None if time is None and rollouts is None else budget_from(time, rollouts)
    with (
        contextlib.suppress(BrokenPipeError),  # The controller may leave without a word.
        os.fdopen(os.dup(1), "wb") as responses,
        stdout_protected(),
    ):
        server = GTPServer(load_game(game), agent, budget, seed_or_fresh(seed))
        server.serve(sys.stdin.buffer, responses)
