"""What the champion does at its leaves, chosen from what a game offers and how it behaves."""

from typing import Any, NamedTuple

from plywise.games.boards.compiled import new_board
from plywise.games.evaluators.leaves import ADVICE, Leaves
from plywise.games.evaluators.policy import Policy, PolicyBoard, new_policy
from plywise.games.spiel.catalogue import is_native

from .habits import Habits, habits_of
from .learning import LearningBoard
from .native import RecordingBoard
from .tree import Temper
from .value_model import can_learn

_DRAWS = 3  # that a learned policy chooses among

# The exploration constant and the temper, for each kind of result that the leaves give.
_ROLLOUTS = 0.4, Temper(first_guess=0.75)
_SHARED_ROLLOUTS = 0.15, Temper(first_guess=0.5, amaf=500.0)
_GUESSES = 0.12, Temper(first_guess=0.6, minimax=0.6)
_FORESIGHT = 0.17, Temper(first_guess=0.5, minimax=0.6, foresees=True)


class Parts(NamedTuple):
    amaf: bool
    learn: bool
    hints: bool
    chooses_evaluator: bool


class Plan(NamedTuple):
    board: Any
    evaluator: str
    policy: Policy
    c: float
    temper: Temper
    has_chance: bool


_Choice = tuple[Any, str, tuple[float, Temper]]  # a board, its evaluator's name, and one of above


def plan_for(leaves: Leaves, parts: Parts, buckets: int) -> Plan:
    habits = habits_of(leaves.searchable.game)
    if not parts.chooses_evaluator:
        learns = leaves.learns
    else:
        learns = parts.learn and not (parts.hints and leaves.offers({"informed_move"}))
    policy = new_policy(_DRAWS if learns else 1, buckets)
    choose = _compiled if leaves.searchable.compiled else _uncompiled
    board, evaluator, (c, temper) = choose(leaves, parts, habits, policy)
    temper = temper._replace(
        rated=parts.hints and leaves.offers({"move_merit"}) and not temper.foresees,
        ordered=parts.hints and leaves.searchable.compiled and leaves.offers({"promising_moves"}),
    )
    return Plan(board, evaluator, policy, c, temper, habits.outcomes > 0)


def _compiled(leaves: Leaves, parts: Parts, habits: Habits, policy: Policy) -> _Choice:
    def board(rollout: str, foresees: bool = False) -> Any:
        game, moves = leaves.searchable.game, leaves.rollout_moves
        return new_board(game, parts.hints, rollout, moves, policy, foresees)

    def hinted(*methods: str) -> bool:
        return parts.hints and leaves.offers(set(methods))

    if hinted("evaluate") if parts.chooses_evaluator else leaves.name == "game":
        # A guess that follows random moves is too noisy to rank moves by.
        steady = not (habits.outcomes or leaves.rollout_moves)
        return board("evaluate", steady), "game", _FORESIGHT if steady else _GUESSES
    if not parts.chooses_evaluator:
        return board("" if leaves.learns else leaves.name), leaves.name, _ROLLOUTS
    name = "informed" if parts.learn or hinted(*ADVICE) else "random"
    if hinted("informed_rollout"):
        return board("informed"), name, _ROLLOUTS
    if parts.amaf and habits.moves_keep_their_worth:
        return board(""), name, _SHARED_ROLLOUTS
    return board("" if parts.learn and not hinted("informed_move") else name), name, _ROLLOUTS


def _uncompiled(leaves: Leaves, parts: Parts, habits: Habits, policy: Policy) -> _Choice:
    game = leaves.searchable.game
    if not parts.chooses_evaluator:
        return leaves.new_board(), leaves.name, _GUESSES if leaves.users else _ROLLOUTS
    shares = parts.amaf and habits.moves_keep_their_worth
    if not is_native(game):
        board = PolicyBoard(game, policy, parts.hints)
        name = "informed" if parts.learn or board.hinted else "random"
        return board, name, _SHARED_ROLLOUTS if shares else _ROLLOUTS
    if parts.learn and habits.rollouts_say_little and can_learn(game):
        return LearningBoard(game), "learned", _GUESSES
    if shares:
        return RecordingBoard(game, policy), "random", _SHARED_ROLLOUTS
    return leaves.new_board(), "random", _ROLLOUTS
