"""The progress bar: the way to the last game, or in an SPRT the way to either bound."""

import contextlib
from typing import Any

from plywise.tournaments.statistics.sprt import SequentialTest

_GAUGE_WIDTH = 21
_SPRT_FORMAT = "{desc}, {n_fmt} games [{elapsed}, {rate_fmt}]"


class Progress:
    """A bar that appears with the first game, so that the notices of set-up come before it."""

    def __init__(
        self, done: int, total: int, test: SequentialTest | None = None, *, shown: bool
    ) -> None:
        self._done, self._total, self._test, self._shown = done, total, test, shown
        self._bar: Any = None

    def advance(self) -> None:
        if not self._shown:
            return
        description = gauge(self._test) if self._test else None
        if self._bar is None:
            from tqdm.auto import tqdm

            style = {"bar_format": _SPRT_FORMAT} if self._test else {"total": self._total}
            self._bar = tqdm(
                desc=description, initial=self._done + 1, unit="game", mininterval=0.5, **style
            )
        else:
            self._bar.set_description_str(description, refresh=False)
            self._bar.update()

    def set_aside(self) -> Any:
        """A context in which a notice gets a line of its own."""
        return contextlib.nullcontext() if self._bar is None else self._bar.external_write_mode()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def gauge(test: SequentialTest) -> str:
    """The test as text, such as `H0 -2.94 [----------|===>------] +2.94 H1, LLR +1.20`."""

    def place(llr: float) -> int:
        share = (llr - test.lower) / (test.upper - test.lower)
        return round(min(max(share, 0), 1) * (_GAUGE_WIDTH - 1))

    start, now = place(0), place(test.llr)
    cells = ["=" if min(start, now) < at < max(start, now) else "-" for at in range(_GAUGE_WIDTH)]
    cells[now] = ">" if now > start else "<"
    cells[start] = "|"
    return f"H0 {test.lower:+.2f} [{''.join(cells)}] {test.upper:+.2f} H1, LLR {test.llr:+.2f}"
