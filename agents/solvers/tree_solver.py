"""The public way to write a solver: a leaf's interval, a sampling rule and a stopping rule."""

from typing import Any

from plywise.agents.declared_options import is_overridden
from plywise.agents.hooks import RandomNumbers, compiling_after
from plywise.core.errors import PlywiseError, SpecError
from plywise.core.users_code import failure_in
from plywise.games.oracle.tree import OracleTree

from .agent import SolverAgent
from .base import Goal, Solver
from .rounds import RoundHooks, RuleSolver


class TreeSolver(SolverAgent, RandomNumbers):
    """A solver whose rules are plain Python, and run compiled if they can. It is an agent too.

    Define `interval`, `next_leaf` and `answer`. Annotated class attributes are options. The methods
    can read `epsilon`, `delta`, the number of `leaves`, the samples' `sigma`, whether they are
    `bounded`, and `time`: the number of samples so far, rounded up by about a tenth.

    A move has `low`, `high`, `estimate` and `leaf`, its representative leaf. A leaf has `low`,
    `high`, `mean`, `samples` and `exact`. Both have a random `tie_break`.
    """

    interpreted: bool = False

    guaranteed: bool = False
    """Whether the answer is proved to be within epsilon of the best, with probability 1 - delta."""

    _hooks: RoundHooks | None = None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "__init__" in vars(cls) and is_overridden(cls, *RoundHooks.methods):
            cls.__init__ = compiling_after(cls.__init__)  # type: ignore[method-assign]

    def start(self) -> None:
        """Called before each run, as Python. It may set numbers on `self` for the others to use."""

    def interval(self, leaf: Any) -> tuple[float, float]:
        """The bounds on the mean of a leaf that has samples."""
        raise NotImplementedError

    def answer(self, moves: Any) -> int | None:
        """The index of a move, or None to sample on. It is asked first in each round."""
        raise NotImplementedError

    def next_leaf(self, moves: Any) -> Any:
        """The leaf to sample. It must not be exact."""
        raise NotImplementedError

    def second_leaf(self, moves: Any) -> Any:
        """Optional: another leaf to sample in the same round, unless it is exact."""

    vars(second_leaf)["is_absent"] = True  # The rounds call only a method that overrides this one.

    def _new_solver(self, tree: OracleTree, goal: Goal) -> Solver:
        for name in ("interval", "answer", "next_leaf"):
            if getattr(type(self), name) is getattr(TreeSolver, name):
                raise SpecError(f"{type(self).__name__} lacks the method {name}.")
        noise = tree.layout.noise
        self.epsilon, self.delta = float(goal.epsilon), float(goal.delta)
        self.time = 1.0
        self.leaves = tree.leaves
        self.sigma, self.bounded = float(noise.sigma), noise.bounded
        before = dict(vars(self))
        try:
            self.start()
        except Exception as error:
            raise PlywiseError(failure_in("solver", error) or str(error)) from error
        if self._hooks is None or self._hooks.variables() != self._hooks.fields:
            self._hooks = RoundHooks(self)
            # What `start` sets may differ from run to run, so it must not become a constant.
            changing = {name for name, value in vars(self).items() if value is not before.get(name)}
            self._hooks.compile(self.interpreted, changing)
        return RuleSolver(self._hooks, tree, goal)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_hooks": None}
