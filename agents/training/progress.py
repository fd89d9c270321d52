"""The progress bar of a training run."""

import statistics
from typing import Any

from .practice import Practice
from .trial import MatchResult

_FORMAT = "{percentage:3.0f}%|{bar}| {elapsed}, {desc}"


class Progress:
    """The bar appears only with the first games, so that the notices of set-up come before it."""

    def __init__(self, *, shown: bool) -> None:
        self._shown = shown
        self._bar: Any = None

    def show_practice(self, done: float, practice: Practice) -> None:
        text = f"{practice.stored.games:,} games"
        if practice.score is not None:
            elo = practice.stored.curve[-1, 1]
            text += f", {practice.score:.0%} against an earlier self, {elo:+.0f} Elo"
        self._show(done, text)

    def show_match(self, result: MatchResult) -> None:
        score = statistics.fmean(result.pairs)
        games = 2 * len(result.pairs)
        self._show(1, f"match: {score:.0%} against champion after {games} games")

    def _show(self, done: float, text: str) -> None:
        if self._shown and self._bar is None:
            from tqdm.auto import tqdm

            self._bar = tqdm(total=1, desc=text, bar_format=_FORMAT, mininterval=0.5, miniters=0)
        if self._bar is not None:
            self._bar.set_description_str(text, refresh=False)
            self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
