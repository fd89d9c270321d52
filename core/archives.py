"""Files as they are downloaded: plain, compressed, or in an archive."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from .errors import PlywiseError

MAX_MEMBERS = 100_000
# Formats are told by their first bytes, since names are often wrong.
_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
_UNSUPPORTED = {b"\x28\xb5\x2f\xfd": "Zstandard", b"7z\xbc\xaf": "7-Zip", b"Rar!\x1a": "RAR"}
_COMPRESSED_NAMES = (".gz", ".xz", ".bz2")
_ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
_TAR_MARK, _TAR_MARK_OFFSET = b"ustar", 257
_FAILURES = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,  # An archive with a password raises this.
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)


def unpack(path: Path, most: int) -> dict[str, bytes]:
    """The bytes of each visible file in an archive by name, or else those of the file itself.

    Nothing is written to disk, and all together may have `most` bytes.
    """
    try:
        with path.open("rb") as file:
            data = _read(file, most, path)
    except OSError as error:
        raise PlywiseError(f"Cannot read {path}: {error.strerror}.") from None
    for start, kind in _UNSUPPORTED.items():
        if data.startswith(start):
            raise PlywiseError(f"{path} is packed by {kind}. Unpack it first.")
    try:
        for start, decompressor in _DECOMPRESSORS.items():
            if data.startswith(start):
                data = _read(decompressor(io.BytesIO(data)), most, path)
        if data.startswith(_ZIP_STARTS) or data.startswith(_TAR_MARK, _TAR_MARK_OFFSET):
            return _visible_members(data, most, path)
    except PlywiseError:
        raise
    except _FAILURES as error:
        raise PlywiseError(f"Cannot unpack {path}: {str(error).rstrip('.')}.") from None
    name = path.stem if path.suffix.lower() in _COMPRESSED_NAMES else path.name
    return {name: data}


def _visible_members(data: bytes, most: int, path: Path) -> dict[str, bytes]:
    members = {}
    used = 0
    for count, (name, member) in enumerate(_members(data), 1):
        if count > MAX_MEMBERS:
            raise PlywiseError(f"{path} holds more than the limit of {MAX_MEMBERS:,} files.")
        is_hidden = any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(name).parts)
        if not is_hidden:
            members[name] = _read(member, most, path, used)
            used += len(members[name])
    return members


def _members(data: bytes) -> Iterator[tuple[str, Any]]:
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as zipped:
            names = (name for name in zipped.namelist() if not name.endswith("/"))
            yield from ((name, zipped.open(name)) for name in names)
    else:
        with tarfile.open(fileobj=io.BytesIO(data)) as tar:
            yield from ((info.name, tar.extractfile(info)) for info in tar if info.isfile())


def _read(file: Any, most: int, path: Path, used: int = 0) -> bytes:
    """All of a file, unless it takes the bytes that are already `used` past `most`."""
    pieces = []
    while piece := file.read(2**20):
        used += len(piece)
        if used > most:
            raise PlywiseError(f"{path} holds more than the limit of {most // 2**20} MB.")
        pieces.append(piece)
    return b"".join(pieces)
