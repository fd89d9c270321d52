"""Pickles that keep what OpenSpiel's own lose.

OpenSpiel pickles a game as its name and a state as its moves. That fails, or gives another game or
position, for unregistered games, EFG text, some parameters and some set-up positions.
"""

import contextlib
import functools
import io
import pickle
from collections.abc import Callable, Hashable, Iterator
from types import CodeType
from typing import Any, TypeVar

import cloudpickle
import pyspiel

from plywise.core.cache_pickles import reduce_cache
from plywise.core.errors import GameError

from .efg import efg_text, is_efg
from .identity import look_alike
from .native import is_in_python, muted_errors, python_games_in
from .parameters import Parameters, as_given, load, parameters_of

Found = TypeVar("Found")

_REMEMBERED = 32  # games
_PROTOCOL = 4  # This is the last protocol whose arrays always come back writable.
_TYPE_FIELDS = [
    *("short_name", "long_name", "dynamics", "chance_mode", "information", "utility"),
    *("reward_model", "max_num_players", "min_num_players", "parameter_specification"),
    *("provides_information_state_string", "provides_information_state_tensor"),
    *("provides_observation_string", "provides_observation_tensor"),
]
_INFO_FIELDS = [
    *("num_distinct_actions", "max_chance_outcomes", "num_players"),
    *("min_utility", "max_utility", "utility_sum", "max_game_length"),
]


def dumps(thing: Any) -> bytes:
    """A pickle of anything that holds games or states, for `pickle.loads` in any process.

    Raises GameError for a game or state that would not come back the same.
    """
    file = io.BytesIO()
    _Pickler(file, _PROTOCOL).dump(thing)
    return file.getvalue()


def fingerprint(game: Any) -> tuple[type, bytes] | None:
    """A key for what is remembered about a game, or None if it has none. Names are ambiguous."""
    try:
        return type(game), dumps(game)
    except Exception:
        return None


class Sealed:
    """Pickles as one block of bytes made by `dumps`, whichever pickler asks.

    So its games and states stay whole, and its arrays, which compiled code writes to, are never
    handed back read-only, as joblib's memory maps and protocol 5's buffers would be.
    """

    def __reduce_ex__(self, protocol: Any) -> Any:
        return pickle.loads, (dumps(self),)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, Sealed) and type(thing).__reduce_ex__ is Sealed.__reduce_ex__:
            return object.__reduce_ex__(thing, _PROTOCOL)  # Its own would call `dumps` again.
        if isinstance(thing, pyspiel.Game | pyspiel.State) and not _pickles_itself(thing):
            if isinstance(thing, pyspiel.Game):
                return _python_game(thing) if is_in_python(thing) else _native_game(thing)
            return _python_state(thing) if is_in_python(thing) else _native_state(thing)
        if isinstance(thing, CodeType):  # cloudpickle drops the file, which errors should name.
            return _code_in, (thing.co_filename, *self.dispatch_table[CodeType](thing))
        return reduce_cache(thing) or super().reducer_override(thing)


def _code_in(file: str, make: Any, parts: tuple[Any, ...]) -> Any:
    return make(*parts).replace(co_filename=file)


def _pickles_itself(thing: Any) -> bool:
    """Whether a class written in Python gives `thing` a way of its own to be pickled."""
    own = [vars(cls) for cls in type(thing).__mro__[:-1] if "pybind" not in cls.__module__]
    return any("__reduce__" in names or "__reduce_ex__" in names for names in own)


def _python_game(game: Any) -> tuple[Any, ...]:
    kind = {name: getattr(game.get_type(), name) for name in _TYPE_FIELDS}
    facts = {name: getattr(pyspiel.Game, name)(game) for name in _INFO_FIELDS}
    recipe = type(game), kind, facts, pyspiel.Game.get_parameters(game)
    return _reduction(_blank_game, recipe, vars(game))


