"""Whether a game's rules run compiled: only if they compile, and then do what they do in Python."""

import linecache
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from plywise.core.compiler.fallback import Verdict, compile_or_fall_back
from plywise.core.compiler.fingerprint import Fingerprint
from plywise.core.compiler.job import Mode, NotCompilableError, Obstacle
from plywise.core.compiler.layout import Field, Layout
from plywise.core.compiler.notices import warn_once
from plywise.core.errors import GameError
from plywise.core.jit import compiling_for, fingerprint_of

from . import agreement, steps
from .agreement import Effort, Reading
from .compiled_rules import CompiledRules
from .fields import FieldSurvey, arrays_layout, place_in
from .interpreted import InterpretedRules
from .methods import check_definition, first_fields, is_trusted, wrong_result
from .steps import ROUTINES, Steps

Runner = CompiledRules | InterpretedRules
_AT_LOADING = Effort(positions=500, seconds=0.5)
_TRIAL_MOVES = 2000  # The compiled games that look for rare failures stop after so many moves.


class _Plan(NamedTuple):
    """How a user's rules are compiled."""

    fields: tuple[Field, ...]
    wide: bool  # They use integers as sets of 64 bits.
    always_lists: bool = False  # `legal` changes the position, so it is called after every move.
    wraps: bool = False  # They agree with Python only if its integers wrap around too.


class _Loaded:
    """What a `Rules` object keeps of its loading. The library's own rules have no `source`."""

    def __init__(
        self, runner: Runner, obstacles: list[Obstacle], source: Fingerprint | None
    ) -> None:
        self.runner, self.obstacles, self.source = runner, obstacles, source

    def serves(self, rules: Any) -> bool:
        """False for a copy of the rules, and for a user's that have been changed in memory."""
        runner = self.runner
        if runner.rules is not rules:
            return False
        if self.source is None:
            return True
        if isinstance(runner, InterpretedRules):
            same_methods = runner.offers == Steps(rules).offers
            return same_methods and runner.steps.branching == rules.branching
        if _source_of(rules).digest != self.source.digest:
            return False
        # `start` runs as Python, and may give another position at each call.
        runner.start = runner.layout.packed(first_fields(rules))
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        """It is unpickled as None, since addresses mean nothing in another process."""
        return type(None), ()

    def __deepcopy__(self, memo: object) -> None:
        return None


def runner_of(rules: Any) -> Runner:
    """What runs the rules. The first call compiles and checks them."""
    return _loaded(rules).runner


def obstacles_of(game: Any) -> list[Obstacle]:
    """What keeps a `Rules` from running compiled. Any other game has none."""
    is_rules = hasattr(type(game), "check_rules")
    return _loaded(game).obstacles if is_rules else []


def is_interpreted(game: Any) -> bool:
    return bool(obstacles_of(game))


def examine(rules: Any, effort: Effort) -> None:
    """Compare a user's rules with Python again, over more games than loading has time for."""
    if not (is_trusted(rules) or is_interpreted(rules)):
        vars(rules)["_loaded"] = _load_users_rules(rules, effort, judge_again=True)


def checked_copy(rules: Any) -> Runner:
    """The rules with every index checked, even if they have turned that off."""
    runner = runner_of(rules)
    if isinstance(runner, InterpretedRules) or runner.mode.checks_bounds:
        return runner
    mode = runner.mode._replace(guarded=True, checks_bounds=True)
    rules_steps = Steps(rules, always_lists=runner.always_lists)
    return CompiledRules().set_up(rules_steps, runner.layout, mode)


def _loaded(rules: Any) -> _Loaded:
    loaded = vars(rules).get("_loaded")
    if isinstance(loaded, _Loaded) and loaded.serves(rules):
        return loaded
    check_definition(rules)
    with compiling_for(game=rules):
        if is_trusted(rules):
            loaded = _load_library_rules(rules)
        else:
            loaded = _load_users_rules(rules, _AT_LOADING)
    vars(rules)["_loaded"] = loaded
    return loaded


def _load_library_rules(rules: Any) -> _Loaded:
    layout = arrays_layout(first_fields(rules))
    compiled = CompiledRules().set_up(Steps(rules), layout, Mode())
    _compile_routines(compiled)
    return _Loaded(compiled, obstacles=[], source=None)


def _load_users_rules(rules: Any, effort: Effort, *, judge_again: bool = False) -> _Loaded:
    name, source = type(rules).__name__, _source_of(rules)
    compiled, verdict = compile_or_fall_back(
        name,
        source,
        judge=lambda: _judge(rules, source, effort),
        build=lambda plan: _compile_users_rules(rules, plan),
        judge_again=judge_again,
    )
    if compiled and verdict.plan.wraps:
        warn_once(f"{name} relies on its integers wrapping around at 64 bits.")
    runner = compiled or InterpretedRules(rules)
    # The fingerprint is taken again, since running the rules may have changed their attributes.
    return _Loaded(runner, verdict.obstacles, _source_of(rules))


def _source_of(rules: Any) -> Fingerprint:
    # Some syntax can be compiled only if the function's text is at hand.
    file, _ = place_in(rules.play)
    has_text = bool(linecache.getlines(file))
    return fingerprint_of(Steps(rules), rules.start, rules.check_bounds, has_text)


