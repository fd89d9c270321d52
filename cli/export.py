"""`plywise export`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from .flags import option


def export(
    folder: Annotated[
        Path, typer.Argument(help="The --out folder of a tournament.", metavar="DIR")
    ],
    format_name: Annotated[
        str | None, option("[default: the one for the games]", "pgn|sgf", "--format")
    ] = None,
) -> None:
    """Print a tournament's games as PGN or SGF, for other programs to read."""
    from plywise.tournaments import Results
    from plywise.tournaments.report.export import export_games

    for game in export_games(Results(folder).records(), format_name):
        sys.stdout.buffer.write(game.encode(errors="replace"))  # It is UTF-8 in any locale.
    sys.stdout.buffer.flush()
