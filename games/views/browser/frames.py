"""Diagrams as `board.js` takes them."""

from collections.abc import Iterable
from typing import Any

from plywise.games.views.diagram import Cell, Diagram, Place

_STYLE = ("layout", "colours", "slant", "block", "shores")
_EXTRAS = ("caption", "links", "dice", "borne_off")


def board_of(first: Diagram, diagrams: Iterable[Diagram]) -> dict[str, Any]:
    """A board with a frame for each diagram. Places are numbered row by row.

    A frame lists the places that have changed, the index in `kinds` of each one's new cell, the
    places of the last move, those of the winning line, and the extras that have changed.
    """
    columns = len(first.rows[0])
    kinds: dict[Cell, int] = {}

    def numbered(places: Iterable[Place]) -> list[int]:
        return sorted(row * columns + column for row, column in places)

    frames: list[Any] = []
    before = None
    for now in diagrams:
        changed = now.changes(before) if before else [place for place, _ in now.cells()]
        cells = [kinds.setdefault(now.at(place), len(kinds)) for place in changed]
        extras = {
            key: getattr(now, key)
            for key in _EXTRAS
            if getattr(now, key) != getattr(before, key, None)
        }
        frames.append(
            [numbered(changed), cells, numbered(now.last or ()), numbered(now.line), extras]
        )
        before = now
    return {key: getattr(first, key) for key in _STYLE} | {
        "rows": len(first.rows),
        "columns": columns,
        "labels": [[*place, label, of_row] for place, label, of_row in first.labels() if label],
        "kinds": [cell._asdict() for cell in kinds],
        "frames": frames,
    }
