"""The tables of a summary as plain text cells, for the terminal and the report alike."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from plywise.core.errors import printable

Summary = dict[str, Any]
_WIDEST_CROSS_TABLE = 12


@dataclass
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    left: tuple[int, ...] = (0,)  # the columns that hold words


def tables_of(summary: Summary, *, brief: bool = False) -> list[Table]:
    """All tables, or with `brief` those that end a run."""
    tables = [_standings(heading(summary), summary)]
    tables[0].notes.insert(
        0, "Elo averages 0. LOS: the likelihood of being stronger than the next in the table."
    )
    if summary["sprt"]:
        tables[0].notes.append(_sprt(summary))
    if len(summary["sections"]) > 1:
        tables += [_standings(f"{s['game']} at {s['budget']}", s) for s in summary["sections"]]
    if len(summary["standings"]) <= _WIDEST_CROSS_TABLE or not brief:
        tables.append(cross_table(summary))
    if not brief:
        tables += [_seats(summary), _effort(summary), _endings(summary)]
    if summary["forfeits"]:
        tables.append(_forfeits(summary))
    return tables


def as_text(tables: Iterable[Table]) -> str:
    blocks = []
    for table in tables:
        rows = [list(map(printable, row)) for row in (table.header, *table.rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join(
                cell.ljust(width) if column in table.left else cell.rjust(width)
                for column, (cell, width) in enumerate(zip(row, widths, strict=True))
            ).rstrip()
            for row in rows
        ]
        blocks.append("\n".join([printable(table.title), *lines, *map(printable, table.notes)]))
    return "\n\n".join(blocks)


def heading(summary: Summary) -> str:
    settings, games = summary["settings"], summary["games"]
    count = (
        f"{games:,}" if games == summary["scheduled"] else f"{games:,} of {summary['scheduled']:,}"
    )
    return f"{', '.join(settings['game'])} at {', '.join(settings['budgets'])}: {count} games"


def _standings(title: str, rated: Summary) -> Table:
    rows = [
        [
            str(rank),
            s["agent"],
            "" if s["elo"] is None else _signed(s["elo"]),
            "" if s["elo"] is None else f"{_signed(s['elo_low'])} to {_signed(s['elo_high'])}",
            _percent(s["los"]),
            _percent(s["score"]),
            _wdl(s),
        ]
        for rank, s in enumerate(rated["standings"], 1)
    ]
    advantages = rated["first_move_advantage"]
    notes = [
        f"Moving first{f' in {game}' if len(advantages) > 1 else ''} is worth "
        f"{_signed(a['elo'])} Elo ({_signed(a['low'])} to {_signed(a['high'])})."
        for game, a in advantages.items()
    ]
    header = ["#", "Agent", "Elo", "95% interval", "LOS", "Score", "W-D-L"]
    return Table(title, header, rows, notes, left=(1,))


def cross_table(summary: Summary) -> Table:
    labels = [standing["agent"] for standing in summary["standings"]]
    cells = {(cell["agent"], cell["opponent"]): _wdl(cell) for cell in summary["cross_table"]}
    rows = [
        [str(rank), label, *(cells.get((label, opponent), "") for opponent in labels)]
        for rank, label in enumerate(labels, 1)
    ]
    header = ["#", "Agent", *(row[0] for row in rows)]
    return Table("Cross table: the row's wins, draws and losses", header, rows, left=(1,))


def _seats(summary: Summary) -> Table:
    rows = [
        [s["agent"], *(f(s[seat]) for seat in ("first", "second") for f in (_wdl, _score))]
        for s in summary["seats"]
    ]
    return Table("By seat", ["Agent", "Moving first", "Score", "Moving second", "Score"], rows)


def _effort(summary: Summary) -> Table:
    several = len(summary["sections"]) > 1
    rows = [
        [
            e["agent"] + (f" ({e['game']}, {e['budget']})" if several else ""),
            f"{1e3 * e['seconds_per_move']:,.2f}",
            f"{1e3 * e['longest_move']:,.1f}",
            f"{e['rollouts_per_second']:,.0f}",
            _percent(e["confident"]),
            _percent(e["proved"]),
        ]
        for e in summary["effort"]
    ]
    header = ["Agent", "ms/move", "Longest", "Roll-outs/s", "Confident", "Proved"]
    return Table("Effort, over the moves that had a choice", header, rows)


def _endings(summary: Summary) -> Table:
    rows = [
        [ending.replace("_", " "), f"{games:,}"] for ending, games in summary["endings"].items()
    ]
    return Table("Endings", ["Ending", "Games"], rows)


def _forfeits(summary: Summary) -> Table:
    rows = [
        [f["agent"], f["termination"].replace("_", " "), f"{f['games']:,}", f["reason"]]
        for f in summary["forfeits"]
    ]
    return Table("Forfeits", ["Agent", "Kind", "Games", "First reason"], rows, left=(0, 1, 3))


def _sprt(summary: Summary) -> str:
    test = summary["sprt"]
    one, other = summary["settings"]["agents"]
    verdicts = {
        "H1": f"accepts H1: {one} leads {other} by more than {test['elo0']:g} Elo",
        "H0": f"accepts H0: {one} leads {other} by less than {test['elo1']:g} Elo",
        None: "is undecided",
    }
    return (
        f"The SPRT {verdicts[test['verdict']]}. LLR {test['llr']:.2f} in "
        f"({test['lower']:.2f}, {test['upper']:.2f}) after {sum(test['pairs'])} pairs."
    )


def _signed(elo: float) -> str:
    return f"{round(elo):+d}"


def _percent(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"


def _score(record: Summary) -> str:
    return _percent(record["score"])


def _wdl(record: Summary) -> str:
    return f"{record['wins']}-{record['draws']}-{record['losses']}"
