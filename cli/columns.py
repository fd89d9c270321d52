"""Tables that show only what there is to show."""

from dataclasses import replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from plywise.tournaments.report.tables import Table


def without_empty_columns(table: "Table") -> "Table":
    kept = [index for index in range(len(table.header)) if any(row[index] for row in table.rows)]
    return replace(
        table,
        header=[table.header[index] for index in kept],
        rows=[[row[index] for index in kept] for row in table.rows],
        left=tuple(place for place, index in enumerate(kept) if index in table.left),
    )
