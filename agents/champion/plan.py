"""What the champion does at its leaves, chosen from what a game offers and how it behaves."""

from typing import Any, NamedTuple

from plywise.games.cursors.compiled import new_board
from plywise.games.evaluators.leaves import ADVICE, Leaves
from plywise.games.evaluators.networks.board import network_board
from plywise.games.evaluators.networks.file import Use
from plywise.games.evaluators.policy import Policy, PolicyBoard, new_policy
from plywise.games.states.native import is_native

from .game_profile import GameProfile, profile_of
from .learning import LearningBoard
from .native import RecordingBoard
from .tree import SelectionWeights
from .value_model import can_learn

_DRAWS = 3  # that a learned policy chooses among

# The exploration constant and the weights, for each kind of result that the leaves give.
_ROLLOUTS = 0.4, SelectionWeights(first_guess=0.75)
_AMAF_ROLLOUTS = 0.15, SelectionWeights(first_guess=0.5, amaf=500.0)
_EVALUATIONS = 0.12, SelectionWeights(first_guess=0.6, minimax=0.6)
_MOVE_VALUES = 0.17, SelectionWeights(first_guess=0.5, minimax=0.6, has_move_values=True)
_NETWORK = 0.1, SelectionWeights(first_guess=0.5, minimax=0.7, has_move_values=True)
# What changes when a network's values are backed up beside the results of roll-outs.
_MIXED_C = 0.5
_MIXED: dict[str, Any] = {"first_guess": 0.5, "minimax": 0.55, "patience": 0.4}


class Parts(NamedTuple):
    amaf: bool
    learn: bool
    hints: bool
    chooses_evaluator: bool  # for all that a trained network does not value


class Plan(NamedTuple):
    board: Any
    evaluator: str
    policy: Policy
    c: float
    weights: SelectionWeights
    has_chance: bool


# A board, its evaluator's name, and one of the pairs above.
_Choice = tuple[Any, str, tuple[float, SelectionWeights]]


def plan_for(leaves: Leaves, parts: Parts, buckets: int) -> Plan:
    profile, use = profile_of(leaves.searchable.game), _use_of_network(leaves, parts)
    if not parts.chooses_evaluator:
        learns = leaves.learns
    else:
        learns = parts.learn and not (parts.hints and leaves.offers({"informed_move"}))
    policy = new_policy(_DRAWS if learns else 1, buckets)
    if use == "alone":
        network, hints = leaves.new_network(), parts.hints
        board, (c, weights) = network_board(network, leaves.rollout_moves, True, hints), _NETWORK
    elif use == "mixed":
        board, _, (c, weights) = _compiled(leaves, parts, profile, policy, leaves.new_network())
        if not weights.has_move_values:
            c, weights = c * _MIXED_C, weights._replace(has_move_values=True, **_MIXED)
    else:
        choose = _compiled if leaves.searchable.compiled else _uncompiled
        board, evaluator, (c, weights) = choose(leaves, parts, profile, policy)
    evaluator = evaluator if use == "none" else leaves.name
    weights = weights._replace(
        rated=parts.hints and leaves.offers({"move_merit"}) and not weights.has_move_values,
        ordered=parts.hints and leaves.searchable.compiled and leaves.offers({"promising_moves"}),
    )
    return Plan(board, evaluator, policy, c, weights, profile.outcomes > 0)


def _use_of_network(leaves: Leaves, parts: Parts) -> Use:
    if leaves.stored is None:
        return "none"
    use = leaves.stored.use_with_hints if parts.hints else leaves.stored.use_without_hints
    return use if leaves.searchable.compiled or use != "mixed" else "none"


def _compiled(
    leaves: Leaves, parts: Parts, profile: GameProfile, policy: Policy, network: Any = None
) -> _Choice:
    game, moves = leaves.searchable.game, 0 if parts.chooses_evaluator else leaves.rollout_moves

    def board(rollout: str, has_move_values: bool = False) -> Any:
        has_move_values |= network is not None
        return new_board(game, parts.hints, rollout, moves, policy, has_move_values, False, network)

    def hinted(*methods: str) -> bool:
        return parts.hints and leaves.offers(set(methods))

    if hinted("evaluate") if parts.chooses_evaluator else leaves.name == "game":
        # A guess that follows random moves is too noisy to rank moves by.
        steady = not (profile.outcomes or moves)
        return board("evaluate", steady), "game", _MOVE_VALUES if steady else _EVALUATIONS
    if not parts.chooses_evaluator:
        return board("" if leaves.learns else leaves.name), leaves.name, _ROLLOUTS
    name = "informed" if parts.learn or hinted(*ADVICE) else "random"
    if hinted("informed_rollout"):
        return board("informed"), name, _ROLLOUTS
    if parts.amaf and profile.suits_amaf:
        return board(""), name, _AMAF_ROLLOUTS
    return board("" if parts.learn and not hinted("informed_move") else name), name, _ROLLOUTS


def _uncompiled(leaves: Leaves, parts: Parts, profile: GameProfile, policy: Policy) -> _Choice:
    game = leaves.searchable.game
    if not parts.chooses_evaluator:
        return leaves.new_board(), leaves.name, _EVALUATIONS if leaves.users else _ROLLOUTS
    shares = parts.amaf and profile.suits_amaf
    if not is_native(game):
        board = PolicyBoard(game, policy, parts.hints)
        name = "informed" if parts.learn or board.hinted else "random"
        return board, name, _AMAF_ROLLOUTS if shares else _ROLLOUTS
    if parts.learn and profile.has_noisy_rollouts and can_learn(game):
        return LearningBoard(game, practised=profile.has_wide_chance), "learned", _EVALUATIONS
    if shares:
        return RecordingBoard(game, policy), "random", _AMAF_ROLLOUTS
    return leaves.searchable.new_board(), "random", _ROLLOUTS
