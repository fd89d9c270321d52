"""The parameters that identify one of OpenSpiel's games, and from which it can be loaded again."""

from collections.abc import Iterator
from typing import Any

import pyspiel

# As in OpenSpiel, the game's name is under "name", and a wrapped game is another such dict.
Parameters = dict[str, Any]


def parameters_of(game: Any) -> Parameters:
    """What OpenSpiel knows of how a game was loaded."""
    return {**game.get_parameters(), "name": game.get_type().short_name}


def with_defaults(game: Any) -> Parameters:
    """All of a game's parameters. OpenSpiel lists one only once the rules have read it."""
    return {**game.get_type().parameter_specification, **game.get_parameters()}


def as_given(parameters: Parameters, printed: str) -> Parameters:
    """The parameters that show in a game's `printed` name, which omits those left to default."""
    return {
        key: as_given(value, printed) if isinstance(value, dict) else value
        for key, value in parameters.items()
        if key == "name" or f"({key}=" in printed or f",{key}=" in printed
    }


def load(parameters: Parameters) -> Any:
    """Load a game. A string would not do, as OpenSpiel guesses the types of what is written."""
    options = {key: value for key, value in parameters.items() if key != "name"}
    return pyspiel.load_game(parameters["name"], options)


def wrapped_in(parameters: Parameters) -> Iterator[Parameters]:
    """The parameters of the games inside a game, at any depth."""
    for value in parameters.values():
        if isinstance(value, dict) and "name" in value:
            yield value
            yield from wrapped_in(value)
