"""Whatever guarded code raises becomes an error that names the user's file and line."""

from typing import Any

from numba import types
from numba.core import callconv, ir, lowering

from plywise.core.errors import GameError, PlywiseError
from plywise.core.users_code import failure_at

from .unit import Unit, is_builtin, is_users


class GuardedLower(lowering.Lower):  # type: ignore[misc]
    """Emits a function's instructions, and knows which of its statements is being emitted."""

    def __init__(self, context: Any, *arguments: Any, **options: Any) -> None:
        # Numba's `call_conv` is a property, which a subclass must hide before it can be set.
        guarded = type(type(context).__name__, (type(context),), {"call_conv": None})
        context = context.subtarget()
        context.__class__ = guarded
        context.call_conv = _GuardedCalls(context, self)
        self.statement: Any = None
        super().__init__(context, *arguments, **options)

    def lower_inst(self, statement: Any) -> None:
        self.statement = statement
        super().lower_inst(statement)

    def callee_names_its_line(self) -> bool:
        """Whether the statement calls a function whose errors already say where they are from."""
        value: Any = getattr(self.statement, "value", None)
        if not isinstance(value, ir.Expr) or value.op != "call":
            return False
        callee = self.typeof(value.func.name)
        callee = getattr(callee, "target", callee)  # A method has its function there.
        return isinstance(callee, types.Dispatcher) and not is_builtin(callee.dispatcher.py_func)

    def likely_exception(self) -> Any:
        """A callee's exception is not known until it runs, but a subscript has only one kind."""
        value = getattr(self.statement, "value", None)
        if getattr(value, "op", "") not in ("getitem", "static_getitem"):
            return None
        whole = self.typeof(value.value.name)  # type: ignore[union-attr]
        return KeyError if "dict" in whole.name.lower() else IndexError


class _GuardedCalls(callconv.CPUCallConv):  # type: ignore[misc]
    """Numba's calling convention, with each exception replaced by one that names its line."""

    def __init__(self, context: Any, lower: GuardedLower) -> None:
        super().__init__(context)
        self._lower = lower

    def set_static_user_exc(
        self, builder: Any, exc: Any, exc_args: Any = None, loc: Any = None, func_name: Any = None
    ) -> None:
        ours = getattr(exc, "__module__", "").startswith("plywise.")
        if not ours or is_users(self._lower.func_ir.func_id.func):
            said = ", ".join(part for part in exc_args or () if isinstance(part, str))
            fault = f"{getattr(exc, '__name__', 'an error')}: {said}".removesuffix(": ")
            where = self._lower.loc
            subject = Unit.current.mode.subject
            exc_args = (failure_at(subject, fault, where.filename, where.line),)
            exc = GameError if subject == "rules" else PlywiseError
        super().set_static_user_exc(builder, exc, exc_args)

    def set_dynamic_user_exc(
        self, builder: Any, exc: Any, exc_args: Any, *_: Any, **__: Any
    ) -> None:
        self.set_static_user_exc(builder, exc, exc_args)

    def return_status_propagate(self, builder: Any, status: Any) -> None:
        if self._lower.callee_names_its_line():
            super().return_status_propagate(builder, status)
        else:  # The exception is from inside NumPy or Python, which know no line of the user's.
            self.return_user_exc(builder, self._lower.likely_exception())
