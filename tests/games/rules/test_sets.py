from plywise.agents import Budget, UCTAgent
from plywise.games import Rules, check_game


class Scatter(Rules):
    """Its drawing follows the order of a set, which a copy need not keep."""

    branching = 48

    def start(self):
        return {"taken": set()}

    def legal(self, now, moves):
        free = [cell for cell in range(48) if divmod(cell, 8) not in now.taken]
        moves[: len(free)] = free
        return len(free) if len(now.taken) < 29 else 0

    def play(self, now, action):
        now.taken.add(divmod(action, 8))
        now.turn = 1 - now.turn


def test_the_order_of_a_set_is_no_fault_of_the_game():
    check_game(game := Scatter(), games=5)
    assert UCTAgent(game, 1).choose(game.new_initial_state(), Budget(rollouts=5)).rollouts == 5
