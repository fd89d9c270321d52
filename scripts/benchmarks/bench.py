"""What the benchmark scripts share: choosing sections, means with errors, and Markdown tables."""

import argparse
import contextlib
import math
import re
import statistics
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from plywise.games.protocol import points_for
from plywise.tournaments import Tournament

Section = Callable[[argparse.Namespace], None]

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
VARIANTS = {
    "7×6/4": "connect_four",
    "4×10/3": "connect_four(columns=4,rows=10,x_in_row=3)",
    "15×15/3": "connect_four(columns=15,rows=15,x_in_row=3)",
    "15×6/5": "connect_four(columns=15,x_in_row=5)",
    "misère 15×6/5": "connect_four(columns=15,x_in_row=5,misere=true)",
}


def main(about: str | None, *sections: Section, **options: str) -> None:
    """Run the sections named on the command line, or all. `options` are flags with their help."""
    named = {section.__name__: section for section in sections}
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("sections", nargs="*", help=f"any of: {', '.join(named)}")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the sample sizes")
    parser.add_argument("--seed", type=int, default=0)
    for name, text in options.items():
        parser.add_argument(f"--{name}", help=text)
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(named):
        parser.error(f"no such section: {', '.join(unknown)}")
    for name in arguments.sections or named:
        print(f"\n## {name}: {named[name].__doc__}\n", flush=True)
        named[name](arguments)


def scaled(size: int, arguments: argparse.Namespace) -> int:
    """The size times --scale, rounded to an even number so that games come in pairs."""
    return 2 * max(1, round(size * float(arguments.scale) / 2))


@contextlib.contextmanager
def examples() -> Iterator[Path]:
    """A folder with the files that the manual has its readers save."""
    with tempfile.TemporaryDirectory() as folder:
        for page in IMAGES.parent.glob("own-*.md"):
            text = page.read_text(encoding="utf-8")
            for file, code in re.findall(r"`([\w.]+)`:\n\n```python\n(.*?)```", text, re.DOTALL):
                Path(folder, file).write_text(code, encoding="utf-8")
        yield Path(folder)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is measured."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def mean_and_error(values: Sequence[float]) -> tuple[float, float]:
    return statistics.fmean(values), statistics.stdev(values) / math.sqrt(len(values))


def with_error(values: Sequence[float], style: str) -> str:
    """The mean ± one standard error."""
    return " ± ".join(f"{figure:{style}}" for figure in mean_and_error(values))


def percent(scores: list[float]) -> str:
    return with_error([100 * score for score in scores], ".1f")


def points(returns: Sequence[float], seat: int) -> float:
    """What a game gives the player in that seat: 1 for a win, 1/2 for a draw and 0 for a loss."""
    return points_for(returns[seat] - returns[1 - seat])


def match(game: str, ours: Any, theirs: Any, **settings: Any) -> list[float]:
    """Our score in each seat-swapped pair of games."""
    return pair_scores(Tournament(game, {"ours": ours, "theirs": theirs}, **settings).run())


def pair_scores(results: Any, game: str | None = None) -> list[float]:
    """The score of the entrant "ours" in each pair of the results, or only in those of `game`."""
    if results.to_dict()["forfeits"]:
        raise SystemExit(f"A forfeit spoils the match: {results.to_dict()['forfeits']}")
    pairs: dict[int, float] = {}
    for record in results.records():
        if game not in (None, record["game"]):
            continue
        seat = record["players"].index("ours")
        pairs[record["pair"]] = pairs.get(record["pair"], 0) + points(record["returns"], seat) / 2
    return list(pairs.values())