def _reduction(make: Any, arguments: Any, attributes: dict[str, Any]) -> tuple[Any, ...]:
    """Tells pickle to call `make`, and to set the attributes without `__setstate__`."""
    return make, arguments, attributes, None, None, _set_attributes


def _blank_game(cls: Any, kind: dict[str, Any], facts: dict[str, Any], parameters: Any) -> Any:
    game = cls.__new__(cls)
    pyspiel.Game.__init__(game, pyspiel.GameType(**kind), pyspiel.GameInfo(**facts), parameters)
    return game


def _native_game(game: Any) -> tuple[Any, ...]:
    if is_efg(game):
        return _load_efg, (efg_text(game),)
    # Leave out the defaults if that will do, so that the copy prints as the original does.
    for parameters in (as_given(parameters_of(game), str(game)), parameters_of(game)):
        with muted_errors(), contextlib.suppress(pyspiel.SpielError, IndexError):
            copy = load(parameters)
            if str(copy) == str(game) or parameters_of(copy) == parameters_of(game):
                return _load_with, (parameters, python_games_in(game))
    raise GameError(f"OpenSpiel cannot load {game} again from its parameters.")


def _load_efg(text: str) -> Any:
    return pyspiel.load_efg_game(text)


def _load_with(parameters: Parameters, python_games: list[Any]) -> Any:
    for game in python_games:
        if game.get_type().short_name not in pyspiel.registered_names():
            pyspiel.register_game(game.get_type(), type(game))
    return load(parameters)


def _python_state(state: Any) -> tuple[Any, ...]:
    bare = pyspiel.State.clone(state)
    vars(bare).clear()  # This leaves the history, which C++ holds.
    recipe = state.get_game(), pyspiel.State.serialize(bare)
    return _reduction(_deserialized, recipe, vars(state))


def _set_attributes(thing: Any, attributes: dict[str, Any]) -> None:
    vars(thing).clear()
    vars(thing).update(attributes)


def _native_state(state: Any) -> tuple[Any, ...]:
    with muted_errors():
        for make, *recipe in _recipes(state):
            with contextlib.suppress(pyspiel.SpielError, IndexError):
                if look_alike(make(*recipe), state):
                    return make, tuple(recipe)
    raise GameError(f"OpenSpiel offers no way to save this set-up position of {state.get_game()}.")


def _recipes(state: Any) -> Iterator[tuple[Any, ...]]:
    """Ways that may rebuild `state`. Moves are checked, since illegal ones can crash OpenSpiel."""
    game, history, text = state.get_game(), state.history(), state.serialize()
    says_more_than_moves = text.split() != list(map(str, history))
    if says_more_than_moves:
        yield _deserialized, game, text
    yield _replayed, game, None, history
    if hasattr(state, "dbn_string"):
        # The string has a digit for each action, which is 1 once that is taken. With the digits
        # of the history cleared, it is the position that was set up.
        digits = ("0" if a in history else digit for a, digit in enumerate(state.dbn_string()))
        yield _replayed, game, "".join(digits), history
    elif not history:
        yield _replayed, game, str(state), history


def _deserialized(game: Any, text: str) -> Any:
    return game.deserialize_state(text)


def _replayed(game: Any, set_up: str | None, history: list[int]) -> Any:
    state = game.new_initial_state() if set_up is None else game.new_initial_state(set_up)
    for action in history:
        state.apply_action_with_legality_check(action)
    return state


def once_per_game(study: Callable[..., Found]) -> Callable[..., Found]:
    """Remember what `study(game, ...)` finds, for games that a pickle shows to be equal."""
    known: dict[Any, Found] = {}

    @functools.wraps(study)
    def remembering(game: Any, *more: Hashable) -> Found:
        identity = fingerprint(game)
        if identity is None:
            return study(game, *more)
        key = identity, more
        if key not in known:
            if len(known) >= _REMEMBERED:
                oldest = next(iter(known))
                del known[oldest]
            known[key] = study(game, *more)
        return known[key]

    return remembering
