"""The report's charts, as SVG text."""

import io
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from .tables import Summary

_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "plywise",
    "text.parse_math": False,  # labels are users' text
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_MOST_LINES = 20


def ratings_chart(summary: Summary) -> str:
    rated = [standing for standing in summary["standings"] if standing["elo"] is not None]
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(8, 0.9 + 0.32 * len(rated)), layout="constrained")
        axes = figure.subplots()
        rows = range(len(rated))
        axes.errorbar([s["elo"] for s in rated], rows, xerr=_reaches(rated), fmt="o", capsize=3)
        axes.set_yticks(rows, [_short(standing["agent"]) for standing in rated])
        axes.set_ylim(len(rated) - 0.5, -0.6)
        axes.set_xlabel("Elo, with 95% intervals")
        axes.grid(axis="x", alpha=0.3)
        return _svg(figure)


def ladder_chart(summary: Summary, game: str) -> str:
    """Each entrant's rating among the others, at each budget."""
    sections = [section for section in summary["sections"] if section["game"] == game]
    labels = [standing["agent"] for standing in summary["standings"]][:_MOST_LINES]
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(8, max(4, 0.25 * len(labels))), layout="constrained")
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
            lines.append(axes.errorbar(list(found), elos, _reaches(rated), fmt=style, capsize=2))
        axes.set_xticks(range(len(sections)), [section["budget"] for section in sections])
        axes.set(title=game, ylabel="Elo among the entrants at that budget")
        axes.grid(axis="y", alpha=0.3)
        # The leading space keeps a label that starts with an underscore in the legend.
        names = [f" {_short(label)}" for label in labels]
        figure.legend(lines, names, loc="outside right center", frameon=False)
        return _svg(figure)


def _reaches(rated: list[Summary]) -> list[list[float]]:
    return [[s["elo"] - s["elo_low"] for s in rated], [s["elo_high"] - s["elo"] for s in rated]]


def _short(label: str) -> str:
    return label if len(label) <= 40 else f"{label[:39]}…"


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser supplies the fonts
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Type", "Format"])
        )
    return text.getvalue()[text.getvalue().index("<svg") :]
