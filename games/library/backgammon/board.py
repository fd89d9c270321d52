"""Backgammon. Moves are written as in books, 24/20 13/8, so each player has their own numbers."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from plywise.games.protocol import move_name
from plywise.games.views.diagram import EMPTY, LETTERS, STONES, Cell, Clicks, Diagram, Spot
from plywise.games.views.pictures import Options

_OWN_NAME = re.compile(r"[0-9]\s*-\s*\w+/")  # such as 978 - 13/9(2)
_REPEATED = re.compile(r"(\w+/[\w*/]+)\(([2-4])\)")
_HEIGHT = 5  # A stack that is higher than this shows its number.
_GAP = Cell(" ", "empty")
_BAR, _OFF, _HOME = 25, 0, 6  # as numbers of points
_BAR_COLUMN, _OFF_COLUMN = 6, 13


class _Observation(NamedTuple):
    """All but the dice are indexed by player. A place is a point's number for player 1, less 1."""

    counts: Any  # of the checkers at each place
    bar: Any
    off: Any
    is_to_move: Any
    dice: Any


def draw(state: Any, options: Options) -> Diagram:
    """Player 0 goes round from the top right to the bottom right. The bar is in the middle."""
    seen = _observed(state)
    upper = _half(seen, range(11, -1, -1), player=0)
    lower = _half(seen, range(12, 24), player=1)[::-1]
    caption = f"Off: x {seen.off[0]}, o {seen.off[1]}"
    dice = []
    if seen.is_to_move.any() and not state.is_terminal():
        dice = sorted(seen.dice.tolist(), reverse=True)
        caption = f"{LETTERS[seen.is_to_move.argmax()]} plays {dice[0]} and {dice[1]}. {caption}"
    beside = [*LETTERS, *[""] * (2 * _HEIGHT + 1), *LETTERS[::-1]]
    return Diagram(
        [*upper, [_GAP] * 13, *lower],
        beside=beside,
        layout="points",
        caption=caption,
        dice=tuple(dice),
        borne_off=tuple(seen.off.tolist()),
    )


def _half(seen: _Observation, places: range, player: int) -> list[tuple[Cell, ...]]:
    """The rows of twelve points and of one player's bar, from the edge to the middle."""
    columns = [
        [
            Cell(f"{24 - place:2}", "text", 0),
            Cell(f"{place + 1:2}", "text", 1),
            *_stack(seen.counts[:, place].max(), int(seen.counts[:, place].argmax()), EMPTY),
        ]
        for place in places
    ]
    columns.insert(_BAR_COLUMN, [_GAP, _GAP, *_stack(seen.bar[player], player, _GAP)[::-1]])
    return list(zip(*columns, strict=True))


def _observed(state: Any) -> _Observation:
    """OpenSpiel gives a point four numbers: flags for 1, 2 and 3 checkers, and those beyond 3."""
    tensor = np.array(state.observation_tensor(0), int)
    units = tensor[:192].reshape(2, 24, 4)
    beyond_three = units[..., 3]
    counts = np.where(beyond_three > 0, 3 + beyond_three, units[..., :3] @ (1, 2, 3))
    bar, off, is_to_move = tensor[192:198].reshape(2, 3).T
    return _Observation(counts, bar, off, is_to_move, dice=tensor[198:])


def _stack(count: int, player: int, empty: Cell) -> list[Cell]:
    if count > _HEIGHT:
        return [STONES[player]] * (_HEIGHT - 1) + [Cell(str(count), "stone", player, str(count))]
    return [STONES[player]] * count + [empty] * (_HEIGHT - count)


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
    """Write 13/9(4) as four steps, since OpenSpiel plays a double as two actions."""
    if _OWN_NAME.search(text):
        return text
    return _REPEATED.sub(lambda found: " ".join([found[1]] * int(found[2])), text)


def clicks(state: Any, action: int, options: Options) -> Iterator[Clicks]:
    """Click both ends of each step, in any legal order. A stop with no hit may be left out."""
    player = state.current_player()
    seen = _observed(state)
    counts = seen.counts if player == 1 else seen.counts[:, ::-1]  # by the mover's points, less 1
    own = {_BAR: int(seen.bar[player]), **dict(enumerate(counts[player].tolist(), 1))}
    numbered = {"Bar": _BAR, "Off": _OFF}
    steps = [[int(numbered.get(end, end)) for end in step] for step in _steps(state, action)]
    for order in itertools.permutations(steps):
        spots = _spots(player, Counter(own), order)
        if not spots:
            continue
        yield spots
        stop = order[0][1]
        is_one_checker = len(order) == 2 and stop == order[1][0]
        if is_one_checker and not counts[1 - player, stop - 1]:
            yield [spots[0], spots[-1]]


def _spots(player: int, checkers: Counter[int], steps: Iterable[list[int]]) -> list[Spot]:
    """The ends of the steps, or nothing if they are not legal in this order."""
    spots = []
    for source, target in steps:
        furthest = max(point for point, count in checkers.items() if count > 0)
        must_enter = furthest == _BAR and source != _BAR
        bears_off_early = target == _OFF and furthest > _HOME
        if must_enter or bears_off_early or not checkers[source]:
            return []
        spots.append(_spot(player, source, checkers[source]))
        checkers[source] -= 1
        checkers[target] += 1
        spots.append(_spot(player, target, checkers[target]))
    return spots


def _steps(state: Any, action: int) -> list[tuple[str, str]]:
    name = expand(state, move_name(state, action).rpartition(" - ")[2])
    ways = [way.replace("*", "").split("/") for way in name.split() if way != "Pass"]
    return [step for way in ways for step in itertools.pairwise(way)]


def _spot(player: int, point: int, count: int) -> Spot:
    """The last of `count` checkers on a point, by that player's number for it."""
    top, bottom = (2, 6), (8, 12)  # the first and last rows of the stacks
    height = min(count, _HEIGHT) - 1
    if point == _OFF:
        return Spot(4, _OFF_COLUMN, top, "off") if player else Spot(10, _OFF_COLUMN, bottom, "off")
    if point == _BAR and player == 1:
        return Spot(bottom[0] + height, _BAR_COLUMN, bottom)
    if point == _BAR:
        return Spot(top[1] - height, _BAR_COLUMN, top)
    place = point - 1 if player else 24 - point
    column = 11 - place if place < 12 else place - 12
    if column >= _BAR_COLUMN:
        column += 1
    if place < 12:
        return Spot(top[0] + height, column, top)
    return Spot(bottom[1] - height, column, bottom)
