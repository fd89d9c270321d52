"""`plywise games` and `plywise agents`"""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from .flags import Json
from .output import print_json


def games(as_json: Json = False) -> None:
    """List the games, with their options and defaults."""
    from plywise.games import load_game
    from plywise.games.library.bundled import BUNDLED
    from plywise.games.spiel.catalogue import supported_games
    from plywise.games.spiel.twins import twin_of

    entries = [entry | {"compiled": True} for entry in _entries(BUNDLED)]
    theirs = []
    for name, options in supported_games().items():
        spec = f"openspiel:{name}" if name in BUNDLED else name
        compiled = twin_of(load_game(spec)) is not None
        theirs.append({"name": spec, "options": options, "about": "", "compiled": compiled})
    if as_json:
        print_json(entries + theirs)
        return
    _print("Bundled and compiled:", entries)
    _print("\nFrom OpenSpiel, with a compiled twin:", [e for e in theirs if e["compiled"]])
    _print("\nFrom OpenSpiel, by its own rules:", [e for e in theirs if not e["compiled"]])
    print("\nYour own: my_game.py:MyGame(key=value) or package.module:MyGame")


def agents(as_json: Json = False) -> None:
    """List the agents, with their options and defaults."""
    from plywise.agents.registry import AGENTS, ENGINES

    if as_json:
        print_json(_entries(AGENTS | ENGINES))
        return
    _print("Agents:", _entries(AGENTS))
    _print("\nOutside engines:", _entries(ENGINES))
    print("\nYour own, or any OpenSpiel bot: my_agent.py:MyAgent(key=value)")
    print("In a tournament: label=spec, and time=100ms or rollouts=500 among the options")


def _entries(factories: Mapping[str, Callable[..., Any]]) -> list[dict[str, Any]]:
    from plywise.core.options import options_of

    return [
        {
            "name": name,
            "options": options_of(factory),
            "about": (inspect.getdoc(factory) or "").partition("\n")[0],
        }
        for name, factory in factories.items()
    ]


def _print(title: str, entries: list[dict[str, Any]]) -> None:
    from plywise.core.specs import Spec

    print(title)
    for entry in entries:
        print(f"  {Spec(entry['name'], entry['options'])}")
        if entry["about"]:
            print(f"      {entry['about']}")
