"""The tables of a summary as plain text cells, for the terminal, notebooks and the report."""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from plywise.core.errors import printable

Summary = dict[str, Any]
_WIDEST_CROSS_TABLE = 12
_MOST_WARNINGS = 5


@dataclass
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    left: tuple[int, ...] = (0,)  # the columns that hold words


def tables_of(summary: Summary, *, brief: bool = False) -> list[Table]:
    """All tables, or with `brief` those that end a run."""
    overall = _standings(heading(summary), summary)
    overall.notes.append(
        "Elo averages 0. LOS: the likelihood of being stronger than the next in the table."
    )
    if summary["over_budget"]:
        late = (f"{entry['agent']} ({entry['factor']:.1f}×)" for entry in summary["over_budget"])
        overall.notes.insert(0, f"Far over the time budget: {', '.join(late)}.")
    if summary["sprt"]:
        overall.notes.append(_sprt(summary))
    tables = [overall]
    if len(summary["sections"]) > 1:
        for section in summary["sections"]:
            tables.append(_standings(f"{section['game']} at {section['budget']}", section))
    if len(summary["standings"]) <= _WIDEST_CROSS_TABLE or not brief:
        tables.append(cross_table(summary))
    if not brief:
        tables += [_seats(summary), _effort(summary), _endings(summary)]
    if summary["forfeits"]:
        tables.append(_forfeits(summary))
    return tables


def as_text(tables: Iterable[Table], warnings: Sequence[str] = ()) -> str:
    blocks = [_table_as_text(table) for table in tables]
    return "\n\n".join([*blocks, *map(printable, warning_lines(warnings))])


