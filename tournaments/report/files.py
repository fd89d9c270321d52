"""The files of a report: CSV tables and one HTML page that needs nothing else."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from plywise.core.files import write_text
from plywise.games.views.browser.templates import template
from plywise.tournaments.errors import TournamentError
from plywise.tournaments.records import GameRecord

from .charts import charts_of
from .replay import replays
from .tables import Summary, cross_table, heading, tables_of


def write_report(
    summary: Summary, records: Callable[[], Iterator[GameRecord]], folder: Path
) -> list[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise TournamentError(f"Cannot write in {folder}: {error.strerror}.") from None
    by_section = (
        {"game": section["game"], "budget": section["budget"], **standing}
        for section in summary["sections"]
        for standing in section["standings"]
    )
    files = {
        "report.html": _page(summary, replays(records())),
        "standings.csv": _csv(summary["standings"]),
        "sections.csv": _csv(by_section),
        "cross_table.csv": _csv(summary["cross_table"]),
        "effort.csv": _csv(summary["effort"]),
        "games.csv": _csv(map(_game_row, records())),
    }
    for name, text in files.items():
        # Spreadsheets need the byte-order mark to read UTF-8, and scripts trip over it.
        marked = name.endswith(".csv") and not text.isascii()
        write_text(folder / name, text, "utf-8-sig" if marked else "utf-8")
    return [folder / name for name in files]


def _game_row(record: GameRecord) -> dict[str, Any]:
    return {
        **{key: record[key] for key in ("id", "game", "budget", "pair")},
        **{f"player_{seat}": record["players"][seat] for seat in (0, 1)},
        **{f"return_{seat}": record["returns"][seat] for seat in (0, 1)},
        "termination": record["termination"],
        "reason": record.get("reason"),
        "moves": " ".join(map(str, record["moves"])),
    }


def _csv(rows: Iterable[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    for number, row in enumerate(rows):
        if number == 0:
            writer.writerow(row.keys())
        writer.writerow(map(_without_formula, row.values()))
    return text.getvalue()


def _without_formula(cell: Any) -> Any:
    """An apostrophe stops a spreadsheet from running text as a formula."""
    formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if formula else cell


def _page(summary: Summary, games: list[dict[str, Any]]) -> str:
    units = {effort["agent"]: effort["unit"] for effort in summary["effort"]}
    standings, *tables = tables_of(summary)
    return template(Path(__file__).with_name("report.html")).render(
        title=heading(summary),
        summary=summary,
        standings=standings,
        tables=[table for table in tables if table != cross_table(summary)],
        cells={(cell["agent"], cell["opponent"]): cell for cell in summary["cross_table"]},
        wide=charts_of(summary, narrow=False),
        narrow=charts_of(summary, narrow=True),
        games=[game | {"units": list(map(units.get, game["players"]))} for game in games],
        settings=json.dumps(summary["settings"], indent=2, ensure_ascii=False),
    )
