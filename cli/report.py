"""`plywise report`"""

from pathlib import Path
from typing import Annotated

import typer

from .flags import Json, option
from .output import note, print_summary


def report(
    folder: Annotated[
        Path, typer.Argument(help="The --out folder of a tournament.", metavar="DIR")
    ],
    out: Annotated[
        Path | None, option("Where to write the files. [default: DIR]", "FOLDER")
    ] = None,
    as_json: Json = False,
) -> None:
    """Print a tournament's tables, and write CSV files and an HTML page with replays."""
    from plywise.games import PlywiseError
    from plywise.tournaments import Results

    results = Results(folder)
    print_summary(results.to_dict(), as_json=as_json, brief=False)
    try:
        page, *tables = results.write_report(out)
    except PlywiseError as error:
        raise PlywiseError(f"{error} Name another folder with --out.") from None
    note(f"Wrote {page}, and beside it {', '.join(table.name for table in tables)}.")
