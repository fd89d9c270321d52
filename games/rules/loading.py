"""Whether a game's rules run compiled: only if they compile, and then do what they do in Python."""

import linecache
from pathlib import Path
from typing import Any, NamedTuple

from plywise.core.compiler import loading as compiler
from plywise.core.compiler.fingerprint import Fingerprint
from plywise.core.compiler.job import Mode, NotCompilableError, Obstacle
from plywise.core.compiler.layout import Field, Layout
from plywise.core.compiler.notices import warn_of, warn_once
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
_TRIAL_MOVES = 2000


class Verdict(NamedTuple):
    """With obstacles the rules run as Python. The rest is how they compile."""

    obstacles: list[Obstacle]
    fields: tuple[Field, ...] = ()
    wide: bool = False
    always_lists: bool = False
    wraps: bool = False  # they agree with Python only where its integers wrap around too


class _Loaded:
    def __init__(self, runner: Runner, verdict: Verdict, source: Fingerprint | None) -> None:
        self.runner, self.verdict, self.source = runner, verdict, source

    def serves(self, rules: Any) -> bool:
        """False for a copy of the rules, and once a user's have been changed in memory."""
        runner = self.runner
        if runner.rules is not rules or self.source is None:
            return runner.rules is rules
        if isinstance(runner, InterpretedRules):
            return (
                runner.offers == Steps(rules).offers and runner.steps.branching == rules.branching
            )
        if _source_of(rules).digest != self.source.digest:
            return False
        runner.start = runner.layout.packed(first_fields(rules))
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()  # addresses mean nothing in another process

    def __deepcopy__(self, memo: object) -> None:
        return None


def runner_of(rules: Any) -> Runner:
    """Compiled and checked at first use."""
    return _loaded(rules).runner


def obstacles_of(game: Any) -> list[Obstacle]:
    """What keeps a `Rules` from running compiled. Any other game has none."""
    return _loaded(game).verdict.obstacles if hasattr(type(game), "check_rules") else []


def is_interpreted(game: Any) -> bool:
    return bool(obstacles_of(game))


def examine(rules: Any, effort: Effort) -> None:
    """Compare a user's rules with Python again, over more games than loading has time for."""
    if not (is_trusted(rules) or is_interpreted(rules)):
        source = _source_of(rules)
        compiler.remember(source, verdict := _verdict(rules, source, effort))
        _install(rules, verdict)


def checked_copy(rules: Any) -> Runner:
    """The rules with every index checked, even if they have turned that off."""
    runner = runner_of(rules)
    if isinstance(runner, InterpretedRules) or runner.mode.checks_bounds:
        return runner
    mode = runner.mode._replace(guarded=True, checks_bounds=True)
    return CompiledRules().set_up(Steps(rules, runner.always_lists), runner.layout, mode)


def _loaded(rules: Any) -> _Loaded:
    loaded = vars(rules).get("_loaded")
    if isinstance(loaded, _Loaded) and loaded.serves(rules):
        return loaded
    check_definition(rules)
    with compiling_for(game=rules):
        if is_trusted(rules):
            return _install(rules, Verdict([]))
        source = _source_of(rules)
        if (verdict := compiler.recall(source)) is None:
            compiler.remember(source, verdict := _verdict(rules, source, _AT_LOADING))
        return _install(rules, verdict)


def _source_of(rules: Any) -> Fingerprint:
    # Without its text, a function may lose some of the syntax that can be compiled.
    has_text = bool(linecache.getlines(place_in(rules.play)[0]))
    return fingerprint_of(Steps(rules), rules.start, rules.check_bounds, has_text)


def _install(rules: Any, verdict: Verdict) -> _Loaded:
    runner: Runner
    try:
        runner = InterpretedRules(rules) if verdict.obstacles else _compiled(rules, verdict)
    except NotCompilableError as error:
        runner, verdict = InterpretedRules(rules), Verdict(error.obstacles)
    warn_of(type(rules).__name__, verdict.obstacles)
    if verdict.wraps:
        warn_once(f"{type(rules).__name__} relies on its integers wrapping around at 64 bits.")
    loaded = _Loaded(runner, verdict, None if is_trusted(rules) else _source_of(rules))
    vars(rules)["_loaded"] = loaded
    return loaded


