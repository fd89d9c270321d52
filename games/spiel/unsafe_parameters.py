"""Parameters with which OpenSpiel 2.0 crashes, corrupts memory, exhausts it or cannot play.

`scripts/sweep_parameters.py` looks for them.
"""

from collections.abc import Callable

import pyspiel

from plywise.games.states.parameters import Parameters, load, wrapped_in

from .parameters import is_dimension

_MOST_OUTCOMES = 10**6  # of one chance move, which OpenSpiel lists in full

# The least and the greatest safe value.
_RANGES = {
    "clobber": {"rows": (2, 2**31), "columns": (2, 2**31)},
    "crazyhouse": {"insanity": (0, 1000)},
    "gomoku": {"connect": (1, 10**6)},
    "havannah": {"board_size": (1, 91)},
    "pig": {"diceoutcomes": (1, _MOST_OUTCOMES), "winscore": (0, 10**6)},
    "yacht": {"dice_sides": (1, 1000), "num_dice": (1, 19), "rolls_per_turn": (0, 1000)},
}


def _hex_sides(given: Parameters) -> tuple[int, int]:
    size = given.get("board_size", 11)
    return int(given.get("num_rows") or size), int(given.get("num_cols") or size)


def _swaps_on_oblong_board(given: Parameters) -> bool:
    rows, columns = _hex_sides(given)
    return bool(given.get("swap", False)) and rows != columns


def _has_plain_tensor_on_tall_board(given: Parameters) -> bool:
    rows, columns = _hex_sides(given)
    return bool(given.get("plain_obs_tensor", False)) and rows > columns


def _has_too_many_rolls(given: Parameters) -> bool:
    return bool(given.get("dice_sides", 6) ** given.get("num_dice", 5) > _MOST_OUTCOMES)


def _illegal_history(given: Parameters) -> bool:
    if "game" not in given:
        return False
    state = load(given["game"]).new_initial_state()
    for word in filter(None, given.get("history", "").split(";")):
        if word.strip() not in map(str, state.legal_actions()):
            return True
        state.apply_action(int(word))
    return False


# A test of the parameters given, and what is wrong if it holds.
_COMBINATIONS: dict[str, list[tuple[Callable[[Parameters], bool], str]]] = {
    "hex": [
        (
            _swaps_on_oblong_board,
            "swap needs a square board, or OpenSpiel mirrors the stone to the wrong place",
        ),
        (
            _has_plain_tensor_on_tall_board,
            "plain_obs_tensor corrupts OpenSpiel's memory with more rows than columns",
        ),
    ],
    "start_at": [(_illegal_history, "history must be legal actions, separated by semicolons")],
    "yacht": [
        (
            _has_too_many_rolls,
            f"a roll may have at most {_MOST_OUTCOMES:,} outcomes, since OpenSpiel lists them all",
        )
    ],
}


def why_unsafe(parameters: Parameters) -> str | None:
    """Why a game, or one that it wraps, must not be played, or None if nothing is known."""
    # The innermost game comes first, since the test of a wrapper may load the game within.
    for given in reversed([parameters, *wrapped_in(parameters)]):
        if reason := _out_of_range(given) or _bad_combination(given):
            return f"{given['name']}: {reason}."
    return None


def _out_of_range(given: Parameters) -> str | None:
    for key, value in given.items():
        least, most = _RANGES.get(given["name"], {}).get(key, (None, None))
        if least is not None and value < least:
            return f"{key} must be at least {least}, not {value}"
        if most is not None and value > most:
            return f"{key} must be at most {most:,}, not {value}"
        if is_dimension(key, value) and value < 1 and value != _default(given["name"], key):
            return f"{key} must be at least 1, not {value}"
    return None


def _default(name: str, key: str) -> object:
    kinds = (kind for kind in pyspiel.registered_games() if kind.short_name == name)
    return next((kind.parameter_specification.get(key) for kind in kinds), None)


def _bad_combination(given: Parameters) -> str | None:
    return next((why for holds, why in _COMBINATIONS.get(given["name"], ()) if holds(given)), None)
