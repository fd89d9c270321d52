"""An oracle tree, drawn above the samples that each leaf took."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from plywise.agents import LowerBound, Solution
from plywise.games import OracleTree, PlywiseError
from plywise.games.oracle.nodes import EXACT, MAX, MIN, SAMPLED
from plywise.games.oracle.tree import true_values

from .plots import check_plot_file, save_plot

MAX_DRAWN_NODES = 20_000
_MOST_LABELLED = 40


def check_plot(tree: OracleTree, path: Path) -> None:
    check_plot_file(path)
    if len(tree.layout.nodes) > MAX_DRAWN_NODES:
        raise PlywiseError(
            f"A plot shows up to {MAX_DRAWN_NODES:,} nodes, not {len(tree.layout.nodes):,}."
        )


def plot_samples(
    tree: OracleTree, solutions: Mapping[str, Solution], bound: LowerBound | None, path: Path
) -> None:
    nodes = tree.layout.nodes
    # Leaves stand one apart, and each other node midway between its first leaf and its last.
    leaves_before = np.append(0, np.cumsum(_are_leaves(nodes)))
    first_leaf = leaves_before[:-1]
    last_leaf = leaves_before[nodes["end"]] - 1
    across = (first_leaf + last_leaf) / 2
    inches = min(max(8, 0.4 * leaves_before[-1]), 16)
    figure = Figure(figsize=(inches, 6), layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=[2, 3])
    _draw_tree(above, tree, across)
    places = across[tree.layout.leaf_nodes]
    width = 0.8 / len(solutions)
    for index, (name, solution) in enumerate(solutions.items()):
        offset = (index + 0.5) * width - 0.4
        below.bar(
            places + offset, solution.leaf_samples, width, label=f"{name}: {solution.samples:,}"
        )
    if bound and 0 < bound.samples < math.inf:
        shares = bound.samples * np.array(bound.weights)
        below.hlines(
            shares,
            places - 0.45,
            places + 0.45,
            "black",
            label=f"lower bound: {bound.samples:,.0f}",
        )
    below.set(yscale="symlog", ylabel="samples", xticks=[], ylim=(0, None))
    below.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    save_plot(figure, path)


def _are_leaves(nodes: Any) -> Any:
    return nodes["kind"] >= SAMPLED


def _draw_tree(axes: Any, tree: OracleTree, across: Any) -> None:
    nodes = tree.layout.nodes
    values = true_values(tree)
    points = np.column_stack([across, -tree.layout.depths()])
    edges = np.stack([points[1:], points[nodes["parent"][1:]]], axis=1)
    axes.add_collection(LineCollection(list(edges), colors="0.7", linewidths=0.7))
    few = len(nodes) <= 2 * _MOST_LABELLED
    for kind, marker in ((MAX, "^"), (MIN, "v"), (SAMPLED, "o"), (EXACT, "s")):
        x, y = points[nodes["kind"] == kind].T
        axes.scatter(x, y, s=40 if few else 4, c="0.25", marker=marker, zorder=2)
    style = {"textcoords": "offset points", "fontsize": 8, "parse_math": False}
    if few:
        for index in np.flatnonzero(_are_leaves(nodes)):
            axes.annotate(f"{values[index]:.2f}", points[index], (0, -14), ha="center", **style)
    for label, index in zip(tree.labels[:_MOST_LABELLED], tree.layout.moves, strict=False):
        axes.annotate(f"{label[:20]}: {values[index]:.2f}", points[index], (7, 2), **style)
    axes.set_ylim(-tree.depth - 0.3, 0.2)
    axes.set_axis_off()
