"""Numba's compiler, set up so that plain functions call each other and are optimised only once.

Numba would optimise each callee, emit machine code for it, and then do both again in every caller.
Here only the function that was asked for becomes machine code, with its callees as private copies.
"""

import contextlib
import functools
import warnings
import weakref
from collections.abc import Iterator
from types import FunctionType
from typing import Any

import numba
from llvmlite.binding import Linkage, set_option
from numba import types
from numba.core import codegen, compiler, ir, typed_passes, untyped_passes
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.registry import CPUDispatcher, cpu_target

from .bytecode import SuperAttribute, without_super_instructions
from .guards import GuardedLower, compile_error
from .job import Job
from .machine_code import Stored, link
from .python_types import Constants, Unit, type_of

_units: weakref.WeakKeyDictionary[Any, Unit] = weakref.WeakKeyDictionary()
_kept: list[Unit] = []  # whose code points to Python objects
_USUAL_UNROLLING, _WIDE_UNROLLING = 300, 1200  # the most instructions of an unrolled loop


def build(job: Job, digest: str) -> tuple[Any, Stored | None]:
    """What `machine_code.link` gives for `job`, and the code itself unless it cannot be stored."""
    with _compiling(job) as unit, _unrolling(job.unrolled):
        options = _options(job.routines is not None, job.guarded)
        options |= {"nogil": job.nogil, "no_cpython_wrapper": job.routines is not None}
        flags = cpu_target.options.parse_as_flags(compiler.Flags(), options)
        flags.no_compile, flags.forceinline, flags.noalias = True, False, job.routines is not None
        owner = (unit.constant(job.arguments[0]),) if job.routines else ()
        signature = tuple(map(type_of, (*owner, *job.arguments[len(owner) :])))
        library = _Whole(cpu_target.target_context.codegen(), digest)
        library.enable_object_caching()
        contexts = cpu_target.typing_context, cpu_target.target_context
        result = types.int64 if job.routines else None
        function = _renamed(job.function, digest)
        made = compiler.compile_extra(
            *contexts, function, signature, result, flags, {}, library, _Compiler
        ).fndesc
        if job.routines:
            stored = Stored(None, made.mangled_name, None, flags.nrt)
        else:
            stored = Stored(None, made.llvm_cpython_wrapper_name, made.env_name, flags.nrt)
        ready = link(library, stored)
        calls_python = job.routines and "PyGILState_Ensure" in (text := library.get_llvm_str())
        for name, environment in unit.environments.items() if calls_python else ():
            if name in text:
                library.codegen.set_env(name, environment)
        if calls_python or library.has_dynamic_globals:  # a print, or a very large constant
            _kept.append(unit)
            return ready, None
        return ready, stored._replace(library=library.serialize_using_object_code())


@contextlib.contextmanager
def _compiling(job: Job) -> Iterator[Unit]:
    with global_compiler_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaWarning)
        if (key := job.routines or build) not in _units:
            options = _options(job.routines is not None, job.guarded)
            _units[key] = Unit(functools.partial(_callee, options), job.guarded)
        unit = Unit.current = _units[key]
        # Searches rely on words that wrap around, so they cannot run as plain Python.
        disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
        try:
            yield unit
        except Exception as error:
            if not job.routines:
                raise
            del _units[key]
            raise compile_error(*(unit.failures or [(job.function, error)])[0]) from (
                None if job.guarded else error
            )
        finally:
            numba.config.DISABLE_JIT = disabled


@contextlib.contextmanager
def _unrolling(wanted: bool) -> Iterator[None]:
    """The limit is LLVM's own, for the whole process, so it is changed under Numba's lock."""
    if wanted:
        set_option("plywise", f"-unroll-threshold={_WIDE_UNROLLING}")
    try:
        yield
    finally:
        if wanted:
            set_option("plywise", f"-unroll-threshold={_USUAL_UNROLLING}")


def _options(routine: bool, guarded: bool) -> dict[str, Any]:
    return {
        "nopython": True,
        "no_cfunc_wrapper": True,
        "no_cpython_wrapper": True,
        "forceinline": not routine,  # a tuple of arrays is dear to pass, and a record is not
        "_nrt": guarded,
        "boundscheck": guarded,
        "error_model": "python" if guarded else "numpy",
    }


def _renamed(function: Any, digest: str) -> Any:
    """Code from the cache must not share its symbol with other code of the same name."""
    copy = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    copy.__qualname__ = f"{function.__name__}_{digest}"
    return copy


def _callee(options: dict[str, Any], function: Any) -> Any:
    return _Callee(function, targetoptions=dict(options), pipeline_class=_Compiler)


class _Callee(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """One version for all integers, and not one for each width and each literal."""
        keywords = {name: _widened(kind) for name, kind in dict(keywords).items()}
        return super().get_call_template(tuple(map(_widened, arguments)), keywords)


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) and kind.bitwidth < 64 else kind


class _Compiler(compiler.CompilerBase):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        if self.state.library is None:
            self.state.library = _Part(self.state.targetctx.codegen(), function.__name__)
        try:
            return super().compile_extra(without_super_instructions(function))
        except Exception as error:
            Unit.current.failures.append((function, error))
            raise

    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_PlainPython, untyped_passes.IRProcessing)
        if Unit.current.guarded:
            passes.passes = [
                (_GuardedLowering if step is typed_passes.NativeLowering else step, about)
                for step, about in passes.passes
            ]
        passes.finalize()
        return [passes]


@register_pass(mutates_CFG=False, analysis_only=False)
class _PlainPython(FunctionPass):  # type: ignore[misc]
    """Puts stand-ins for the globals and the closure's variables that Numba would not know."""

    _name = "plywise_plain_python"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                source = assignment.value
                if not isinstance(source, ir.Global | ir.FreeVar):
                    continue
                if source.value is super:
                    source.name, source.value = "parent", _super(state)
                elif isinstance(found := source.value, SuperAttribute):
                    parent = super(found.cls, state.args[0].owner)
                    source.value = Unit.current.constant(getattr(parent, found.name))
                else:
                    source.value = Unit.current.constant(source.value)
        return True


def _super(state: Any) -> Any:
    """A function that gives what `super()` would in the method that is being compiled."""
    method = state.func_id.func
    cls = method.__closure__[method.__code__.co_freevars.index("__class__")].cell_contents
    parent = Constants(super(cls, state.args[0].owner))
    return Unit.current.constant(lambda: parent)


@register_pass(mutates_CFG=True, analysis_only=False)
class _GuardedLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "plywise_guarded_lowering"
    lowering_class = GuardedLower


class _Unplaced:
    """A code generator for code that has no address yet, and so no place for its environment."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def set_env(self, name: str, environment: Any) -> None:
        Unit.current.environments[name] = environment

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)


class _Part(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A callee, which stays as LLVM's text until it is linked into a whole."""

    @property
    def codegen(self) -> Any:
        return _Unplaced(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Whole(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and not function.name.startswith("NRT"):
                function.linkage = Linkage.internal
        super()._optimize_final_module()
