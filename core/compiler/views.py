"""Numba's type for a `View`: its members by value, and calls of its properties and methods."""

import dataclasses
import functools
import inspect
import operator
from types import FunctionType
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import (
    RefType,
    iternext_impl,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
)
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, models, register_model

from .objects import Method
from .unit import Unit

SPECIAL = {
    len: "__len__",
    operator.getitem: "__getitem__",
    bool: "__bool__",
    operator.not_: "is_empty",
}


class ViewType(types.Type):  # type: ignore[misc]
    def __init__(self, cls: Any, members: tuple[Any, ...]) -> None:
        self.cls = cls
        self.members = {
            f.name: kind for f, kind in zip(dataclasses.fields(cls), members, strict=True)
        }
        super().__init__(f"{cls.__name__}{id(cls):x}_{abs(hash(members)):x}")

    def attribute(self, name: str) -> Any:
        return inspect.getattr_static(self.cls, name, None)


class _SequenceType(ViewType, types.IterableType):  # type: ignore[misc]
    @property
    def iterator_type(self) -> Any:
        return _Iterator(self)


class _Iterator(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self, source: ViewType) -> None:
        self.source = source
        item = _signature(source.cls.item, source, types.int64).return_type
        super().__init__(f"iter({source})", item)


@register_model(ViewType)
@register_model(_SequenceType)
class _ViewModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, view: ViewType) -> None:
        members = [(f"member{n}", kind) for n, kind in enumerate(view.members.values())]
        super().__init__(manager, view, members)

    def get_data_type(self) -> Any:
        """Numba would store a copy of a record, in place of its address."""
        return self.get_value_type()

    def as_data(self, builder: Any, value: Any) -> Any:
        return value

    def load_from_data_pointer(self, builder: Any, pointer: Any, align: Any = None) -> Any:
        return builder.load(pointer, align=align)

    from_data = as_return = from_return = as_data


@register_model(_Iterator)
class _IteratorModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Iterator) -> None:
        members = [("source", kind.source), ("index", types.EphemeralPointer(types.int64))]
        super().__init__(manager, kind, members)


def _signature(function: Any, *kinds: Any) -> Any:
    callee = Unit.current.constant(function)
    return types.Dispatcher(callee).get_call_type(callee.typingctx, kinds, {})


def _call(context: Any, builder: Any, function: Any, kinds: Any, values: Any) -> Any:
    signature = _signature(function, *kinds)
    given = zip(values, kinds, signature.args, strict=True)
    callee = types.Dispatcher(Unit.current.constant(function))
    return context.get_function(callee, signature)(
        builder, [context.cast(builder, *it) for it in given]
    )


@functools.cache
def constructor(cls: Any) -> Any:
    def typed(typing: Any, *members: Any) -> Any:
        given = tuple(map(types.unliteral, members))
        kinds = tuple(types.int64 if isinstance(kind, types.Integer) else kind for kind in given)

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            values = zip(cgutils.unpack_tuple(builder, arguments[0]), given, kinds, strict=True)
            return cgutils.make_anonymous_struct(
                builder, [context.cast(builder, *v) for v in values]
            )

        view = (_SequenceType if hasattr(cls, "item") else ViewType)(cls, kinds)
        return view(types.StarArgTuple.from_types(given)), emit

    made = intrinsic(typed)
    cpu_target.typing_context.refresh()
    return made


def special_method(function: Any, kinds: tuple[Any, ...]) -> Any:
    """The method of a view that does what a built-in or an operator asks, or None."""
    if kinds and isinstance(kinds[0], ViewType) and function in SPECIAL:
        return kinds[0].attribute(SPECIAL[function])
    return None


def assignment(view: ViewType, name: str, value: Any) -> Any:
    setter = getattr(view.attribute(name), "fset", None)
    return setter and types.none(*_signature(setter, view, value).args)


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = ViewType

    def generic_resolve(self, view: ViewType, name: str) -> Any:
        found = view.attribute(name)
        if isinstance(found, property):
            return _signature(found.fget, view).return_type
        return Method(found, view) if isinstance(found, FunctionType) else view.members.get(name)


@lower_getattr_generic(ViewType)
def _read(context: Any, builder: Any, view: ViewType, value: Any, name: str) -> Any:
    if name in view.members:
        return builder.extract_value(value, list(view.members).index(name))
    return _call(context, builder, view.attribute(name).fget, [view], [value])


@lower_setattr_generic(ViewType)
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    _call(context, builder, signature.args[0].attribute(name).fset, signature.args, arguments)


@lower_builtin("getiter", _SequenceType)
def _iterate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    index = cgutils.alloca_once_value(builder, cgutils.intp_t(0))
    return cgutils.make_anonymous_struct(builder, [arguments[0], index])


@lower_builtin("iternext", _Iterator)
@iternext_impl(RefType.UNTRACKED)
def _next(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    view, (source, place) = signature.args[0].source, cgutils.unpack_tuple(builder, arguments[0], 2)
    index, length = builder.load(place), _call(context, builder, view.cls.__len__, [view], [source])
    result.set_valid(goes_on := builder.icmp_signed("<", index, length))
    with builder.if_then(goes_on):
        result.yield_(_call(context, builder, view.cls.item, [view, types.int64], [source, index]))
        builder.store(builder.add(index, cgutils.intp_t(1), flags=["nsw"]), place)
