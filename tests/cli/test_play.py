import json
import os
import re

import pexpect
import pytest
from running import BAD_AGENTS, PLYWISE, plywise

LEFTMOST = f"--agent={BAD_AGENTS}:Polite"


def terminal(*words, columns=80, **variables):
    environment = {
        key: value for key, value in os.environ.items() if key not in ("NO_COLOR", "COLUMNS")
    }
    environment |= {"TERM": "xterm-256color", "LANG": "C.UTF-8", **variables}
    size = (40, columns)
    return pexpect.spawn(
        PLYWISE, ["play", *words], timeout=120, env=environment, dimensions=size, encoding="utf-8"
    )


def ended(session):
    session.expect(pexpect.EOF)
    session.close()
    assert "Traceback" not in session.before
    return session.exitstatus


def test_a_person_wins_in_colour():
    session = terminal(LEFTMOST)
    for _ in range(4):
        session.expect("Your move")
        session.sendline(" 4 ")
    session.expect("You win")
    assert session.before.count("\x1b[1;31m[●]") == 4
    assert ended(session) == 0


def test_a_narrow_terminal_without_colour_and_ctrl_c():
    session = terminal(
        LEFTMOST, "--game=connect_four(columns=30)", "--seat=second", columns=40, NO_COLOR="1"
    )
    session.expect("Your move")
    assert "X....." in re.sub(r"\x1b\[[0-9;]*m", "", session.before)
    assert "31m" not in session.before
    session.sendintr()
    assert ended(session) == 130


def test_end_of_input_ends_cleanly():
    session = terminal(LEFTMOST)
    session.expect("Your move")
    session.sendeof()
    assert ended(session) == 0


@pytest.mark.parametrize(
    ("game", "typed", "ending"),
    [
        ("connect_four", "2 3 5 7", "Polite wins."),
        ("connect_four(columns=2,rows=1)", "2", "It is a draw."),
        ("connect_four", "RESIGN", "You resign."),
        ("tic_tac_toe", "X(2,0) x(2,1) 8", "You win."),
    ],
)
def test_every_ending_is_announced(game, typed, ending):
    output = plywise("play", LEFTMOST, f"--game={game}", input=typed.replace(" ", "\n")).stdout
    assert ending in output
    assert "\x1b" not in output


def test_mistakes_ask_again_and_commands_work(tmp_path):
    (tmp_path / "notes.txt").write_text("precious")
    typed = ["undo", "9", "[bold]", "", "help", "moves", "2", "3", " Undo ", "4", "7", "hint"]
    typed += ["save notes.txt", "save", "quit"]
    output = plywise(
        "play", LEFTMOST, "--rollouts=300", "--seed=0", input="\n".join(typed), cwd=tmp_path
    ).stdout
    for words in (
        "no move to take back",
        "'9' is not",
        "'[bold]' is not",
        "1, 2, 3",
        "Try 1",
        "not a saved",
    ):
        assert words in output
    assert (tmp_path / "notes.txt").read_text() == "precious"
    assert json.loads((tmp_path / "game-1.json").read_text())["moves"] == [1, 0, 3, 0, 6, 0]
    assert (
        "wins" in plywise("play", "--load=game-1.json", input="undo\n7\n7\n", cwd=tmp_path).stdout
    )


def test_chance_is_shown_and_the_agent_says_what_it_thinks():
    words = ["play", "--game=pig", "--agent=uct", "--rollouts=20", "--seed=1"]
    output = plywise(*words, input="roll\nstop\n").stdout
    assert "Chance: " in output
    assert "20 roll-outs, budget used" in output


def test_a_saved_game_with_an_illegal_move_is_refused(tmp_path):
    plywise("play", LEFTMOST, input="save g.json", cwd=tmp_path)
    saved = json.loads((tmp_path / "g.json").read_text())
    (tmp_path / "g.json").write_text(json.dumps({**saved, "moves": [0, 7]}))
    assert "Move 2" in plywise("play", "--load=g.json", status=2, cwd=tmp_path).stderr
