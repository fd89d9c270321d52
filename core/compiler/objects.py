"""Numba types for plain Python: objects whose attributes are constants, and methods."""

import itertools
from types import FunctionType, MethodType
from typing import Any

import numba
from numba import types
from numba.core.imputils import (
    lower_cast,
    lower_constant,
    lower_getattr_generic,
    lower_setattr_generic,
)
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model, typeof_impl

from .unit import Unit


class Constants:
    """An object, class or module as compiled code sees it."""

    _serials = itertools.count()

    def __init__(self, owner: Any, variables: Any = None) -> None:
        self.owner = owner
        self.serial = next(self._serials)  # Numba tells types apart by their names.
        self.variables = variables  # the type of the record that has its other attributes


class BoundMethod:
    """A method of a constant object, as compiled code sees it."""

    def __init__(self, method: MethodType) -> None:
        self.type = Method(method.__func__, numba.typeof(Unit.current.constant(method.__self__)))


class ConstantsType(types.Dummy):  # type: ignore[misc]
    def __init__(self, constants: Constants) -> None:
        self.owner, self.variables = constants.owner, constants.variables
        super().__init__(f"{type(self.owner).__name__}{constants.serial}")

    def has_variable(self, name: str) -> bool:
        """Whether this attribute is read from a record at run time, and so is no constant."""
        return bool(self.variables) and name in self.variables.layout.fields


class Unusable(Constants):
    """A value that compiled code may name, but can do nothing with."""


class UnusableType(types.Dummy):  # type: ignore[misc]
    def __init__(self, unusable: Unusable) -> None:
        owner = unusable.owner
        what = getattr(owner, "__name__", None) or f"this {type(owner).__name__}"
        super().__init__(f"unusable<{what}>")


class TupleType(types.NamedTuple):  # type: ignore[misc]
    """The type of a `Compiled` tuple. It is our own, so other named tuples stay as they are."""


class Method(types.BoundFunction):  # type: ignore[misc]
    """The type of a plain function that is bound to a value of the type `this`."""

    def __init__(self, function: Any, this: Any) -> None:
        self.target = types.Dispatcher(Unit.current.constant(function))
        self.this = this
        self.typing_key = self.target
        types.Opaque.__init__(self, f"method {function.__name__} of {this}")

    @property
    def key(self) -> Any:
        return self.target, self.this

    def unify(self, context: Any, other: Any) -> None:
        return None

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        signature = self.target.get_call_type(context, (self.this, *arguments), keywords)
        return signature and signature.as_method()

    def get_impl_key(self, signature: Any) -> Any:
        return self.target.get_impl_key(signature)


register_model(ConstantsType)(models.OpaqueModel)
register_model(UnusableType)(models.OpaqueModel)
typeof_impl.register(Unusable)(lambda unusable, _: UnusableType(unusable))
lower_constant(UnusableType)(lambda context, *_: context.get_dummy_value())
register_model(TupleType)(models.TupleModel)
register_model(Method)(lambda manager, method: manager.lookup(method.this))
typeof_impl.register(Constants)(lambda constants, _: ConstantsType(constants))
lower_constant(ConstantsType)(lambda context, *_: context.get_dummy_value())
typeof_impl.register(BoundMethod)(lambda method, _: method.type)
lower_constant(Method)(lambda context, *_: context.get_dummy_value())
lower_cast(ConstantsType, ConstantsType)(lambda context, builder, one, other, value: value)


@infer_getattr
class _TupleMethods(AttributeTemplate):  # type: ignore[misc]
    key = TupleType

    def generic_resolve(self, part: Any, name: str) -> Any:
        method = getattr(part.instance_class, name, None)
        return Method(method, part) if isinstance(method, FunctionType) else None


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = ConstantsType

    def generic_resolve(self, constants: Any, name: str) -> Any:
        if constants.has_variable(name):
            return self.context.resolve_getattr(constants.variables, name)
        if (cls := Unit.current.made.get(name)) is not None:  # `parent_attribute` made this name.
            return _parent(cls, constants)
        if name == "__call__" or not hasattr(constants.owner, name):
            return None
        value = getattr(constants.owner, name)
        if isinstance(value, MethodType) and value.__self__ is _instance(constants):
            return Method(value.__func__, getattr(constants, "child", constants))
        kind = self.context.resolve_value_type(Unit.current.constant(value))
        return kind.copy(readonly=True) if type(kind) is types.Array else kind


def parent_attribute(cls: type) -> str:
    """The name of an attribute that every object has, and that is `super(cls, it)`."""
    name = f"super {id(cls)}"
    Unit.current.made[name] = cls
    return name


def _parent(cls: Any, child: ConstantsType) -> Any:
    """The type of `super(cls, child)`. It remembers the child, to which its methods are bound."""
    made = Unit.current.made
    if (cls, child) not in made:
        made[cls, child] = ConstantsType(Constants(super(cls, child.owner)))
        made[cls, child].child = child
    return made[cls, child]


def _instance(constants: Any) -> Any:
    return getattr(constants, "child", constants).owner


@lower_getattr_generic(ConstantsType)
def _lower_attribute(context: Any, builder: Any, constants: Any, record: Any, name: str) -> Any:
    if constants.has_variable(name):
        variables = constants.variables
        return context.get_getattr(variables, name)(context, builder, variables, record, name)
    if name in Unit.current.made:
        return record
    kind = context.typing_context.resolve_getattr(constants, name)
    value = Unit.current.constant(getattr(constants.owner, name))
    return context.get_constant_generic(builder, kind, value)


@lower_setattr_generic(ConstantsType)
def _lower_assignment(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    constants, value = signature.args
    context.get_setattr(name, types.none(constants.variables, value))(builder, values)
