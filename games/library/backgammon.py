"""Backgammon keeps its own drawing. Its moves are written as in books: 24/20 13/8."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

from plywise.games.protocol import move_name
from plywise.games.views.pictures import Options

_OWN_NAME = re.compile(r"[0-9]\s*-\s*\w+/")  # such as 978 - 13/9(2)
_REPEATED = re.compile(r"(\w+/[\w*/]+)\(([2-4])\)")


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    """The two steps in either order, and a checker's way with or without its stop."""
    name = move_name(state, action).rpartition(" - ")[2]
    yield name.removesuffix(" Pass")
    ways = [way.replace("*", "").split("/") for way in expand(state, name).split() if way != "Pass"]
    steps = [step for way in ways for step in itertools.pairwise(way)]
    for order in itertools.permutations(steps):
        yield " ".join(map("/".join, order))
        if len(order) == 2 and order[0][1] == order[1][0]:
            yield from ("/".join((*order[0], order[1][1])), f"{order[0][0]}/{order[1][1]}")


def expand(state: Any, text: str) -> str:
    """13/9(4) as four steps, since OpenSpiel plays a double as two actions."""
    if _OWN_NAME.search(text):
        return text
    return _REPEATED.sub(lambda found: " ".join([found[1]] * int(found[2])), text)
