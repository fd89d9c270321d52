"""The files that plots are saved in."""

from pathlib import Path
from typing import Any

from plywise.core.errors import PlywiseError


def check_plot_file(path: Path) -> None:
    """Refuse a path that cannot take a plot, before the work that is to be drawn begins."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise PlywiseError(f"The plot's name must end in .png, .svg or .pdf, unlike {path}.")
    if not path.parent.is_dir():
        raise PlywiseError(f"Cannot write {path}: there is no folder {path.parent}.")


def save_plot(figure: Any, path: Path) -> None:
    try:
        figure.savefig(path, dpi=120)
    except OSError as error:
        raise PlywiseError(f"Cannot write {path}: {error.strerror}.") from None
