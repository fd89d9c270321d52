"""Reading the files that people write, however their editor saved them."""

import contextlib
import json
import logging
import os
from collections import Counter
from pathlib import Path
from typing import Any

from .errors import PlywiseError, quoted

_log = logging.getLogger("plywise")
MAX_FILE_BYTES = 64 * 2**20
_END_OF_FILE = "\x1a"  # Programs from DOS end a text with this.


def read_text(path: Path, most: int = MAX_FILE_BYTES) -> str:
    """A file's text, from UTF-8, -16 or -32 with any line ending, or else from Windows-1252."""
    return decode(read_bytes(path, most), str(path))


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise PlywiseError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > most:
        raise PlywiseError(f"{path} is larger than the limit of {most // 2**20} MB.")
    return data


def decode(data: bytes, name: str) -> str:
    """The text of the file `name`, as `read_text` gives it."""
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise PlywiseError(f"{name} is not a text file. Save it as UTF-8.") from None
        _log.warning("%s is not UTF-8; reading it as Windows-1252.", name)
        text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip(_END_OF_FILE)


def read_json(path: Path, most: int = MAX_FILE_BYTES) -> Any:
    """A JSON file's content."""
    return parse_json(read_text(path, most), path)


def parse_json(text: str, path: Path) -> Any:
    """The content of JSON that was found in a file."""
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise PlywiseError(f"{path} is not valid JSON: {error.msg} at {where}.") from None
    except RecursionError:
        raise PlywiseError(f"{path} is nested too deeply.") from None
    except ValueError as error:
        raise PlywiseError(f"{path}: {error}") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = dict(pairs)
    if len(content) < len(pairs):
        [(repeated, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {repeated!r} appears twice in one object.")
    return content


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    write_bytes(path, text.encode(encoding, errors="backslashreplace"))


def write_bytes(path: Path, data: bytes) -> None:
    """Replace a file whole or not at all."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise PlywiseError(f"Cannot write {path}: {error.strerror}.") from None


def check_format(version: Any, newest: int, path: Path) -> None:
    """Refuse a file from a later release."""
    readable = [str(number) for number in range(1, newest + 1)]
    if str(version).removesuffix(".0") not in readable:
        raise PlywiseError(
            f"{path} has format_version {quoted(version)}, and this plywise reads up to {newest}. "
            "A newer release may open it."
        )
