"""A grid of an agent's option values, as the entrants of a championship."""

import itertools
import math
import operator
import re
from collections.abc import Sequence
from typing import Any

from plywise.core.errors import quoted
from plywise.core.specs import Spec, parse_spec, parse_value

from .errors import TournamentError
from .settings import MAX_ENTRANTS

_MOST_POINTS = 100_000
_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


def grid_specs(agent: str, axes: Sequence[str], conditions: Sequence[str] = ()) -> list[str]:
    """A spec for each point of `axes` such as `a=1,2` or `b=0.5:5:0.5` that meets all `a<=b`."""
    base = parse_spec(agent)
    grid = dict(map(_axis, axes))
    if len(grid) < len(axes):
        raise TournamentError("An option appears in two grids.")
    if math.prod(map(len, grid.values())) > _MOST_POINTS:
        raise TournamentError(f"The grid has more than {_MOST_POINTS:,} points.")
    specs = []
    for values in itertools.product(*grid.values()):
        point = {**base.options, **dict(zip(grid, values, strict=True))}
        if all(_holds(condition, point) for condition in conditions):
            specs.append(str(Spec(base.name, point)))
    distinct = list(dict.fromkeys(specs))
    if not 2 <= len(distinct) <= MAX_ENTRANTS:
        raise TournamentError(f"The grid has {len(distinct)} points; it needs 2 to {MAX_ENTRANTS}.")
    return distinct


def _axis(text: str) -> tuple[str, list[Any]]:
    """An option's name, and the values to try."""
    name, _, written = map(str.strip, text.partition("="))
    values = _stepped_values(written) if ":" in written else _listed_values(written)
    if not (name.isidentifier() and values):
        raise TournamentError(
            f"Cannot read the grid {quoted(text)}. "
            "Write c=0.5,1,2 or, as start:stop:step, c=0.5:2:0.5."
        )
    return name, values


def _listed_values(text: str) -> list[Any] | None:
    values = [parse_value(part.strip()) for part in text.split(",")]
    return None if "" in values else values


def _stepped_values(text: str) -> list[Any] | None:
    """The values of `start:stop:step`, both ends included, or None if that is no usable range."""
    parts = [parse_value(part.strip()) for part in text.split(":")]
    if len(parts) != 3 or not all(map(_is_number, parts)):
        return None
    start, stop, step = parts
    if not 0 < step < math.inf:
        return None
    steps = (stop - start) / step
    if not 0 <= steps <= _MOST_POINTS:
        return None
    count = int(steps + 1e-9) + 1  # Rounding must not lose the last value.
    return [round(start + index * step, 10) for index in range(count)]


def _holds(condition: str, point: dict[str, Any]) -> bool:
    if match := re.fullmatch(r"\s*(\w+)\s*(<=|>=|<|>)\s*(\w+)\s*", condition):
        left, sign, right = match.groups()
        if _is_number(point.get(left)) and _is_number(point.get(right)):
            return bool(_COMPARISONS[sign](point[left], point[right]))
    raise TournamentError(
        f"Cannot apply {quoted(condition)}. Compare two numeric options, as in a<=b."
    )


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)  # `isinstance` would let a truth value through.
