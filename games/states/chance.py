"""Drawing an outcome of chance in OpenSpiel's C++, which spares converting them all to Python."""

from typing import Any

import pyspiel

WIDE = 1000  # With more outcomes than this, `draw_outcome` is quicker than listing them.


class _DrawnError(Exception):
    """Carries the outcome that was drawn out of OpenSpiel's loop."""


class _Onlooker(pyspiel.Bot):  # type: ignore[misc]
    """Breaks off a game when it hears of the first outcome, which is before that is played."""

    def restart(self) -> None:
        pass

    def restart_at(self, state: Any) -> None:
        pass

    def inform_action(self, state: Any, player: int, action: int) -> None:
        raise _DrawnError(action)


def draw_outcome(state: Any, seed: int) -> int:
    """An outcome of the chance node `state`, which is left unchanged."""
    try:
        pyspiel.evaluate_bots(state, [_Onlooker()] * 2, seed)
    except _DrawnError as drawn:
        return int(drawn.args[0])
    raise ValueError("Chance is not to move.")