def _compiled(rules: Any, verdict: Verdict, routines: Any = ()) -> CompiledRules:
    """Raises NotCompilableError with the obstacles in all of the routines."""
    if is_trusted(rules):
        layout, mode = arrays_layout(first_fields(rules)), Mode()
    else:
        layout = Layout(verdict.fields, _source_of(rules).symbols)
        mode = Mode(True, bool(rules.check_bounds), python=True, wide=verdict.wide)
    compiled = CompiledRules().set_up(Steps(rules, verdict.always_lists), layout, mode)
    obstacles = []
    for routine in ("list_moves", "advance", *routines):
        try:
            compiled.address(routine)
        except NotCompilableError as error:
            obstacles += [_in_users_code(found, compiled.offers) for found in error.obstacles]
    if obstacles:
        raise NotCompilableError(obstacles)
    return compiled


def _in_users_code(obstacle: Obstacle, offers: dict[str, Any]) -> Obstacle:
    if Path(obstacle.file) != Path(steps.__file__):
        return obstacle
    lines = {m.__code__.co_firstlineno: n for n, m in vars(Steps).items() if hasattr(m, "__code__")}
    step = lines[max(line for line in lines if line <= obstacle.line)]
    method, fault = wrong_result(step, offers) or (offers["play"], "cannot be compiled.")
    return Obstacle(*place_in(method), f"to be compiled, {method.__name__}() {fault}")


def _verdict(rules: Any, source: Fingerprint, effort: Effort) -> Verdict:
    """Integers may wrap around, and a field that starts as a list may be used as an array.

    Such readings of the rules count only if Python's own fails, and the compiled rules agree.
    """
    with agreement.quietly():
        try:
            verdict = _verdict_for(rules, source, agreement.as_written, effort)
        except GameError as error:
            overflows = isinstance(error.__cause__, OverflowError)
            reading = agreement.with_wrapping if overflows else agreement.with_arrays
            if other := _agreeing(rules, source, reading, effort):
                return other
            raise
        if verdict.obstacles and verdict.fields:
            return _agreeing(rules, source, agreement.with_wrapping, effort) or verdict
        return verdict


def _agreeing(rules: Any, source: Fingerprint, reading: Reading, effort: Effort) -> Verdict | None:
    try:
        verdict = _verdict_for(rules, source, reading, effort)
    except GameError:
        return None
    return None if verdict.obstacles else verdict._replace(wraps=reading is agreement.with_wrapping)


def _verdict_for(rules: Any, source: Fingerprint, reading: Reading, effort: Effort) -> Verdict:
    """It has fields if the rules compile. Raises GameError if they fail as Python."""
    python, survey = InterpretedRules(rules), FieldSurvey()
    positions = agreement.random_positions(python, reading, effort)
    calls = list(agreement.optional_calls(python, positions, effort.seconds))
    survey.add(vars(positions[0].unlisted))
    for position in positions:
        survey.add(vars(position.now))
    fields = tuple(survey.fields(source.assigned, source.has_words))
    wide = source.has_words or any(field.word for field in fields)
    verdict = Verdict(survey.obstacles(rules.start), fields, wide)
    if not verdict.obstacles:
        verdict = verdict._replace(always_lists=agreement.legal_changes(Layout(fields), positions))
    try:
        compiled = _compiled(rules, verdict, sorted({ROUTINES[call[1]][0] for call in calls}))
    except NotCompilableError as error:
        # The use of an unfit field is no obstacle of its own.
        unfit = tuple(f"there is no field {name}." for name in survey.unfit)
        others = [found for found in error.obstacles if not found.message.startswith(unfit)]
        return Verdict(sorted(verdict.obstacles + others))
    if verdict.obstacles:
        return Verdict(verdict.obstacles)
    difference = agreement.first_difference(compiled, positions, calls)
    if difference is None and reading is agreement.as_written and rules.check_bounds:
        difference = _rare_failure(compiled, python, effort)
    return verdict._replace(obstacles=[difference] if difference else [])


def _rare_failure(compiled: CompiledRules, python: InterpretedRules, effort: Effort) -> Any:
    """Compiled games are far quicker. Python says whether a failure in one is the rules' own."""
    seed = compiled.failing_seed(effort.positions // 2, _TRIAL_MOVES, effort.seconds / 10)
    if seed is None:
        return None
    python.answer("play_randomly", python.first_position(), _TRIAL_MOVES, seed)
    try:
        compiled.answer("play_randomly", compiled.start, _TRIAL_MOVES, seed)
    except GameError as error:
        return agreement.difference_in(python.offers["play"], f"only Python goes on: {error}")
    return None