def _compile_users_rules(rules: Any, plan: _Plan, optional: Iterable[str] = ()) -> CompiledRules:
    layout = Layout(plan.fields, _source_of(rules).symbols)
    mode = Mode(guarded=True, checks_bounds=bool(rules.check_bounds), python=True, wide=plan.wide)
    compiled = CompiledRules().set_up(Steps(rules, always_lists=plan.always_lists), layout, mode)
    _compile_routines(compiled, optional)
    return compiled


def _compile_routines(compiled: CompiledRules, optional: Iterable[str] = ()) -> None:
    """Compile the two routines that every game needs, and the `optional` ones.

    Raises NotCompilableError with the obstacles in all of them.
    """
    obstacles = []
    for routine in ("list_moves", "advance", *optional):
        try:
            compiled.address(routine)
        except NotCompilableError as error:
            obstacles += [_in_users_code(found, compiled.offers) for found in error.obstacles]
    if obstacles:
        raise NotCompilableError(obstacles)


def _in_users_code(obstacle: Obstacle, offers: dict[str, Any]) -> Obstacle:
    """Blame an obstacle in one of our steps on the user's method whose result that step uses."""
    if Path(obstacle.file) != Path(steps.__file__):
        return obstacle
    step = _step_at(obstacle.line)
    method, fault = wrong_result(step, offers) or (offers["play"], "cannot be compiled.")
    return Obstacle(*place_in(method), f"to be compiled, {method.__name__}() {fault}")


def _step_at(line: int) -> str:
    """The name of the method of `Steps` that holds this line of its file."""
    names_by_start = {
        method.__code__.co_firstlineno: name
        for name, method in vars(Steps).items()
        if hasattr(method, "__code__")
    }
    return names_by_start[max(start for start in names_by_start if start <= line)]


def _judge(rules: Any, source: Fingerprint, effort: Effort) -> Verdict:
    """Compare the rules as they are written, and if that fails, try another reading of them.

    In the other readings, integers wrap around or a field that starts as a list is an array.
    Such a reading counts only if the compiled rules agree with it.
    """
    with agreement.quietly():
        try:
            verdict = _judge_reading(rules, source, agreement.as_written, effort)
        except GameError as error:
            overflows = isinstance(error.__cause__, OverflowError)
            reading = agreement.with_wrapping if overflows else agreement.with_arrays
            if other := _if_agreeing(rules, source, reading, effort):
                return other
            raise
        compiles_but_differs = verdict.obstacles and verdict.plan is not None
        if compiles_but_differs:
            return _if_agreeing(rules, source, agreement.with_wrapping, effort) or verdict
        return verdict


def _if_agreeing(
    rules: Any, source: Fingerprint, reading: Reading, effort: Effort
) -> Verdict | None:
    """The verdict under this reading, or None unless it lets the rules run compiled."""
    try:
        verdict = _judge_reading(rules, source, reading, effort)
    except GameError:
        return None
    return None if verdict.obstacles else verdict


def _judge_reading(rules: Any, source: Fingerprint, reading: Reading, effort: Effort) -> Verdict:
    """The verdict has a plan if the rules compile. Raises GameError if they fail as Python."""
    python = InterpretedRules(rules)
    positions = agreement.random_positions(python, reading, effort)
    calls = list(agreement.optional_calls(python, positions, effort.seconds))

    survey = FieldSurvey()
    survey.add(vars(positions[0].unlisted))
    for position in positions:
        survey.add(vars(position.now))
    fields = tuple(survey.fields(source.assigned, has_words=source.has_words))
    unfit_fields = survey.obstacles(rules.start)
    plan = _Plan(
        fields,
        wide=source.has_words or any(field.word for field in fields),
        always_lists=not unfit_fields and agreement.legal_changes(Layout(fields), positions),
        wraps=reading is agreement.with_wrapping,
    )

    routines = sorted({ROUTINES[call.method][0] for call in calls})
    try:
        compiled = _compile_users_rules(rules, plan, routines)
    except NotCompilableError as error:
        # An unfit field is reported once, and not again wherever it is used.
        repeats = tuple(f"there is no field {name}." for name in survey.unfit)
        others = [found for found in error.obstacles if not found.message.startswith(repeats)]
        return Verdict(sorted(unfit_fields + others))
    if unfit_fields:
        return Verdict(unfit_fields)

    difference = agreement.first_difference(compiled, positions, calls)
    if difference is None and reading is agreement.as_written and rules.check_bounds:
        difference = _rare_failure(compiled, python, effort)
    return Verdict([difference] if difference else [], plan)


def _rare_failure(
    compiled: CompiledRules, python: InterpretedRules, effort: Effort
) -> Obstacle | None:
    """Play many more games compiled, which is far quicker, and replay one that fails in Python.

    If it fails there too, the fault is the rules' own, and GameError is raised.
    """
    seed = compiled.failing_seed(
        games=effort.positions // 2, moves=_TRIAL_MOVES, seconds=effort.seconds / 10
    )
    if seed is None:
        return None
    python.answer("play_randomly", python.first_position(), _TRIAL_MOVES, seed)
    try:
        compiled.answer("play_randomly", compiled.start, _TRIAL_MOVES, seed)
    except GameError as error:
        return agreement.difference_in(python.offers["play"], f"only Python goes on: {error}")
    return None
