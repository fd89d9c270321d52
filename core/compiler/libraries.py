"""Numba's libraries of LLVM code, such that each function is optimised only once.

Numba would optimise each callee, emit machine code for it, and then do both again in every caller.
Here only the function that was asked for becomes machine code, with its callees as private copies.
"""

import subprocess
import sys
from pathlib import Path
from typing import Any

from llvmlite.binding import Linkage, create_new_module_pass_manager, parse_bitcode
from numba.core import codegen

from .unit import Unit


class _Unplaced:
    """A code generator for code that has no address yet, and so no place for its environment."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def set_env(self, name: str, environment: Any) -> None:
        Unit.current.environments[name] = environment

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Only tidy up. Numba would optimise each function fully, which the whole does again."""
        module.data_layout = self._codegen._data_layout  # noqa: SLF001
        passes, builder = create_new_module_pass_manager(), self._codegen._pass_builder()  # noqa: SLF001
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.add_instruction_combine_pass()
        passes.run(module, builder)


class Part(_Library):
    """A callee, which stays as LLVM's text until it is linked into a whole."""

    @property
    def codegen(self) -> Any:
        return _Unplaced(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class Whole(_Library):
    _final_module: Any
    unrolled = False
    imports: tuple[str, ...] = ()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and not function.name.startswith("NRT"):
                function.linkage = Linkage.internal
        if not (self.unrolled and self._optimize_apart()):
            super()._optimize_final_module()
        parts = [*self._final_module.functions, *self._final_module.global_variables]
        missing = (part.name for part in parts if part.is_declaration)
        self.imports = tuple(name for name in missing if not name.startswith("llvm."))

    def _optimize_apart(self) -> bool:
        _, processor, features = self._codegen.magic_tuple()
        program = Path(__file__).with_name("unrolling.py")
        try:
            done = subprocess.run(
                [sys.executable, "-P", program, processor, features],
                input=self._final_module.as_bitcode(),
                capture_output=True,
                check=True,
            )
            optimised = parse_bitcode(done.stdout)
        except (OSError, RuntimeError, subprocess.CalledProcessError):
            return False
        optimised.name, self._final_module = self._final_module.name, optimised
        return True