def _table_as_text(table: Table) -> str:
    rows = [list(map(printable, row)) for row in (table.header, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [
            cell.ljust(widths[column]) if column in table.left else cell.rjust(widths[column])
            for column, cell in enumerate(row)
        ]
        lines.append("  ".join(cells).rstrip())
    return "\n".join([printable(table.title), *lines, *map(printable, table.notes)])


def as_html(tables: Iterable[Table], warnings: Sequence[str] = ()) -> str:
    """A fragment for a notebook, which brings its own style."""

    def element(tag: str, text: str, align: str = "left") -> str:
        return f'<{tag} style="text-align: {align}">{html.escape(printable(text))}</{tag}>'

    def row(tag: str, cells: list[str], left: tuple[int, ...]) -> str:
        aligned = (
            element(tag, cell, "left" if column in left else "right")
            for column, cell in enumerate(cells)
        )
        return f"<tr>{''.join(aligned)}</tr>"

    # These classes keep MathJax from reading a label with dollar signs as a formula.
    lines = ['<div class="tex2jax_ignore mathjax_ignore">']
    lines += [element("p", line) for line in warning_lines(warnings)]
    for table in tables:
        lines += [element("h4", table.title), "<table>"]
        lines += ["<thead>", row("th", table.header, table.left), "</thead>", "<tbody>"]
        lines += [row("td", cells, table.left) for cells in table.rows]
        lines += ["</tbody>", "</table>", *(element("p", note) for note in table.notes)]
    return "\n".join([*lines, "</div>"])


def warning_lines(warnings: Sequence[str]) -> list[str]:
    """The first few warnings, and a count of the rest."""
    lines = [f"Warning: {warning}" for warning in warnings[:_MOST_WARNINGS]]
    if len(warnings) > len(lines):
        lines.append(f"The JSON and the report have all {len(warnings):,} warnings.")
    return lines


def heading(summary: Summary) -> str:
    settings, games = summary["settings"], summary["games"]
    # For an SPRT the scheduled number of games is only a cap, so it is not shown.
    whole = games == summary["scheduled"] or summary["sprt"]
    count = f"{games:,}" if whole else f"{games:,} of {summary['scheduled']:,}"
    return f"{', '.join(settings['game'])} at {', '.join(settings['budgets'])}: {count} games"


def _standings(title: str, rated: Summary) -> Table:
    rows = [_standing(rank, standing) for rank, standing in enumerate(rated["standings"], 1)]
    notes = _match(rated["match"])
    advantages = rated["first_move_advantage"]
    for game, advantage in advantages.items():
        where = f" in {game}" if len(advantages) > 1 else ""
        interval = _interval(advantage["low"], advantage["high"])
        notes.append(f"Moving first{where} is worth {_signed(advantage['elo'])} Elo ({interval}).")
    header = ["#", "Agent", "Elo", "95% interval", "LOS", "Score", "W-D-L"]
    return Table(title, header, rows, notes, left=(1,))


def _standing(rank: int, standing: Summary) -> list[str]:
    is_rated = standing["elo"] is not None
    return [
        str(rank),
        standing["agent"],
        _signed(standing["elo"]) if is_rated else "",
        _interval(standing["elo_low"], standing["elo_high"]) if is_rated else "",
        _percent(standing["los"]),
        _score(standing),
        _wdl(standing),
    ]


def _match(match: Summary | None) -> list[str]:
    if not match or match["elo"] is None:
        return []
    return [
        f"Elo difference, {match['agent']} minus {match['opponent']}: {_signed(match['elo'])} "
        f"(95% interval {_interval(match['elo_low'], match['elo_high'])}).",
        f"Pairs in which {match['agent']} scored 0, 0.5, 1, 1.5 and 2: "
        f"{', '.join(map(str, match['pairs']))}.",
    ]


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
    rows = []
    for entry in summary["seats"]:
        first, second = entry["first"], entry["second"]
        rows.append([entry["agent"], _wdl(first), _score(first), _wdl(second), _score(second)])
    return Table("By seat", ["Agent", "Moving first", "Score", "Moving second", "Score"], rows)


def _effort(summary: Summary) -> Table:
    several = len(summary["sections"]) > 1
    rows = []
    for effort in summary["effort"]:
        where = f" ({effort['game']}, {effort['budget']})" if several else ""
        unit = " nodes" if effort["unit"] == "nodes" else ""
        rows.append(
            [
                effort["agent"] + where,
                f"{1e3 * effort['seconds_per_move']:,.2f}",
                f"{1e3 * effort['longest_move']:,.1f}",
                f"{effort['rollouts_per_second']:,.0f}{unit}",
                _percent(effort["confident"]),
                _percent(effort["proved"]),
            ]
        )
    units = sorted({effort["unit"] for effort in summary["effort"]}, reverse=True) or ["roll-outs"]
    speed = f"{' or '.join(units).capitalize()}/s"
    header = ["Agent", "ms/move", "Longest", speed, "Confident", "Proved"]
    return Table("Effort, over the moves that had a choice", header, rows)


def _endings(summary: Summary) -> Table:
    rows = [
        [ending.replace("_", " "), f"{games:,}"] for ending, games in summary["endings"].items()
    ]
    return Table("Endings", ["Ending", "Games"], rows)


def _forfeits(summary: Summary) -> Table:
    rows = []
    for forfeit in summary["forfeits"]:
        kind = forfeit["termination"].replace("_", " ")
        rows.append([forfeit["agent"], kind, f"{forfeit['games']:,}", forfeit["reason"]])
    notes = []
    if any(forfeit["termination"] == "error" for forfeit in summary["forfeits"]):
        notes.append("A tournament's folder keeps the tracebacks, in games.jsonl.")
    header = ["Agent", "Kind", "Games", "First reason"]
    return Table("Forfeits", header, rows, notes, left=(0, 1, 3))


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


def _interval(low: float, high: float) -> str:
    return f"{_signed(low)} to {_signed(high)}"


def _percent(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"


def _score(record: Summary) -> str:
    return _percent(record["score"])


def _wdl(record: Summary) -> str:
    return f"{record['wins']}-{record['draws']}-{record['losses']}"
