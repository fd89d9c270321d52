"""Backgammon. Moves are written as in books, 24/20 13/8, so each player has their own numbers."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from plywise.games.protocol import move_name
from plywise.games.views.diagram import EMPTY, LETTERS, STONES, Cell, Clicks, Diagram, Spot
from plywise.games.views.pictures import Options

_OWN_NAME = re.compile(r"[0-9]\s*-\s*\w+/")  # such as 978 - 13/9(2)
_REPEATED = re.compile(r"(\w+/[\w*/]+)\(([2-4])\)")
_HEIGHT = 5  # of a stack; a higher one shows its number
_GAP = Cell(" ", "empty")
_BAR, _OFF, _HOME = 25, 0, 6  # as numbers of points


def draw(state: Any, options: Options) -> Diagram:
    """Player 0 goes round from the top right to the bottom right. The bar is in the middle."""
    counts, bar, off, moves, dice = _observed(state)

    def half(places: range, player: int) -> list[tuple[Cell, ...]]:
        columns = [
            [
                Cell(f"{24 - place:2}", "text", 0),
                Cell(f"{place + 1:2}", "text", 1),
                *_stack(counts[:, place].max(), int(counts[:, place].argmax()), EMPTY),
            ]
            for place in places
        ]
        columns.insert(6, [_GAP, _GAP, *_stack(bar[player], player, _GAP)[::-1]])
        return list(zip(*columns, strict=True))

    rows = [*half(range(11, -1, -1), 0), [_GAP] * 13, *half(range(12, 24), 1)[::-1]]
    caption, thrown = f"Off: x {off[0]}, o {off[1]}", []
    if moves.any() and not state.is_terminal():
        thrown = sorted(dice.tolist(), reverse=True)
        caption = f"{LETTERS[moves.argmax()]} plays {thrown[0]} and {thrown[1]}. {caption}"
    beside = [*LETTERS, *[""] * (2 * _HEIGHT + 1), *LETTERS[::-1]]
    return Diagram(
        rows,
        beside=beside,
        layout="points",
        caption=caption,
        dice=tuple(thrown),
        borne_off=tuple(off.tolist()),
    )


def _observed(state: Any) -> tuple[Any, ...]:
    """By player: the checkers at each place, on the bar and off, and who moves. Then the dice."""
    seen = np.array(state.observation_tensor(0), int)
    units = seen[:192].reshape(2, 24, 4)
    counts = units @ (1, 2, 3, 1) + 3 * (units[..., 3] > 0)
    return counts, *seen[192:198].reshape(2, 3).T, seen[198:]


def _stack(count: int, player: int, empty: Cell) -> list[Cell]:
    top = Cell(str(count), "stone", player, str(count)) if count > _HEIGHT else STONES[player]
    return [*[STONES[player]] * (_HEIGHT - 1), top][:count] + [empty] * (_HEIGHT - count)


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    """The two steps in either order, and a checker's way with or without its stop."""
    name = move_name(state, action).rpartition(" - ")[2]
    yield name.removesuffix(" Pass")
    for order in itertools.permutations(_steps(state, action)):
        yield " ".join(map("/".join, order))
        if len(order) == 2 and order[0][1] == order[1][0]:
            yield from ("/".join((*order[0], order[1][1])), f"{order[0][0]}/{order[1][1]}")


def spell_outcome(state: Any, action: int, options: Options) -> Iterator[str]:
    pattern = r"(?:([XO]) starts, )?\(roll: ([1-6])([1-6])"
    for starter, one, other in re.findall(pattern, move_name(state, action)):
        yield f"{starter.lower()} starts with {one}-{other}" if starter else f"roll {one}-{other}"


def expand(state: Any, text: str) -> str:
    """13/9(4) as four steps, since OpenSpiel plays a double as two actions."""
    if _OWN_NAME.search(text):
        return text
    return _REPEATED.sub(lambda found: " ".join([found[1]] * int(found[2])), text)


def clicks(state: Any, action: int, options: Options) -> Iterator[Clicks]:
    """From and to for each step, in any legal order. A stop with no hit may be left out."""
    player, (counts, bar, *_) = state.current_player(), _observed(state)
    own, other = (counts[side][:: 1 if player else -1].tolist() for side in (player, 1 - player))
    numbered = {"Bar": _BAR, "Off": _OFF}
    steps = [[int(numbered.get(end, end)) for end in step] for step in _steps(state, action)]
    for order in itertools.permutations(steps):
        checkers = Counter({_BAR: int(bar[player]), **dict(enumerate(own, 1))})
        spots = []
        for source, target in order:
            furthest = max(+checkers)
            waits = furthest == _BAR != source or (target == _OFF and furthest > _HOME)
            if waits or not checkers[source]:
                break
            spots += [_spot(player, source, checkers[source])]
            checkers.update({source: -1, target: 1})
            spots += [_spot(player, target, checkers[target])]
        else:
            if spots:
                yield spots
            if len(order) == 2 and (stop := order[0][1]) == order[1][0] and not other[stop - 1]:
                yield [spots[0], spots[-1]]


def _steps(state: Any, action: int) -> list[tuple[str, str]]:
    name = expand(state, move_name(state, action).rpartition(" - ")[2])
    ways = [way.replace("*", "").split("/") for way in name.split() if way != "Pass"]
    return [step for way in ways for step in itertools.pairwise(way)]


def _spot(player: int, point: int, count: int) -> Spot:
    """The last of `count` checkers on a point, by that player's number for it."""
    top, bottom, height = (2, 6), (8, 12), min(count, _HEIGHT) - 1
    if point == _OFF:
        return Spot(4, 13, top, "off") if player else Spot(10, 13, bottom, "off")
    if point == _BAR:
        return Spot(8 + height, 6, bottom) if player else Spot(6 - height, 6, top)
    place = point - 1 if player else 24 - point
    column = 11 - place if place < 12 else place - 12
    column += column >= 6
    return Spot(2 + height, column, top) if place < 12 else Spot(12 - height, column, bottom)
