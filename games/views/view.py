"""How one game is shown and written.

A game's `board` in `games/library` may define any of these. `options` are the game's
parameters, and `misere` if a wrapper may have reversed its payoffs.

- `draw(state, options)`: the Diagram, or None to keep the game's own drawing;
- `spell(state, action, options)`: ways to write a player's action, first the one to show;
- `spell_outcome(state, action, options)`: the same for an action of chance;
- `whole_moves(state, options)`: ways to write moves that take several actions;
- `clicks(state, action, options)`: ways to click it, unless on the cells that its spelling names;
- `expand(state, text)`: a list of moves with its shorthand written out.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import pyspiel

from plywise.games.protocol import CHANCE, move_name, turn_of
from plywise.games.spiel.registry import name_in_library, part_of
from plywise.games.states.parameters import with_defaults

from . import own_cells
from .diagram import Clicks, Diagram
from .pictures import Options, WholeMove

# These pass on the drawing and the actions of the game inside them.
_WRAPPERS = {"add_noise", "misere", "start_at", "zerosum"}


@dataclass(frozen=True)
class View:
    module: ModuleType | None
    options: Options

    def draw(self, state: Any) -> Diagram | None:
        draw = getattr(self.module, "draw", None)
        return draw(state, self.options) if draw else None

    def spellings(self, state: Any, action: int) -> Iterator[str]:
        spell = getattr(self.module, "spell_outcome" if turn_of(state) == CHANCE else "spell", None)
        if spell:
            yield from spell(state, action, self.options)
        yield own_name(state, action)

    def name(self, state: Any, action: int) -> str:
        """A move as it is shown, in the board's coordinates."""
        return next(self.spellings(state, action))

    def whole_moves(self, state: Any) -> list[WholeMove]:
        whole_moves = getattr(self.module, "whole_moves", None)
        return list(whole_moves(state, self.options)) if whole_moves else []

    def clicks(self, state: Any, action: int) -> list[Clicks] | None:
        clicks = getattr(self.module, "clicks", None)
        return list(clicks(state, action, self.options)) if clicks else None

    def expand(self, state: Any, text: str) -> str:
        expand = getattr(self.module, "expand", None)
        return expand(state, text) if expand else text

    def diagrams(self, start: Any, actions: Iterable[int]) -> Iterator[Diagram | None]:
        """`start` and the position after each action, with the latest player's turn marked."""
        state = start.clone()
        mover = None  # the player whose turn is marked, once a player has moved
        before = now = self.draw(state)
        yield now
        for action in actions:
            turn = turn_of(state)
            if turn not in (CHANCE, mover):
                mover = turn
                before = now
            state.apply_action(action)
            now = self.draw(state)
            yield now.marking_changes(before) if now and before and mover is not None else now


def start_of_turn(movers: Sequence[int]) -> int:
    """The ply from which `diagrams` must draw to mark the last position, given who made each."""
    latest = next((mover for mover in reversed(movers) if mover != CHANCE), CHANCE)
    for ply in range(len(movers), 0, -1):
        if movers[ply - 1] not in (CHANCE, latest):
            return ply
    return 0


def view_of(state: Any) -> View:
    """The library's view of the state's game, or else that of its own `cells()`, or a bare one."""
    named = _openspiel_view(state.get_game()) if isinstance(state, pyspiel.State) else None
    if name := name_in_library(getattr(state, "game", None)):
        named = View(part_of(name, "board"), vars(state.game))
    if named and named.module:
        return named
    return View(own_cells if callable(getattr(state, "cells", None)) else None, {})


def own_name(state: Any, action: int) -> str:
    """What the game itself calls a move."""
    try:
        return move_name(state, action)
    except UnicodeDecodeError:  # OpenSpiel's letters run past ASCII on wide boards.
        return f"#{action}"


def _openspiel_view(game: Any) -> View:
    name, options = game.get_type().short_name, with_defaults(game)
    if name not in _WRAPPERS:
        return View(part_of(name, "board"), options)
    inner = dict(options["game"])
    view = _openspiel_view(pyspiel.load_game(inner.pop("name"), inner))
    misere = view.options.get("misere", False)
    if name == "misere":
        misere = not misere
    return View(view.module, {**view.options, "misere": misere})
