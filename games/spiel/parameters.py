"""The parameters of OpenSpiel's games, from a spec's options and by their declared types."""

import contextlib
import importlib
import re
from typing import Any

import pyspiel

from plywise.core.errors import SpecError, quoted, unknown
from plywise.core.specs import Spec, parse_spec, parse_value
from plywise.games.states.parameters import Parameters

MAX_DIMENSION = 100
_MOST_AXES = 4  # for the parameter `dims`
_DIMENSION = re.compile("size|rows|cols|columns|width|height|houses|dims|^[mnk]$")
_WANTED = {bool: "true or false", int: "a whole number of 32 bits", float: "a finite number"}


def parameters_from(spec: Spec, other_names: list[str]) -> Parameters:
    """What `spec` asks of OpenSpiel; `other_names` are also offered for a typo."""
    if spec.name not in pyspiel.registered_names():
        with contextlib.suppress(ImportError):
            # This registers the games in Python.
            importlib.import_module("open_spiel.python.games")
    kinds = {kind.short_name.lower(): kind for kind in pyspiel.registered_games()}
    if spec.name not in kinds:
        raise SpecError(unknown("game", spec.name, {*kinds, *other_names}))
    defaults = kinds[spec.name].parameter_specification
    keys = {key.lower(): key for key in defaults}
    parameters = {"name": kinds[spec.name].short_name}
    for written, value in spec.options.items():
        if (key := keys.get(written.lower())) is None:
            raise SpecError(f"{spec.name}: {unknown('option', written, defaults)}")
        if isinstance(defaults[key], dict):
            parameters[key] = parameters_from(parse_spec(str(value)), other_names)
            continue
        given = _converted(value, type(defaults[key]), f"{spec.name}: {key}")
        parameters[key] = given
        if is_dimension(key, given) and given != defaults[key]:
            _check_dimension(spec, key, given)
    return parameters


def is_dimension(key: str, value: Any) -> bool:
    """Whether a parameter is a size of the board."""
    return type(value) is int and bool(_DIMENSION.search(key))


def _converted(value: Any, declared: type, name: str) -> Any:
    if declared is str:
        return value if isinstance(value, str) else str(value).lower()
    read = parse_value(value) if isinstance(value, str) else value
    if declared is bool and isinstance(read, bool):
        return read
    if type(read) in (int, float) and abs(read) < 1e300:
        if declared is float:
            return float(read)
        if declared is int and read == int(read) and abs(read) < 2**31:
            return int(read)
    raise SpecError(f"{name} must be {_WANTED.get(declared, 'left out')}, not {quoted(value)}.")


def _check_dimension(spec: Spec, key: str, value: int) -> None:
    """OpenSpiel crashes on boards without cells, and hangs on vast ones."""
    most = _MOST_AXES if key == "dims" else MAX_DIMENSION
    if not 1 <= value <= most:
        raise SpecError(f"{spec.name}: {key} must be from 1 to {most}, not {value}.")
