"""Hex."""

from collections.abc import Iterator
from typing import Any

from plywise.games.views.diagram import Diagram, column_name, letters, numbers
from plywise.games.views.pictures import Options, picture_lines, read_rows, stones

# With string_rep=explicit, a stone's letter also tells which shores it is joined to.
_LEGEND = stones("xXyz", "oOpq")


def draw(state: Any, options: Options) -> Diagram:
    rows = [row for row in read_rows(picture_lines(state), _LEGEND) if row]
    columns = letters(len(rows[0]))
    return Diagram(
        rows,
        above=columns,
        below=columns,
        beside=numbers(len(rows)),
        layout="hexagons",
        slant=1,
        shores=True,
        caption="Red (x) joins top and bottom, and blue (o) the sides.",
    )


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    row, column = divmod(action, options["num_cols"])
    if row < options["num_rows"]:  # The swap keeps OpenSpiel's name.
        yield f"{column_name(column)}{row + 1}"
