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
    tables = [_standings(heading(summary), summary)]
    tables[0].notes.append(
        "Elo averages 0. LOS: the likelihood of being stronger than the next in the table."
    )
    if summary["over_budget"]:
        late = (f"{entry['agent']} ({entry['factor']:.1f}×)" for entry in summary["over_budget"])
        tables[0].notes.insert(0, f"Far over the time budget: {', '.join(late)}.")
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


def as_text(tables: Iterable[Table], warnings: Sequence[str] = ()) -> str:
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
    return "\n\n".join([*blocks, *map(printable, warning_lines(warnings))])


def as_html(tables: Iterable[Table], warnings: Sequence[str] = ()) -> str:
    """A fragment for a notebook, which brings its own style."""

    def element(tag: str, text: str, align: str = "left") -> str:
        return f'<{tag} style="text-align: {align}">{html.escape(printable(text))}</{tag}>'

    def row(tag: str, cells: list[str], left: tuple[int, ...]) -> str:
        aligned = (element(tag, c, "left" if i in left else "right") for i, c in enumerate(cells))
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
    whole = games == summary["scheduled"] or summary["sprt"]  # whose number of games is only a cap
    count = f"{games:,}" if whole else f"{games:,} of {summary['scheduled']:,}"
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
    notes = _match(rated["match"]) + [
        f"Moving first{f' in {game}' if len(advantages) > 1 else ''} is worth "
        f"{_signed(a['elo'])} Elo ({_signed(a['low'])} to {_signed(a['high'])})."
        for game, a in advantages.items()
    ]
    header = ["#", "Agent", "Elo", "95% interval", "LOS", "Score", "W-D-L"]
    return Table(title, header, rows, notes, left=(1,))


def _match(match: Summary | None) -> list[str]:
    if not match or match["elo"] is None:
        return []
    return [
        f"Elo difference, {match['agent']} minus {match['opponent']}: {_signed(match['elo'])} "
        f"(95% interval {_signed(match['elo_low'])} to {_signed(match['elo_high'])}).",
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
            f"{e['rollouts_per_second']:,.0f}" + (" nodes" if e["unit"] == "nodes" else ""),
            _percent(e["confident"]),
            _percent(e["proved"]),
        ]
        for e in summary["effort"]
    ]
    units = sorted({e["unit"] for e in summary["effort"]}, reverse=True) or ["roll-outs"]
    speed = f"{' or '.join(units).capitalize()}/s"
    header = ["Agent", "ms/move", "Longest", speed, "Confident", "Proved"]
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
    raised = any(f["termination"] == "error" for f in summary["forfeits"])
    notes = ["A tournament's folder keeps the tracebacks, in games.jsonl."] * raised
    return Table("Forfeits", ["Agent", "Kind", "Games", "First reason"], rows, notes, (0, 1, 3))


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
