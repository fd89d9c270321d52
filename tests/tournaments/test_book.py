"""A long book is read only as far as the games need it, and its tournament can still grow."""

import itertools

import pytest

from plywise.tournaments import Tournament, TournamentError, book
from plywise.tournaments.resuming import Resumption
from plywise.tournaments.running.store import Store

LINES = [f"{one},{other}" for one, other in itertools.product("1234", repeat=2)]


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(book, "_LEAST_KEPT", 4)
    (tmp_path / "book.txt").write_text("\n".join(LINES))
    return tmp_path / "book.txt"


def tournament(openings, games):
    agents = ["a=random", "b=random"]
    return Tournament("connect_four", agents, games=games, rollouts=1, openings=openings)


def stored(tournament, folder):
    """The settings that apply when the tournament is run in `folder`, which then holds them."""
    store = Store(folder)
    with store.writing(tournament._settings) as settings:
        store.append({})
    (folder / "games.jsonl").unlink()
    return settings


def test_more_games_go_on_in_the_book(path, tmp_path):
    for games, kept in (2, 4), (11, 6), (100, 16):
        assert stored(tournament(path, games), tmp_path / "out").openings == LINES[:kept]


def test_a_folder_that_holds_the_whole_book_resumes_from_the_file(path, tmp_path):
    stored(tournament(LINES, 2), tmp_path / "out")
    assert stored(tournament(path, 2), tmp_path / "out").openings == LINES


def test_a_folder_alone_never_goes_round_a_part_of_its_book(path, tmp_path):
    stored(tournament(path, 2), out := tmp_path / "out")
    assert stored(Tournament(**Resumption(out, {"games": 8}).arguments), out).book_goes_on
    with pytest.raises(TournamentError, match="first 4 openings of a longer book"):
        stored(Tournament(**Resumption(out, {"games": 9}).arguments), out)


def test_another_book_is_another_tournament(path, tmp_path):
    stored(tournament(path, 2), tmp_path / "out")
    path.write_text("\n".join(["7", *LINES]))
    with pytest.raises(TournamentError, match="different tournament: openings"):
        stored(tournament(path, 20), tmp_path / "out")


def test_what_follows_a_long_book_does_not_take_its_place(path):
    assert tournament([path, "7"], 2)._settings.openings == LINES[:4]
    assert tournament([path, "7"], 40)._settings.openings == [*LINES, "7"]
