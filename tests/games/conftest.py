import pytest

from plywise.games import load_game
from plywise.games.records.openings import read_openings


@pytest.fixture
def read(tmp_path):
    """The openings of a book with this text, or these bytes."""

    def read(text, game="chess", name="book.txt", encoding="utf-8"):
        data = text if isinstance(text, bytes) else text.encode(encoding, errors="replace")
        (tmp_path / name).write_bytes(data)
        return read_openings(tmp_path / name, load_game(game))

    return read
