"""The forms that several of a tournament's arguments may take: lists, ladders and durations."""

from collections.abc import Sequence
from typing import Any

from plywise.agents.budget import parse_duration

Duration = str | float  # text with a unit, or seconds


def listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Sequence) and not isinstance(value, str) else [value]


def ladder(value: Any) -> list[Any]:
    """Rungs from a list, from text with commas, or both."""
    if value is None:
        return []
    rungs: list[Any] = []
    for item in listed(value):
        rungs += item.split(",") if isinstance(item, str) else [item]
    return rungs


def seconds_of(duration: Duration, *, zero: bool = False) -> float:
    return parse_duration(duration if isinstance(duration, str) else f"{duration}s", zero=zero)
