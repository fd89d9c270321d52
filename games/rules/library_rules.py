"""What the library's own games may define beyond the public contract."""

from typing import Any

from .contract import Rules
from .state import RulesState


class LibraryRules(Rules):
    """The base of every game in the library. None of these hooks is public."""

    check_bounds = False  # The tests play each game with the checks turned on.

    always_has_a_move: bool = False
    """Whether `play` itself ends every game. The moves are then listed only on demand."""

    stuck_player_wins: bool = False
    """Whether a player without a move wins. Otherwise that player loses."""

    allows_action: Any = None
    """A method `(now, action)` that tells whether an action is legal without listing them all."""

    from_state: Any = None
    """A method that converts the original game's state, or gives None if it cannot.

    Without one, a twin replays the history of OpenSpiel's state.
    """

    def recognises(self, ours: RulesState, theirs: Any) -> bool:
        """Whether OpenSpiel's state is the position that its history leads to, which is `ours`.

        The two already have the same turn and moves. A game whose set-up positions can differ in
        nothing else must look more closely.
        """
        return True

    def in_misere(self) -> "LibraryRules | None":
        """Rules of its own for playing to lose, or None if reversing the results will do."""
        return None
