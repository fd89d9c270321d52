"""The learning curve of a training run, and of those that it went on from."""

from pathlib import Path

from matplotlib.figure import Figure

from plywise.agents import Training
from plywise.core.errors import printable

from .plots import save_plot


def plot_learning(training: Training, game: str, path: Path) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    axes.plot(*zip(*training.curve, strict=True), marker=".")
    axes.set(xlabel="games of self-play", ylabel="Elo without search")
    axes.set_title(printable(game[:80]), parse_math=False)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.spines[["top", "right"]].set_visible(False)
    save_plot(figure, path)
