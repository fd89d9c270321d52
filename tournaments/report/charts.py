"""The report's charts, as SVG text."""

import io
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from .tables import Summary

_STYLE: Any = {
    "svg.fonttype": "none",
    "text.parse_math": False,  # labels are users' text
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_MOST_LINES = 20
_WIDE, _NARROW = 8.0, 3.9  # inches: for a desk, and for a phone


def charts_of(summary: Summary, *, narrow: bool) -> dict[str, Any]:
    width = _NARROW if narrow else _WIDE
    games = dict.fromkeys(section["game"] for section in summary["sections"])
    ladder = len(summary["settings"]["budgets"]) > 1
    # A salt for each width, since a chart cannot borrow the shapes of one that is hidden.
    with matplotlib.rc_context(_STYLE | {"svg.hashsalt": f"plywise {width}"}):
        return {
            "ratings": _ratings_chart(summary, width) if summary["games"] else "",
            "ladders": "".join(_ladder_chart(summary, game, width) for game in games if ladder),
        }


def _ratings_chart(summary: Summary, width: float) -> str:
    rated = [standing for standing in summary["standings"] if standing["elo"] is not None]
    figure = Figure(figsize=(width, 0.9 + 0.32 * len(rated)), layout="constrained")
    axes = figure.subplots()
    rows = range(len(rated))
    axes.errorbar([s["elo"] for s in rated], rows, xerr=_error_bars(rated), fmt="o", capsize=3)
    axes.set_yticks(rows, [_short(standing["agent"], int(5 * width)) for standing in rated])
    axes.set_ylim(len(rated) - 0.5, -0.6)
    axes.set_xlabel("Elo, with 95% intervals")
    axes.grid(axis="x", alpha=0.3)
    return _svg(figure)


def _ladder_chart(summary: Summary, game: str, width: float) -> str:
    """Each entrant's rating among the others, at each budget."""
    sections = [section for section in summary["sections"] if section["game"] == game]
    labels = [standing["agent"] for standing in summary["standings"]][:_MOST_LINES]
    narrow, legend = width < _WIDE, 0.25 * len(labels)
    figure = Figure(
        figsize=(width, 3.2 + legend if narrow else max(4, legend)), layout="constrained"
    )
    axes = figure.subplots()
    lines: list[Any] = []
    for index, label in enumerate(labels):
        found = {
            rung + 0.012 * (index - len(labels) / 2): standing
            for rung, section in enumerate(sections)
            for standing in section["standings"]
            if standing["agent"] == label and standing["elo"] is not None
        }
        rated = list(found.values())
        style = "o-" if index < 10 else "s--"
        elos = [standing["elo"] for standing in rated]
        lines.append(axes.errorbar(list(found), elos, _error_bars(rated), fmt=style, capsize=2))
    axes.set_xticks(range(len(sections)), [section["budget"] for section in sections])
    axes.tick_params(axis="x", labelrotation=45 * (len(sections) > width))
    axes.set(title=_short(game, int(9 * width)), ylabel="Elo among the entrants at that budget")
    axes.grid(axis="y", alpha=0.3)
    # The leading space keeps a label that starts with an underscore in the legend.
    names = [f" {_short(label, 40)}" for label in labels]
    place: Any = "outside lower center" if narrow else "outside right center"
    figure.legend(lines, names, loc=place, frameon=False)
    return _svg(figure)


def _error_bars(rated: list[Summary]) -> list[list[float]]:
    return [[s["elo"] - s["elo_low"] for s in rated], [s["elo_high"] - s["elo"] for s in rated]]


def _short(label: str, most: int) -> str:
    return label if len(label) <= most else f"{label[: most - 1]}…"


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser supplies the fonts
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Type", "Format"])
        )
    return text.getvalue()[text.getvalue().index("<svg") :]
