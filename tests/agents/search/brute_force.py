"""What agents claim in whole games of self-play, held to brute force on OpenSpiel's own states."""

import collections
import contextlib
import random

from plywise.agents import Budget, make_agent
from plywise.games import load_game
from plywise.games.protocol import for_player, turn_of, utility_range, value_of
from plywise.games.states.moves import random_action

# Games whose drawing omits a part of the position.
_HISTORY_MATTERS = (
    "go(",
    "oware",
    "checkers",
    "lines_of_action",
    "ultimate",
    "chess",
    "backgammon",
)
_ROUNDING = 1e-6


class TooLargeError(Exception):
    pass


class BruteForce:
    """Minimax without hints or hashes. It gives up once it has met `room` new positions."""

    def __init__(self, spec):
        self.game, self.room = load_game(f"openspiel:{spec}"), 0
        self._by_history = spec.startswith(_HISTORY_MATTERS)
        self._utilities, self._known = utility_range(self.game), {}

    def _recall(self, question, state, *arguments):
        past = state.history() if self._by_history else [state.move_number(), str(state)]
        if self.game.max_chance_outcomes():  # a horizon counts only the players' moves
            past.append(sum(move.player >= 0 for move in state.full_history()))
        actions = tuple(state.legal_actions())
        if (key := (arguments, state.current_player(), tuple(past), actions)) not in self._known:
            self.room -= len(actions)
            if self.room < 0:
                raise TooLargeError
            self._known[key] = question(state, *arguments)
        return self._known[key]

    def value(self, state):
        """Player 0's, from 0 to 1."""
        if state.is_terminal():
            return value_of(state.returns(), self._utilities)
        return self._recall(self._value, state)

    def _value(self, state):
        if state.is_chance_node():
            return sum(p * self.value(state.child(a)) for a, p in state.chance_outcomes())
        player, best = state.current_player(), 0.0
        for child in _children(state):
            best = max(best, for_player(self.value(child), player))
            if best == 1:
                break
        return for_player(best, player)

    def wins_within(self, state, winner, plies):
        if state.is_terminal() or plies == 0:
            return state.is_terminal() and for_player(self.value(state), winner) == 1
        return self._recall(self._wins_within, state, winner, plies)

    def _wins_within(self, state, winner, plies):
        enough = any if state.current_player() == winner else all
        return enough(self.wins_within(child, winner, plies - 1) for child in _children(state))


def _children(state):
    """Those that end the game come first."""
    return sorted(map(state.child, state.legal_actions()), key=lambda s: not s.is_terminal())


def check_self_play(spec, truth, agent, seed, rollouts, positions):
    """Play a game, and check it from its end back, as far as `positions` new ones reach.

    Returns how many proved moves, bounds and numbers of plies were checked.
    """
    player, dice = make_agent(agent, spec, seed), random.Random(seed)
    ours, theirs = player.game.new_initial_state(), truth.game.new_initial_state()
    decisions, checked = [], collections.Counter()
    while not ours.is_terminal():
        action = random_action(ours, turn_of(ours), dice)
        if turn_of(ours) >= 0 and len(ours.history()) >= 2:
            decision = player.choose(ours, Budget(rollouts=rollouts))
            decisions.append((theirs.clone(), decision))
            # A slip now and then leads to parts of the kept tree that the search thought little of.
            action = action if dice.random() < 0.1 else decision.action
        ours.apply_action(action)
        theirs.apply_action(action)
    truth.room = positions
    with contextlib.suppress(TooLargeError, RecursionError):
        for state, decision in reversed(decisions):
            where = f"{agent} in {spec}, seed {seed}, {rollouts} roll-outs, after {state.history()}"
            _check_decision(truth, state, decision, where, checked)
    return checked


def _check_decision(truth, state, decision, where, checked):
    mover = state.current_player()

    def worth(action):
        return for_player(truth.value(state.child(action)), mover)

    if decision.stop in ("proved", "forced") and len(decision.moves) > 1:
        best = for_player(truth.value(state), mover)
        assert worth(decision.action) >= best - _ROUNDING, f"{decision.action} is no best: {where}"
        checked["moves"] += 1
    for move in decision.moves:
        if (move.low, move.high) != (0, 1):
            value = worth(move.action)
            assert move.low - _ROUNDING <= value <= move.high + _ROUNDING, f"{move}: {where}"
            checked["bounds"] += 1
        if move.plies is not None and move.low in (0, 1):
            winner, child = mover if move.low else 1 - mover, state.child(move.action)
            assert truth.wins_within(child, winner, move.plies - 1), f"{move}: {where}"
            checked["plies"] += 1
