"""Any rules, played to lose."""

from typing import Any

from plywise.core.jit import Ints, Record
from plywise.games.protocol import OVER
from plywise.games.rules.library_rules import LibraryRules
from plywise.games.rules.methods import offered
from plywise.games.rules.state import RulesState


class Misere(LibraryRules):
    """The game's own fields and actions, with every result reversed.

    It keeps the game's shortcuts, but not its hints, which are about winning.
    """

    def __init__(self, rules: LibraryRules) -> None:
        self.rules: Any = rules
        self.branching = rules.branching
        self.check_bounds = rules.check_bounds
        self.stuck_player_wins = not rules.stuck_player_wins
        self.always_has_a_move = rules.always_has_a_move
        for name in ("chance_odds", "random_move", "moves_left", "position_hash"):
            setattr(self, name, offered(rules, name))
        self.random_rollout = self._reversed_rollout if offered(rules, "random_rollout") else None

    def recognises(self, ours: RulesState, theirs: Any) -> bool:
        return bool(self.rules.recognises(ours, theirs))

    def start(self) -> Any:
        return self.rules.start()

    def legal(self, now: Record, moves: Ints) -> int:
        return int(self.rules.legal(now, moves))

    def play(self, now: Record, action: int) -> None:
        self.rules.play(now, action)
        if now.turn == OVER:
            now.value = 1 - now.value

    def _reversed_rollout(self, now: Record, rng: Any) -> float:
        return float(1 - self.rules.random_rollout(now, rng))
