"""The text of small rules whose moves run random statements."""

import random
import re
import textwrap

_HEAD = """
import numpy as np
from plywise.games import Rules

TABLE = [[3, 1], [], [4, 1, 5], [9]]
WORTH = {0: 2, 2: -7, 5: 1}

class Random(Rules):
    branching = 4

    def start(self):
        arrays = {"p": np.arange(5), "q": np.array([3, -1, 4, -1, 5])}
        return {"a": 1, "b": -2, "items": [2, 7, 1], "pair": (0, 1), "ply": 0, **arrays}

    def legal(self, now, moves):
        moves[:4] = range(4)
        return 4 * (now.ply < 12)

    def play(self, now, action):
        now.ply, now.turn = now.ply + 1, 1 - now.turn
"""
_ATOMS = "now.a; now.b; action; now.ply; 3; -5; now.pair[0]; len(TABLE[action])"
_NUMBERS = (
    "(N + N); (N - N); (N * N % 997); (N // (N % 5 + 1)); (N % -7); (N & N); (N | N); (N ^ N); "
    "(N >> N % 70); (N % 9 << N % 9); ~N; -N; abs(N); min(N, N); max(N, N); (N if C else N); "
    "int(A[N % 5]); int(A[-1 - N % 5]); now.items[N % 3]; WORTH.get(N % 6, N); int(C); "
    "sum(x * N for x in TABLE[N % 4]); N .bit_length(); divmod(N, 7)[1]; (N or N); (N and N); "
    "now.items.count(N % 3); int(A.sum()); max((x for x in now.items if x < N), default=0)"
)
_CONDITIONS = (
    "N < N; N == N; N <= N < N; not N; (C and C); (C or C); N % 6 in WORTH; "
    "N % 5 in TABLE[action]; any(x > N for x in A); all(x != N for x in now.items); "
    "now.pair == (N % 2, 1)"
)
_STATEMENTS = (
    "now.a = N % 1000; now.b = N % 1000 - 500; now.a, now.b = now.b, now.a; A[N % 5] = N % 1000; "
    "now.p, now.q = now.q, now.p; now.p = now.p[::-1]; now.q = (A + N) % 100; A[1:] = A[:-1]; "
    "A[:] = A[::-1]; A[1:] ^= A[:-1]; now.items[N % 3] = N % 100; now.items = now.items[::-1]; "
    "now.items = [N % 50, now.items[0], now.items[1]]; now.pair = (now.pair[1], N % 3); "
    "old = now.p\nnow.p = now.q\nold[0] += 1\nnow.q = old; A[[0, 2]] = N % 9; "
    "if C: now.a = N % 1000; for x in TABLE[action]: now.b = (now.b + x * N) % 1000"
)
_GRAMMAR = {"N": _NUMBERS, "C": _CONDITIONS, "A": "now.p; now.q"}


def random_rules(seed, statements=14):
    rng = random.Random(seed)

    def expand(text, depth):
        for symbol in re.findall(r"\b[NCA]\b", text):
            choices = _ATOMS if symbol == "N" and depth <= rng.random() else _GRAMMAR[symbol]
            part = expand(rng.choice(choices.split("; ")), depth - 1)
            text = re.sub(rf"\b{symbol}\b", part if symbol == "A" else f"({part})", text, count=1)
        return text

    body = "\n".join(expand(it, 1.5) for it in rng.sample(_STATEMENTS.split("; "), statements))
    return _HEAD + textwrap.indent(body, " " * 8) + "\n"
