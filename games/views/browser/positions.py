"""The pictures of a game that grows, and shrinks when moves are taken back."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from plywise.core.errors import GameError
from plywise.core.sequences import common_prefix_length
from plywise.games.views.diagram import Diagram
from plywise.games.views.pictures import after, plain_picture
from plywise.games.views.view import start_of_turn, view_of

from .frames import board_of


class Picture(NamedTuple):
    diagram: Diagram | None
    text: str = ""  # the game's own drawing, if there is no diagram

    def for_page(self, viewer: int | None) -> dict[str, Any]:
        if not self.diagram:
            return {"text": self.text}
        seen = self.diagram.seen_by(viewer)
        return {"board": board_of(seen, [seen])}


class Pictures:
    def __init__(self, start: Any) -> None:
        self._start = start
        self._actions: list[int] = []
        self._pictures = list(_draw(start, []))

    @property
    def latest(self) -> Picture:
        return self._pictures[-1]

    def along(self, actions: Sequence[int], movers: Sequence[int]) -> list[Picture]:
        """The start, and the position after each action. Only the new turns are drawn."""
        known = common_prefix_length(actions, self._actions)
        pictures = self._pictures[: known + 1]
        if known < len(actions):
            # Drawing starts earlier, since a picture marks all that its turn has changed.
            ply = start_of_turn(movers[: known + 1])
            drawn = list(_draw(after(self._start, *actions[:ply]), actions[ply:]))
            pictures += drawn[known - ply + 1 :]
        self._actions, self._pictures = list(actions), pictures
        return pictures


def _draw(start: Any, actions: Sequence[int]) -> Iterator[Picture]:
    """The pictures of `start` and of the position after each action."""
    fault = ""
    try:
        diagrams = list(view_of(start).diagrams(start, actions))
    except GameError as error:
        diagrams = [None] * (len(actions) + 1)
        fault = f"No board is drawn. {error}\n\n"
    state = start.clone()
    for diagram, action in zip(diagrams, [None, *actions], strict=True):
        if action is not None:
            state.apply_action(action)
        yield Picture(diagram, "" if diagram else fault + plain_picture(state).rstrip())
