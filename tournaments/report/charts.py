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
_COLOURS = 10  # Matplotlib has this many colours, so further lines get another style.
_NUDGE = 0.012  # Each entrant's points stand this far aside, so that error bars do not overlap.
_WIDE, _NARROW = 8.0, 3.9  # inches: for a desk, and for a phone


def charts_of(summary: Summary, *, narrow: bool) -> dict[str, Any]:
    width = _NARROW if narrow else _WIDE
    games = dict.fromkeys(section["game"] for section in summary["sections"])
    is_ladder = len(summary["settings"]["budgets"]) > 1
    charts = {"ratings": "", "ladders": ""}
    # Each width salts its SVG ids, since a chart cannot borrow the shapes of one that is hidden.
    with matplotlib.rc_context(_STYLE | {"svg.hashsalt": f"plywise {width}"}):
        if summary["games"]:
            charts["ratings"] = _ratings_chart(summary, width)
        if is_ladder:
            charts["ladders"] = "".join(_ladder_chart(summary, game, width) for game in games)
    return charts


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
    narrow = width < _WIDE
    legend_height = 0.25 * len(labels)
    height = 3.2 + legend_height if narrow else max(4, legend_height)
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots()
    lines: list[Any] = []
    for index, label in enumerate(labels):
        offset = _NUDGE * (index - len(labels) / 2)
        found = {
            rung + offset: standing
            for rung, section in enumerate(sections)
            for standing in section["standings"]
            if standing["agent"] == label and standing["elo"] is not None
        }
        rated = list(found.values())
        style = "o-" if index < _COLOURS else "s--"
        elos = [standing["elo"] for standing in rated]
        lines.append(axes.errorbar(list(found), elos, _error_bars(rated), fmt=style, capsize=2))
    axes.set_xticks(range(len(sections)), [section["budget"] for section in sections])
    is_crowded = len(sections) > width  # Each budget's label needs about an inch.
    axes.tick_params(axis="x", labelrotation=45 if is_crowded else 0)
    axes.set(title=_short(game, int(9 * width)), ylabel="Elo among the entrants at that budget")
    axes.grid(axis="y", alpha=0.3)
    # The leading space keeps a label that starts with an underscore in the legend.
    names = [f" {_short(label, 40)}" for label in labels]
    place: Any = "outside lower center" if narrow else "outside right center"
    figure.legend(lines, names, loc=place, frameon=False)
    return _svg(figure)


def _error_bars(rated: list[Summary]) -> list[list[float]]:
    below = [standing["elo"] - standing["elo_low"] for standing in rated]
    above = [standing["elo_high"] - standing["elo"] for standing in rated]
    return [below, above]


def _short(label: str, most: int) -> str:
    return label if len(label) <= most else f"{label[: most - 1]}…"


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # The browser supplies the fonts.
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Type", "Format"])
        )
    document = text.getvalue()
    return document[document.index("<svg") :]
