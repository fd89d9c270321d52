"""A game in progress as plain data, which other threads may read and the page draws."""

import math
from typing import Any, NamedTuple

from plywise.agents import Decision, MoveStats
from plywise.cli.game_in_progress import Advice, GameInProgress, Ply
from plywise.cli.opponents import level_of
from plywise.cli.saved_games import SavedGame
from plywise.cli.verdicts import proof
from plywise.games.protocol import CHANCE, OVER
from plywise.games.views.browser.clicks import clickable_moves, clicks_by_action
from plywise.games.views.browser.positions import Picture, Pictures
from plywise.games.views.diagram import Diagram

_FEWEST_ROLLOUTS = 10  # A mean of fewer would mislead, so it is not shown.


class Bulletin(NamedTuple):
    """All that the server's threads may know of the game at one moment."""

    version: int
    content: dict[str, Any]  # for the page
    record: SavedGame
    pictures: list[Picture]  # of the start, and after each ply


class BulletinWriter:
    """Writes a bulletin after each change. What depends only on the position is worked out once."""

    def __init__(self, first_agent: str) -> None:
        self._other_agent = None if level_of(first_agent) else first_agent
        self._version = self._position = 0
        self._game: GameInProgress | None = None
        self._seen: tuple[list[int], int] | None = None
        self._moves: list[dict[str, Any]] = []
        self._advice: dict[str, Any] | None = None

    def write(self, game: GameInProgress, failure: str = "", *, advising: bool = False) -> Bulletin:
        record = game.record.model_copy(deep=True)
        if game is not self._game:
            self._game = game
            self._pictures = Pictures(game.start)
            self._seen = None
        pictures = self._pictures.along(record.moves, [ply.mover for ply in game.plies])
        if self._seen != (record.moves, game.turn):
            moves = clickable_moves(game.state, self._board(game)) if game.is_persons_turn else []
            self._moves = [move._asdict() for move in moves]
            self._seen = (record.moves, game.turn)
            self._advice = None
            self._position += 1
        self._version += 1
        content = {
            "version": self._version,
            "position": self._position,
            "game": record.game,
            "agent": record.agent,
            "level": level_of(record.agent),
            "otherAgent": self._other_agent,
            "player": record.player,
            "seat": _seat(game),
            "turn": _whose_turn(game),
            "result": game.result() if game.turn == OVER else None,
            "failure": failure,
            "canUndo": game.can_undo,
            "plies": list(map(_listed, game.plies)),
            "picture": pictures[-1].for_page(record.player),
            "moves": self._moves,
            "advising": advising,
            "advice": self._advice,
        }
        return Bulletin(self._version, content, record, pictures)

    def stalled(self, last: Bulletin, game: GameInProgress, failure: str) -> Bulletin:
        """The bulletin if the rules fail to describe the position. Saving and undo still work."""
        self._version += 1
        self._seen = None
        content = last.content | {
            "version": self._version,
            "turn": "agent",
            "moves": [],
            "failure": failure,
            "canUndo": game.can_undo,
            "advising": False,
        }
        return Bulletin(self._version, content, game.record.model_copy(deep=True), last.pictures)

    def add_advice(self, game: GameInProgress, advice: Advice) -> None:
        """Put the advice in each bulletin until the position changes."""
        clicks = clicks_by_action(game.state, self._board(game))
        findings = [
            {
                "action": move.action,
                "ways": clicks.get(move.action, []),
                "value": _shown_value(move, advice.decision),
                "proof": proof(move) if move.proved else None,
            }
            for move in advice.decision.moves
        ]
        self._advice = {"text": advice.text, "action": advice.decision.action, "moves": findings}

    def _board(self, game: GameInProgress) -> Diagram | None:
        diagram = self._pictures.latest.diagram
        return diagram and diagram.seen_by(game.record.player)


def _listed(ply: Ply) -> dict[str, Any]:
    return {"name": ply.name, "mover": ply.mover, "value": _finite(ply.value), "remark": ply.remark}


def _whose_turn(game: GameInProgress) -> str:
    if game.turn == OVER:
        return "over"
    return "person" if game.is_persons_turn else "agent"


def _seat(game: GameInProgress) -> str:
    first = next((ply.mover for ply in game.plies if ply.mover != CHANCE), game.turn)
    return "first" if game.record.player in (first, None) else "second"


def _shown_value(move: MoveStats, decision: Decision) -> float | None:
    if move.proved:
        return move.low
    searched = move.rollouts >= _FEWEST_ROLLOUTS or move.action == decision.action
    return _finite(move.value) if searched else None


def _finite(value: float | None) -> float | None:
    """Users' agents may report NaN, which JSON lacks."""
    return float(value) if value is not None and math.isfinite(value) else None
