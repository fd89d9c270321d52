import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numba

import plywise.games

PROGRAM = """
import logging, sys
logging.basicConfig(level=logging.INFO)
sys.path.insert(0, sys.argv[1])
from plywise.games.rules.connect_four.game import ConnectFour
ConnectFour(columns=20).new_board()
"""


def compiles(folder, cache):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, "-c", PROGRAM, folder]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    return "first use: wide board" in done.stderr


def test_the_cache_is_used_until_a_callee_in_another_file_changes(tmp_path):
    for top in ("core", "games"):
        games = shutil.copytree(
            Path(plywise.games.__file__).parents[1] / top, tmp_path / "plywise" / top
        )
    assert compiles(tmp_path, tmp_path / "cache")
    assert not compiles(tmp_path, tmp_path / "cache")
    with (games / "rules/connect_four/bitboard.py").open("a") as file:
        file.write("# edited\n")
    assert compiles(tmp_path, tmp_path / "cache")
    assert compiles(tmp_path, "/dev/null/unwritable")


def test_our_methods_do_not_hide_the_fields_of_users_tuples():
    class Theirs(NamedTuple):
        value: int

    assert numba.njit(lambda theirs: theirs.value + 1)(Theirs(1)) == 2
