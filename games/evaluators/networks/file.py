"""A network's file: plain arrays in NumPy's .npz format, which are read without pickle."""

import dataclasses
import functools
import hashlib
import io
import os
import zipfile
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np

from plywise.core.errors import PlywiseError, SpecError, printable
from plywise.core.files import check_format, read_bytes, write_bytes
from plywise.core.jit import Floats
from plywise.core.users_code import pinned_sources
from plywise.games.cursors.searchable import Searchable

from .identity import name_of, signature_of
from .inputs import MAX_CLASSES, MAX_INPUTS, Input, classes_in
from .network import CLASSES, HIDDEN, SCALE, Network
from .observers import Item

FORMAT_VERSION = 1
MAX_BYTES = 64 * 2**20  # This limits a file, packed or not. The largest network takes a fifth.
_KIND = "plywise network"
_ZIP_MAGIC = b"PK"
_WEIGHT_LIMIT = 2**14 / SCALE  # The difference of two rounded weights must fit in 16 bits.

# How the champion is to use a network: not at all, for all values, or beside its own results.
Use = Literal["none", "alone", "mixed"]


@dataclasses.dataclass(frozen=True)
class StoredNetwork:
    game: str  # This name is only for messages. The signature identifies the game.
    signature: str
    inputs: list[Input]
    weights: Any
    use_with_hints: Use = "none"
    use_without_hints: Use = "none"
    games: int = 0  # of self-play, in all runs
    # Each row has the games so far, and the Elo over the untrained network.
    curve: Floats = dataclasses.field(default_factory=lambda: np.zeros((1, 2)))

    def network_for(self, searchable: Searchable) -> Network:
        return Network(searchable, self.inputs, self.weights)


def names_network(evaluator: Any) -> bool:
    is_text = isinstance(evaluator, str | os.PathLike)
    return is_text and os.fspath(evaluator).strip().lower().endswith(".npz")


def is_network(evaluator: Any) -> bool:
    return isinstance(evaluator, StoredNetwork) or names_network(evaluator)


def path_of(evaluator: Any) -> Path:
    return Path(os.fspath(evaluator).strip()).expanduser()


def hash_of_file(path: Path) -> str:
    return hashlib.sha256(_content(path)).hexdigest()


def read_network(path: Path, searchable: Searchable) -> StoredNetwork:
    """Raises a PlywiseError unless the file is whole, ours, and for this game."""
    stored = _parsed(_content(path), path)
    name = name_of(searchable)
    if stored.signature != signature_of(searchable):
        trained_for = printable(stored.game[:200])
        other = "its rules have changed since" if name == stored.game else f"this is {name}"
        raise SpecError(f"{path} was trained for {trained_for}, and {other}. Train another.")
    try:
        stored.network_for(searchable)
    except LookupError:
        raise SpecError(
            f"{path} was trained on other fields than the positions of {name} have now. "
            "Train another."
        ) from None
    return stored


def write_network(path: Path, stored: StoredNetwork) -> None:
    inputs = stored.inputs
    file = io.BytesIO()
    np.savez(
        file,
        kind=_KIND,
        format_version=FORMAT_VERSION,
        game=stored.game,
        signature=stored.signature,
        input_names=[(one.item.field, one.item.key) for one in inputs],
        inputs=[(i.item.is_float, i.shift, i.bits, i.usual, len(i.edges)) for i in inputs],
        edges=np.concatenate([one.edges for one in inputs]),
        weights=stored.weights,
        use=[stored.use_with_hints, stored.use_without_hints],
        games=stored.games,
        curve=stored.curve,
    )
    write_bytes(path, file.getvalue())


def _content(path: Path) -> bytes:
    """A tournament's workers see the file as it was when the tournament began."""
    return pinned_sources.get(str(path.resolve())) or read_bytes(path, MAX_BYTES)


@functools.lru_cache(maxsize=8)  # A tournament makes its agents anew for each game.
def _parsed(content: bytes, path: Path) -> StoredNetwork:
    foreign = PlywiseError(f"{path} is not a network from `plywise train`.")
    if not content.startswith(_ZIP_MAGIC):
        raise foreign
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise PlywiseError(f"{path} unpacks past the limit of {MAX_BYTES // 2**20} MB.")
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            if "kind" not in arrays or str(arrays["kind"]) != _KIND:
                raise foreign
            check_format(arrays["format_version"].item(), FORMAT_VERSION, path)
            return _checked(arrays)
    except PlywiseError:
        raise
    except Exception as error:  # zipfile, zlib and NumPy each have several kinds of error.
        reason = printable(str(error)[:100])
        raise PlywiseError(f"{path} is cut off or damaged ({reason}).") from None


def _checked(arrays: Any) -> StoredNetwork:
    """Compiled code checks no index, so all that it will rely on is checked here."""
    inputs = _checked_inputs(arrays)
    weights = arrays["weights"].astype(np.float32)
    curve = arrays["curve"].astype(float)
    if weights.shape != (CLASSES + classes_in(inputs), HIDDEN) or weights[0].any():
        raise ValueError("its weights do not fit its inputs")
    if not ((np.abs(weights) < _WEIGHT_LIMIT).all() and np.isfinite(curve).all()):
        raise ValueError("its numbers are out of range")
    with_hints, without_hints = arrays["use"].tolist()
    games = int(arrays["games"])
    has_known_uses = {with_hints, without_hints} <= set(get_args(Use))
    if not (has_known_uses and games >= 0 and _is_list_of_pairs(curve)):
        raise ValueError("its record of training makes no sense")
    return StoredNetwork(
        game=str(arrays["game"]),
        signature=str(arrays["signature"]),
        inputs=inputs,
        weights=weights,
        use_with_hints=with_hints,
        use_without_hints=without_hints,
        games=games,
        curve=curve,
    )


def _is_list_of_pairs(curve: Floats) -> bool:
    return len(curve) > 0 and curve.size == 2 * len(curve)


def _checked_inputs(arrays: Any) -> list[Input]:
    """The table has a row for each input, and `edges` has all their edges one after another."""
    table = arrays["inputs"].astype(np.int64, casting="safe")
    edges = arrays["edges"].astype(float)
    _, shifts, widths, usuals, counts = table.T
    if not (0 < len(table) <= MAX_INPUTS and len(edges) <= MAX_CLASSES):
        raise ValueError("it has too many inputs")
    in_range = table.min() >= 0 and table.max() <= MAX_CLASSES and (usuals <= counts).all()
    shifts_a_whole_number = shifts[widths == 0].any()
    has_all_edges = counts.sum() == len(edges) == edges.size
    if not in_range or shifts_a_whole_number or not has_all_edges:
        raise ValueError("its inputs do not fit together")
    names = arrays["input_names"].tolist()
    edges_by_input = np.split(edges, np.cumsum(counts)[:-1])
    inputs = []
    for (field, key), row, own_edges in zip(names, table.tolist(), edges_by_input, strict=True):
        is_float, shift, bits, usual, _ = row
        item = Item(str(field), str(key), bool(is_float))
        inputs.append(Input(item, shift, bits, own_edges, usual))
    return inputs
