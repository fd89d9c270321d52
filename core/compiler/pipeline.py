"""Numba's compiler, set up so that plain functions call each other."""

import contextlib
import functools
import warnings
import weakref
from collections.abc import Iterator
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import compiler, ir, typed_passes, untyped_passes
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions
from numba.core.registry import CPUDispatcher, cpu_target

from .bytecode import SuperAttribute, with_plain_parameters, without_super_instructions
from .constants import stand_in
from .contexts import contexts
from .fingerprint import declared_types, unwrapped
from .guards import GuardedLower
from .job import Job, Mode, NotCompilableError, Obstacle
from .layout import Layout
from .libraries import Part, Whole
from .machine_code import Stored, link
from .objects import TupleType, parent_attribute
from .obstacles import obstacles_in, refusal
from .primitives import Compiled
from .python.desugar import desugared
from .python.fields import FieldsType, commit
from .python.integers import WideType
from .python.lists import Text
from .python.symbols import SYMBOL
from .unit import Unit, is_builtin, is_users

_units: weakref.WeakKeyDictionary[Any, dict[Mode, Unit]] = weakref.WeakKeyDictionary()
_kept: list[Unit] = []  # Their code points to Python objects, which must stay alive.


def build(job: Job, name: str) -> tuple[Any, Stored | None]:
    """What `machine_code.link` gives for `job`, and the code itself unless it cannot be stored.

    Raises NotCompilableError for users' code that cannot be compiled.
    """
    with _compiling(job) as unit:
        library = Whole(contexts(python=False).target_context.codegen(), name)
        library.unrolled = job.unrolled
        library.enable_object_caching()
        stored = _compile_into(library, job, name)
        ready = link(library, stored)
        # Users' code calls Python if it prints, and a very large constant is a dynamic global.
        calls_python = unit.mode.python and "PyGILState_Ensure" in library.imports
        if calls_python:
            for symbol, environment in unit.environments.items():
                if symbol in library.get_llvm_str():
                    library.codegen.set_env(symbol, environment)
        if calls_python or library.has_dynamic_globals:
            _kept.append(unit)
            return ready, None
        return ready, stored._replace(library=library.serialize_using_object_code())


def _compile_into(library: Any, job: Job, name: str) -> Stored:
    """Finish `library` with the job's code, and return its symbols."""
    function = _committing(job)
    flags = _flags(job)
    if function is not job.function:
        flags.nrt = True  # Committing frees the arrays that fields were given.
    arguments = list(job.arguments)
    if job.is_routine:
        arguments[0] = Unit.current.constant(arguments[0])  # The owner is all constants.
    ours = contexts(python=False)
    made = compiler.compile_extra(
        ours.typing_context,
        ours.target_context,
        _renamed(function, name),
        args=tuple(map(_type_of, arguments)),
        return_type=types.int64 if job.is_routine else None,
        flags=flags,
        locals={},
        library=library,
        pipeline_class=_Compiler,
    ).fndesc
    library.finalize()
    if job.is_routine:
        symbol, environment = made.mangled_name, None
    else:
        symbol, environment = made.llvm_cpython_wrapper_name, made.env_name
    return Stored(library=None, symbol=symbol, environment=environment, imports=library.imports)


def _flags(job: Job) -> Any:
    options = _options(job.mode, job.function, in_routine=job.is_routine)
    options |= {"nogil": job.nogil, "no_cpython_wrapper": job.is_routine}
    flags = cpu_target.options.parse_as_flags(compiler.Flags(), options)
    flags.no_compile = True
    flags.forceinline = False
    flags.noalias = job.is_routine
    return flags


@contextlib.contextmanager
def _compiling(job: Job) -> Iterator[Unit]:
    """Make the job's unit current, and turn a failure in users' code into its obstacles."""
    with global_compiler_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaWarning)
        # All kernels share their units, under a key that lives as long as the program.
        units = _units.setdefault(job.routines or build, {})
        if job.mode not in units:
            callee = functools.partial(_callee, in_routine=job.is_routine)
            units[job.mode] = Unit(job.mode, functools.partial(stand_in, callee))
        Unit.current = units[job.mode]
        # Searches rely on words that wrap around, and users' code on its bounds being checked.
        settings = numba.config.DISABLE_JIT, numba.config.BOUNDSCHECK
        numba.config.DISABLE_JIT, numba.config.BOUNDSCHECK = False, None
        try:
            yield Unit.current
        except Exception as error:
            if not job.mode.python:
                raise
            raise NotCompilableError(obstacles_in(job.function, error)) from error
        finally:
            numba.config.DISABLE_JIT, numba.config.BOUNDSCHECK = settings


