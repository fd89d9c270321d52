"""Results go to standard output and everything else to standard error, always as plain text."""

import contextlib
import json
import os
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from plywise.tournaments.report.tables import Summary, Table


def note(message: str) -> None:
    from plywise.core.errors import printable

    print(printable(message), file=sys.stderr)


def print_json(content: Any) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def print_tables(tables: Iterable["Table"]) -> None:
    """Fit the tables to a terminal, or else align them at full width so that nothing is cut."""
    from rich import box, console, table, text

    from plywise.core.errors import printable
    from plywise.tournaments.report.tables import as_text

    if not sys.stdout.isatty():
        print(as_text(tables))
        return
    terminal = console.Console(markup=False, emoji=False, highlight=False)
    for plain in tables:
        drawn = table.Table(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
        )
        for index, name in enumerate(plain.header):
            drawn.add_column(
                name, justify="left" if index in plain.left else "right", overflow="fold"
            )
        for row in plain.rows:
            drawn.add_row(*(text.Text(printable(cell)) for cell in row))
        terminal.print(f"\n{printable(plain.title)}", style="bold")
        terminal.print(drawn)
        for line in plain.notes:
            terminal.print(printable(line), style="dim")


def print_summary(summary: "Summary", *, as_json: bool, brief: bool) -> None:
    from plywise.tournaments.report.tables import tables_of, warning_lines

    if as_json:
        print_json(summary)
    else:
        print_tables(tables_of(summary, brief=brief))
    sys.stdout.flush()
    for line in warning_lines(summary["warnings"]):
        note(line)


@contextlib.contextmanager
def stdout_protected() -> Iterator[None]:
    """Send what users' code prints, from Python or from C, to standard error."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
