"""Chess and its variants. OpenSpiel's player 0 is Black."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

from plywise.games.protocol import move_name
from plywise.games.views.diagram import EMPTY, Cell, Diagram, with_coordinates
from plywise.games.views.pictures import Options, plain_picture, read_rows

from .crazyhouse import Crazyhouse

_GLYPHS = dict(zip("KQRBNPECAH", "♚♛♜♝♞♟♛♜♝♞", strict=True))
_PROMOTED = str.maketrans("ECAHecah", "QRBNqrbn")  # OpenSpiel's letters in crazyhouse
_LEGEND = {".": EMPTY} | {
    letter: Cell(letter.translate(_PROMOTED), "text", int(letter.isupper()), glyph)
    for piece, glyph in _GLYPHS.items()
    for letter in (piece, piece.lower())
}


def draw(state: Any, options: Options) -> Diagram:
    placement, _, hand = plain_picture(state).split()[0].rstrip("]").partition("[")
    ranks = re.sub("[1-8]", lambda run: "." * int(run[0]), placement).split("/")
    diagram = Diagram(
        read_rows(ranks, _LEGEND),
        layout="chequered",
        colours=("black", "white"),
        facing=1,
        caption=_in_hand(hand) if hand else "",
    )
    return with_coordinates(diagram)


def spell(state: Any, action: int, options: Options) -> Iterator[str]:
    """Short and long algebraic notation, with or without the piece and the capture."""
    name = move_name(state, action)
    yield from (name, name.replace("x", ""))
    if name.startswith("O-O"):
        yield from (name.replace("O", "0"), name.replace("-", ""))
    if "@" in name:
        yield name.removeprefix("P")
        return
    # The dialect of crazyhouse knows the pieces of every variant.
    move = Crazyhouse(state.get_game()).uci_move(state, action)
    pieces = ["", name[0]] if name[0] in _GLYPHS else [""]
    for piece, sign, promotion in itertools.product(pieces, ("", "x"), (move[4:], "")):
        yield f"{piece}{move[:2]}{sign}{move[2:4]}{promotion}"


def _in_hand(hand: str) -> str:
    white = " ".join(filter(str.isupper, hand)) or "none"
    black = " ".join(filter(str.islower, hand)) or "none"
    return f"In hand: White {white}, Black {black}"