def _options(mode: Mode, function: Any, *, in_routine: bool) -> dict[str, Any]:
    """Numba's options for one function. In a unit with users' code, ours needs no guards."""
    guarded = _has_pythons_meaning(function) if mode.python else mode.guarded
    return {
        "nopython": True,
        "no_cfunc_wrapper": True,
        "no_cpython_wrapper": True,
        # A tuple of arrays is dear to pass, and a record is not. Hooks are called in tight loops.
        "forceinline": not in_routine or mode.subject != "rules",
        "_nrt": guarded,
        "boundscheck": guarded and mode.checks_bounds,
        "error_model": "python" if guarded else "numpy",
    }


def _has_pythons_meaning(function: Any) -> bool:
    return is_users(function) or is_builtin(function)


def _type_of(value: Any) -> Any:
    if isinstance(value, Compiled):
        return TupleType(list(map(_type_of, value.as_dict().values())), type(value))
    if isinstance(value, Layout):
        return FieldsType(value)
    return numba.from_dtype(value) if isinstance(value, np.dtype) else numba.typeof(value)


def _committing(job: Job) -> Any:
    """The job's function, followed by `commit` if it may give its fields other arrays."""
    routine = job.function
    layout = job.arguments[1] if job.is_routine else None
    rebinds = isinstance(layout, Layout) and any(field.rebound for field in layout.fields.values())
    if not rebinds:
        return routine

    def committing(owner: Any, fields: Any, other: Any, argument: int) -> Any:
        result = routine(owner, fields, other, argument)
        commit(fields)
        return result

    return committing


def _renamed(function: Any, name: str) -> Any:
    """Code from the cache must not share its symbol with other code of the same name."""
    copy = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    copy.__qualname__ = f"{function.__name__}_{name}"
    return copy


def _callee(given: Any, *, in_routine: bool) -> Any:
    """What compiled code calls in place of a function.

    A function with Numba's own decorator keeps the types that it was given there.
    """
    unit = Unit.current
    function = unwrapped(given)
    signatures, variables = declared_types(given)
    rewrite = dict(unit.mode.rewrites).get(function.__name__)
    obstacles: list[Obstacle] = []
    if is_users(function) or rewrite:
        function, obstacles = desugared(function, rewrite)
    function = with_plain_parameters(without_super_instructions(function), unit.constant)
    function.obstacles = obstacles
    in_python = unit.mode.python and _has_pythons_meaning(function)
    in_numbas_terms = signatures or variables or hasattr(given, "in_numbas_terms")
    kind = _PythonCallee if in_python and not in_numbas_terms else _Callee
    options = _options(unit.mode, function, in_routine=in_routine)
    callee = kind(function, variables, options, pipeline_class=_Compiler)
    callee.declared = signatures
    return callee


