"""A game between a person and an agent, as both the terminal and the page play it."""

import contextlib
import random
from collections.abc import Callable
from typing import Any, NamedTuple

from plywise.agents import Agent, Budget, Decision, make_agent
from plywise.core.rng import derive_seed
from plywise.games import IllegalMoveError, PlywiseError, load_game
from plywise.games.protocol import CHANCE, OVER, turn_of, with_seed
from plywise.games.records.positions import start_state
from plywise.games.spiel.lengths import most_moves
from plywise.games.states.moves import actions_of, random_action
from plywise.games.views.pictures import after
from plywise.games.views.view import view_of

from .saved_games import SavedGame
from .verdicts import summary

_ADVISER = "champion"
Guard = Callable[[], contextlib.AbstractContextManager[object]]


class Ply(NamedTuple):
    action: int
    mover: int  # or CHANCE
    name: str
    continues: bool = False  # whether it was entered together with the ply before
    value: float | None = None  # as the agent saw it
    remark: str = ""  # the agent's findings


class Advice(NamedTuple):
    decision: Decision
    text: str


class GameInProgress:
    """`record` is always ready to be saved. Every search runs inside `while_searching`."""

    def __init__(
        self, record: SavedGame, seat: str, while_searching: Guard = contextlib.nullcontext
    ) -> None:
        self.record = record.model_copy(update={"moves": []})
        if seat == "random":
            self._moves_first = derive_seed(record.seed) % 2 == 0
        else:
            self._moves_first = seat == "first"
        self._while_searching = while_searching
        self._game = with_seed(load_game(record.game), record.seed)
        self._budget = Budget(record.seconds, record.rollouts)
        self._most_moves = most_moves(self._game)
        self._agents: dict[str, Agent] = {}  # by role, made at first use
        self._resigned: int | None = None
        self.start = start_state(self._game, record.position)
        self.view = view_of(self.start)
        self.state: Any = self.start.clone()
        self.plies: list[Ply] = []
        self._take_seat()
        for number, action in enumerate(record.moves, 1):
            if not self._allows(action):
                raise IllegalMoveError(f"Move {number} of the saved game, {action}, is not legal.")
            self._apply(action)

    @property
    def turn(self) -> int:
        """The player to move, or CHANCE, or OVER."""
        stopped = self._resigned is not None or len(self.plies) >= self._most_moves
        return OVER if stopped else turn_of(self.state)

    @property
    def is_persons_turn(self) -> bool:
        return self.turn == self.record.player

    @property
    def can_undo(self) -> bool:
        return any(ply.mover == self.record.player for ply in self.plies) or self._has_resigned

    @property
    def _has_resigned(self) -> bool:
        return self._resigned is not None and self._resigned == self.record.player

    def result(self) -> str:
        """How a finished game ended."""
        agent, player = self.record.agent, self.record.player or 0
        if self._has_resigned:
            return f"You resign. {agent} wins."
        if self._resigned is not None:
            return f"{agent} resigns. You win."
        if not self.state.is_terminal():
            return f"It is a draw: this game has at most {len(self.plies):,} moves."
        returns = self.state.returns()
        lead = returns[player] - returns[1 - player]
        if lead == 0:
            return "It is a draw."
        return "You win." if lead > 0 else f"{agent} wins."

    def play(self, *actions: int) -> None:
        """The person's move, which may take several actions. It is made whole or not at all."""
        state = self.state
        count = len(self.plies)
        self.state = state.clone()
        try:
            for step, action in enumerate(actions):
                if not (self.is_persons_turn and self._allows(action)):
                    raise IllegalMoveError(f"Action {action} is not a legal move of yours.")
                self._apply(action, continues=step > 0)
        except Exception:
            self._go_back(state, count)
            raise

    def reply(self) -> Ply | None:
        """Let chance or the agent make one move. An agent that resigns makes none."""
        if self.turn == CHANCE:
            # The seed depends on the ply, so that neither undo nor loading rolls the dice again.
            rng = random.Random(derive_seed(self.record.seed, len(self.plies)))
            return self._apply(random_action(self.state, CHANCE, rng))
        decision = self._search("opponent", self.record.agent)
        if decision.stop == "resigned":
            self.resign()
            return None
        remark = summary(decision, self.record.agent)
        return self._apply(decision.action, value=decision.value, remark=remark)

    def hint(self) -> Advice:
        decision = self._search("adviser", _ADVISER)
        name = self.view.name(self.state, decision.action)
        return Advice(decision, f"Try {name} ({summary(decision, _ADVISER)})")

    def undo(self) -> None:
        """Take back a resignation, or else the person's last move and the replies to it."""
        if self._has_resigned:
            self._resigned = None
            return
        if not self.can_undo:
            raise PlywiseError("You have no move to take back.")
        count = max(at for at, ply in enumerate(self.plies) if ply.mover == self.record.player)
        while self._is_inside_a_move(count):
            count -= 1
        self._go_back(after(self.start, *self.record.moves[:count]), count)

    def resign(self) -> None:
        """The player to move gives up."""
        self._resigned = self.turn

    def prepare(self) -> None:
        """Make the opponent now, and not at its first move."""
        self._agent("opponent", self.record.agent)

    def change_opponent(self, spec: str) -> None:
        self._dismiss("opponent")
        self.record.agent = spec

    def close(self) -> None:
        for role in list(self._agents):
            self._dismiss(role)

    def _allows(self, action: int) -> bool:
        return self.turn != OVER and action in actions_of(self.state)

    def _apply(self, action: int, **details: Any) -> Ply:
        ply = Ply(action, self.turn, self.view.name(self.state, action), **details)
        self.state.apply_action(action)
        self.plies.append(ply)
        self.record.moves.append(action)
        self._take_seat()
        return ply

    def _take_seat(self) -> None:
        """Seat the person once the first mover is known, which chance may decide."""
        if self.record.player is None and self.turn in (0, 1):
            first_mover_is_zero = self.turn == 0
            is_zero = first_mover_is_zero if self._moves_first else not first_mover_is_zero
            self.record.player = 0 if is_zero else 1

    def _go_back(self, state: Any, count: int) -> None:
        self.state = state
        self._resigned = None
        del self.plies[count:], self.record.moves[count:]

    def _is_inside_a_move(self, at: int) -> bool:
        """Whether this ply is a later step of a move, entered whole or step by step."""
        if self.plies[at].continues:
            return True
        if at == 0 or self.plies[at - 1].mover != self.plies[at].mover:
            return False
        *earlier, first, second = self.record.moves[: at + 1]
        whole_moves = self.view.whole_moves(after(self.start, *earlier))
        return any(actions[:2] == (first, second) for _, actions in whole_moves)

    def _agent(self, role: str, spec: str) -> Agent:
        if role not in self._agents:
            self._agents[role] = make_agent(spec, self._game, self.record.seed)
            if self.turn != OVER:
                self._agents[role].prepare(self.state.clone())
        return self._agents[role]

    def _search(self, role: str, spec: str) -> Decision:
        try:
            agent = self._agent(role, spec)
            with self._while_searching():
                return agent.choose(self.state.clone(), self._budget)
        except BaseException:
            self._dismiss(role)  # Its tree or its engine may have been left in any state.
            raise

    def _dismiss(self, role: str) -> None:
        if agent := self._agents.pop(role, None):
            agent.close()
