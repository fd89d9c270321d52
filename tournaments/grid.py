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
    base, grid = parse_spec(agent), dict(map(_axis, axes))
    if len(grid) < len(axes):
        raise TournamentError("An option appears in two grids.")
    if math.prod(map(len, grid.values())) > _MOST_POINTS:
        raise TournamentError(f"The grid has more than {_MOST_POINTS:,} points.")
    points = (
        {**base.options, **dict(zip(grid, values, strict=True))}
        for values in itertools.product(*grid.values())
    )
    specs = [str(Spec(base.name, p)) for p in points if all(_holds(c, p) for c in conditions)]
    if not 2 <= len(set(specs)) <= MAX_ENTRANTS:
        raise TournamentError(
            f"The grid has {len(set(specs))} points; it needs 2 to {MAX_ENTRANTS}."
        )
    return list(dict.fromkeys(specs))


def _axis(text: str) -> tuple[str, list[Any]]:
    name, _, values = map(str.strip, text.partition("="))
    parts = [parse_value(part.strip()) for part in values.split(":" if ":" in values else ",")]
    if name.isidentifier() and ":" not in values and "" not in parts:
        return name, parts
    if name.isidentifier() and len(parts) == 3 and all(type(p) in (int, float) for p in parts):
        start, stop, step = parts
        if 0 < step < math.inf and 0 <= (steps := (stop - start) / step) <= _MOST_POINTS:
            return name, [round(start + index * step, 10) for index in range(int(steps + 1e-9) + 1)]
    raise TournamentError(
        f"Cannot read the grid {quoted(text)}. Write c=0.5,1,2 or, as start:stop:step, c=0.5:2:0.5."
    )


def _holds(condition: str, point: dict[str, Any]) -> bool:
    match = re.fullmatch(r"\s*(\w+)\s*(<=|>=|<|>)\s*(\w+)\s*", condition)
    if not match or not all(type(point.get(match[side])) in (int, float) for side in (1, 3)):
        raise TournamentError(
            f"Cannot apply {quoted(condition)}. Compare two numeric options, as in a<=b."
        )
    return bool(_COMPARISONS[match[2]](point[match[1]], point[match[3]]))