class _Callee(CPUDispatcher):  # type: ignore[misc]
    targetdescr = contexts(python=False)
    declared: list[Any]

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Compile one version for all integers, and not one for each width and each literal."""
        if self.declared and not self.overloads:
            for signature in self.declared:
                self.compile(signature)
            self.disable_compile()
        widen = types.unliteral if self.declared else self._widened
        keywords = {name: widen(kind) for name, kind in dict(keywords).items()}
        return super().get_call_template(tuple(map(widen, arguments)), keywords)

    def _widened(self, kind: Any) -> Any:
        kind = types.unliteral(kind)
        if isinstance(kind, Text) and is_users(self.py_func):
            return SYMBOL
        if isinstance(kind, WideType):
            return kind if isinstance(self, _PythonCallee) else types.int64
        return types.int64 if isinstance(kind, types.Integer) and kind.bitwidth < 64 else kind


class _PythonCallee(_Callee):
    targetdescr = contexts(python=True)


class _Compiler(compiler.CompilerBase):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        if self.state.library is None:
            self.state.library = Part(self.state.targetctx.codegen(), function.__name__)
        known = getattr(function, "obstacles", [])
        try:
            result = super().compile_extra(function)
        except Exception as error:
            if not Unit.current.mode.python or is_builtin(function):
                raise
            errors = self._all_typing_errors() or [error]
            raise numba.TypingError(refusal(function, errors, known)) from error
        if known:
            raise numba.TypingError(refusal(function, [], known))
        return result

    def _all_typing_errors(self) -> Any:
        """All of the function's typing errors, of which Numba raises only the first."""
        state = self.state
        if state.get("func_ir") is None or state.get("typemap"):
            return None
        with contextlib.suppress(Exception):
            return typed_passes.type_inference_stage(
                state.typingctx,
                state.targetctx,
                state.func_ir,
                state.args,
                return_type=None,
                locals={},
                raise_errors=False,
            ).typing_errors
        return None

    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_PlainPython, untyped_passes.IRProcessing)
        if self.state.flags.nrt:  # Only guarded code counts references.
            passes.passes = [
                (_GuardedLowering if step is typed_passes.NativeLowering else step, about)
                for step, about in passes.passes
            ]
        passes.finalize()
        return [passes]


@register_pass(mutates_CFG=False, analysis_only=False)
class _PlainPython(FunctionPass):  # type: ignore[misc]
    """Puts stand-ins for the constants that Numba would not know, or would take for others."""

    _name = "plywise_plain_python"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        in_users_code = is_users(state.func_id.func)
        for block in state.func_ir.blocks.values():
            _call_parents(state, block)
            for assignment in block.find_insts(ir.Assign):
                _put_stand_in(assignment, in_users_code=in_users_code)
        state.func_ir._definitions = build_definitions(state.func_ir.blocks)  # noqa: SLF001
        return True


def _put_stand_in(assignment: Any, *, in_users_code: bool) -> None:
    source = assignment.value
    if isinstance(source, ir.Const) and in_users_code and _is_unusual(source.value):
        assignment.value = ir.Global("constant", Unit.current.constant(source.value), source.loc)
    elif isinstance(source, ir.Global | ir.FreeVar) and source.value is not ir.UNDEFINED:
        is_our_integer = type(source.value) is int and not in_users_code
        if not is_our_integer:
            source.value = Unit.current.constant(source.value)


def _call_parents(state: Any, block: Any) -> None:
    """Turn each `super()` into an attribute of the method's first argument."""
    supers = set()  # the variables that hold the built-in `super`

    def parent(cls: type, place: Any) -> Any:
        first = block.scope.get_exact(state.func_ir.arg_names[0])
        return ir.Expr.getattr(first, parent_attribute(cls), place)

    for assignment in list(block.find_insts(ir.Assign)):
        source, place = assignment.value, assignment.loc
        found = source.value if isinstance(source, ir.Global | ir.FreeVar) else None
        if found is super:
            supers.add(assignment.target.name)
            assignment.value = ir.Const(None, place)
        elif isinstance(found, SuperAttribute):
            step = ir.Assign(parent(found.cls, place), block.scope.make_temp(place), place)
            index = next(index for index, it in enumerate(block.body) if it is assignment)
            block.body.insert(index, step)
            assignment.value = ir.Expr.getattr(step.target, found.name, place)
        elif getattr(source, "op", "") == "call" and source.func.name in supers:
            assignment.value = parent(_class_of(state.func_id.func), place)


def _class_of(method: Any) -> Any:
    """The class that defines a method. One that was rewritten has it among its globals."""
    cells = dict(zip(method.__code__.co_freevars, method.__closure__ or (), strict=True))
    if "__class__" in cells:
        return cells["__class__"].cell_contents
    return method.__globals__["__class__"]


def _is_unusual(constant: Any) -> bool:
    """Whether Numba would refuse this literal, or give it another meaning than Python does."""
    if type(constant) is tuple:
        is_ragged = len({len(row) for row in constant if type(row) is tuple}) > 1
        return is_ragged or any(map(_is_unusual, constant))
    if type(constant) is int:
        return constant.bit_length() > 63
    return type(constant) in (frozenset, str)


@register_pass(mutates_CFG=True, analysis_only=False)
class _GuardedLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "plywise_guarded_lowering"
    lowering_class = GuardedLower
