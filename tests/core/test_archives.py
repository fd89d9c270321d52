import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from plywise.core.archives import unpack
from plywise.games import PlywiseError, load_game
from plywise.games.records.openings import read_openings

BOOK = b"1. e4 e5 1. d4"  # two openings only to a reader that knows it as PGN


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(name, content):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w:gz") as archive:
        (member := tarfile.TarInfo(name)).size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return data.getvalue()


PACKED = {
    "book.pgn.gz": gzip.compress(BOOK),
    "book.PGN.BZ2": bz2.compress(BOOK),
    "book.pgn.xz": lzma.compress(BOOK),
    "misnamed.pgn": gzip.compress(BOOK),
    "book.tgz": tarred("./books/book.pgn", BOOK),
    "book.zip": zipped({"README.txt": "Hello", "__MACOSX/._a.pgn": "\0", "a/a.pgn": BOOK}),
    "two.zip": zipped({"2.pgn": "1. d4", "1.pgn": "1. e4 e5"}),
}


def moves_in(path, data):
    path.write_bytes(data)
    return [opening.moves for opening in read_openings(path, load_game("chess"))]


@pytest.mark.parametrize("name", PACKED)
def test_a_packed_book_reads_like_a_plain_one_unless_it_is_cut_short(name, tmp_path):
    assert moves_in(tmp_path / name, PACKED[name]) == ["e4 e5", "d4"]
    with pytest.raises(PlywiseError, match="Cannot unpack"):
        moves_in(tmp_path / name, PACKED[name][:-20])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (zipped({"a.pgn": BOOK, "a.epd": ""}), "both a.pgn and a.epd"),
        (zipped({"a.pgn": "\n1. e5"}), "book, a.pgn, line 2"),
        (zipped({}), "no openings"),
        (b"\x28\xb5\x2f\xfd", "Zstandard"),
        (b"SQLite format 3\0\0\1", "not a text file"),
    ],
    ids=range(5),
)
def test_what_cannot_be_read_is_refused_with_its_cause(data, words, tmp_path):
    with pytest.raises(PlywiseError, match=words):
        moves_in(tmp_path / "book", data)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a": data, "b": data})])
def test_the_limit_counts_what_is_unpacked(pack, tmp_path):
    (path := tmp_path / "book").write_bytes(pack(bytes(2**20 + 1)))
    with pytest.raises(PlywiseError, match="limit of 1 MB"):
        unpack(path, 2**20)
