"""An agent's findings, in words."""

import math

from plywise.agents import Decision, MoveStats
from plywise.agents.registry import effort_unit

_LEAVES: dict[str | None, str] = {
    "random": "random play",
    "informed": "informed play",
    "game": "the game's own evaluation",
    "learned": "a learned evaluation",
}


def proof(move: MoveStats) -> str:
    """What is proved of a move whose bounds have met."""
    result = {0.0: "loss", 0.5: "draw", 1.0: "win"}.get(move.low, f"value of {move.low:.2f}")
    if move.plies is None or move.low == 0.5:
        return result
    return f"{result} at once" if move.plies == 1 else f"{result} within {move.plies} plies"


def why_it_stopped(decision: Decision) -> str:
    chosen = next((move for move in decision.moves if move.action == decision.action), None)
    if decision.stop == "forced":
        return "the move is forced"
    if decision.stop == "resigned":
        return "it resigns"
    if decision.stop == "proved":
        return f"proved a {proof(chosen)}" if chosen and chosen.proved else "proved the best"
    reason = "confident" if decision.stop == "confident" else "budget used"
    leaves = _LEAVES.get(decision.evaluator, decision.evaluator)
    if decision.epsilon is None or decision.delta is None:
        return f"{reason}, under {leaves}" if decision.evaluator else reason
    # It is rounded up, so that the claim stays true.
    epsilon = math.ceil(1000 * decision.epsilon - 1e-6) / 1000
    return (
        f"{reason}; within {epsilon:g} of the best move, {100 * (1 - decision.delta):g}% sure, "
        f"under {leaves} after {decision.depth} {'ply' if decision.depth == 1 else 'plies'}"
    )


def gives_no_reason(decision: Decision) -> bool:
    """Whether the agent says nothing of its search, as an engine may not."""
    return decision.stop == "budget" and not decision.rollouts


def summary(decision: Decision, agent: str) -> str:
    """One line: the value, the effort and the reason for stopping."""
    value = "" if decision.value is None else f"value {decision.value:.2f}"
    effort = f"{decision.rollouts:,} {effort_unit(agent)}" if decision.rollouts else ""
    ending = f"{decision.seconds:.2f}s" if gives_no_reason(decision) else why_it_stopped(decision)
    return ", ".join(filter(None, [value, effort, ending]))
