"""Games on the Rules contract, written as users write them."""

import numpy as np

from plywise.games import CHANCE, OVER, Rules


class Domineering(Rules):
    """Player 0 lays dominoes down the board, and player 1 across."""

    def __init__(self, size: int = 8):
        self.size = size
        self.branching = size * size  # the most legal moves in any position

    def start(self):
        return {"taken": np.zeros(self.size * self.size, np.int8)}

    def step(self, now):
        return self.size if now.turn == 0 else 1

    def legal(self, now, moves):
        step, count = self.step(now), 0
        for cell in range(self.size * self.size - step):
            fits = now.turn == 0 or (cell + 1) % self.size != 0
            if fits and not now.taken[cell] and not now.taken[cell + step]:
                moves[count] = cell
                count += 1
        return count

    def play(self, now, action):
        now.taken[action] = now.taken[action + self.step(now)] = 1
        now.turn = 1 - now.turn


class Pile(Rules):
    """Take one to three stones; whoever cannot, loses."""

    branching = 3

    def __init__(self, stones=10):
        self.stones = stones

    def start(self):
        return {"left": self.stones}

    def legal(self, now, moves):
        for take in range(3):
            moves[take] = take + 1
        return min(now.left, 3)

    def play(self, now, action):
        now.left -= action
        now.turn = 1 - now.turn


PRIZES = [1, 4, 2, 5, 3, 1]


def share(own, other):
    return own / (own + other)


class Prizes(Rules):
    """Take a prize from either end, and again after a small one. The result is one's share."""

    branching = 2

    def start(self):
        return {"ends": [0, len(PRIZES) - 1], "won": np.zeros(2), "turn": 1}

    def legal(self, now, moves):
        moves[0], moves[1] = -1, 1
        return 2

    def play(self, now, action):
        side = 0 if action == 1 else 1
        prize = PRIZES[now.ends[side]]
        now.ends[side] += action
        now.won[now.turn] += prize
        if now.ends[0] > now.ends[1]:
            now.turn, now.value = OVER, share(now.won[0], now.won[1])
        elif prize > 1:
            now.turn = 1 - now.turn

    def move_name(self, now, action):
        return "left" if action == 1 else "right"

    def picture(self, now):
        return " ".join(map(str, PRIZES[now.ends[0] : now.ends[1] + 1]))


class Wager(Rules):
    """Choose one of three coins, which wins with odds of 1, 8 or 4 in 10."""

    branching = 3
    odds = (1, 8, 4)

    def start(self):
        return {"coin": 0}

    def legal(self, now, moves):
        for action in range(3):
            moves[action] = action
        return 2 if now.turn == CHANCE else 3

    def chance_odds(self, now, action):
        return self.odds[now.coin] if action else 10 - self.odds[now.coin]

    def play(self, now, action):
        if now.turn == CHANCE:
            now.turn, now.value = OVER, float(action == 1)
        else:
            now.turn, now.coin = CHANCE, action
