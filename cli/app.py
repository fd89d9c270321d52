"""The commands in one program. Each imports what it needs when it runs, so `--help` is quick."""

import io
import logging
import sys

import typer

import plywise

from . import analyse, check, export, gtp, listing, play, report, solve, tournament, train, tune
from .output import note

app = typer.Typer(
    help="Monte-Carlo agents for two-player games, and tournaments to measure them.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    tournament.tournament,
    report.report,
    export.export,
    play.play,
    analyse.analyse,
    check.check,
    train.train,
    solve.solve,
    tune.tune,
    gtp.gtp,
    listing.games,
    listing.agents,
):
    app.command()(command)


@app.callback(invoke_without_command=True)
def _options(version: bool = typer.Option(False, "--version", help="Print the version.")) -> None:
    if version:
        print(f"plywise {plywise.__version__}")
        raise typer.Exit


class _Notices(logging.Handler):
    """Prints what the library logs, each message once."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if message in self._seen:
            return
        self._seen.add(message)
        text = f"Warning: {message}" if record.levelno >= logging.WARNING else message
        # Obstacles to compiling come as a list. Other text may be a user's, and stays one line.
        lines = text.split("\n") if record.name == "plywise.compile" else [text]
        for line in lines:
            note(line)


def main() -> None:
    """Run the command line. Bad input exits with 2 and no traceback."""
    logger = logging.getLogger("plywise")
    logger.handlers = [_Notices()]
    logger.propagate = False
    logger.setLevel(logging.INFO)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        app(prog_name="plywise")
    except ValueError as error:
        from plywise.core.errors import PlywiseError

        if not isinstance(error, PlywiseError):
            raise
        note(f"Error: {error}")
        sys.exit(2)
