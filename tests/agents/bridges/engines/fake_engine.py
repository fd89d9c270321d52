"""A stand-in for a GTP or UCI engine: `fake_engine.py LOG ANSWER...`

It writes the commands that it gets to LOG. Each ANSWER serves one request for a move, and is a move
or a way to misbehave. With `no_clock` as the last, it knows no commands about time.
"""

import os
import sys
import time

log, *answers = sys.argv[1:]
OPTIONS = """option name Skill Level type spin default 20 min 0 max 20
option name Book File type string default <empty>
option name Ponder type check default false
option name Clear Hash type button
option name Style type combo default Solid var Solid var Very Risky"""


def next_move():
    answer = answers.pop(0)
    if answer in ("crash", "hang"):
        print("my last words", file=sys.stderr, flush=True)
        sys.exit(3) if answer == "crash" else time.sleep(600)
    if answer.startswith("flood"):
        while True:
            os.write(2 if answer == "flood_errors" else 1, b"spam" * 20 + b"\n" * ("_" in answer))
    if answer == "spawn":
        if not os.fork():
            time.sleep(600)
        return next_move()
    return answer


print("Welcome!")
with open(log, "a", buffering=1) as commands:  # noqa: PTH123 (pathlib is slow to import)
    for line in sys.stdin:
        commands.write(line)
        word = line.split()[0]
        if word == "quit":
            break
        if word == "uci":
            print(f"{OPTIONS}\nuciok")
        elif word == "isready":
            print("readyok")
        elif word == "go":
            print(f"info nodes 7 score cp 400 pv e2e4 e7e5 a1a8\nbestmove {next_move()}")
        elif word == "genmove":
            print(f"= {next_move()}\r\n\r")
        elif word.startswith("time_") and "no_clock" in answers:
            print("? unknown command\n")
        elif word not in ("position", "setoption", "ucinewgame", "stop"):
            print("=\n")
        sys.stdout.flush()
