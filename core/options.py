"""Options are keyword parameters, and their annotations say which values are allowed."""

import functools
import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Annotated, Any, TypeVar, cast

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from .errors import SpecError, quoted, unknown

Function = TypeVar("Function", bound=Callable[..., Any])

Positive = Annotated[float, Field(gt=0, le=1e9)]
NonNegative = Annotated[float, Field(ge=0, le=1e9)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Seed = Annotated[int, Field(ge=0, lt=2**64)]

_NO_OPTIONS = {"game", "tree", "goal"}  # These parameters are given by plywise, and not by a spec.


def options_of(factory: Callable[..., Any]) -> dict[str, Any]:
    """The options that a spec can set, with their defaults."""
    return {name: parameter.default for name, parameter in _keywords(factory).items()}


def checked(function: Function) -> Function:
    """Validate the keyword-only arguments of `function`, raising SpecError."""
    keywords = _keywords(function)
    owner = function.__qualname__.removesuffix(".__init__")
    known = _parameters(function).keys() - {"self", "cls", *_NO_OPTIONS}
    open_ended = _takes_any_option(function)

    @functools.wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        if not open_ended:
            _check_names(owner, options.keys() - {"game", "tree"}, known)
        for name in options.keys() & keywords.keys():
            options[name] = validate(name, options[name], keywords[name].annotation)
        return function(*arguments, **options)

    return cast(Function, call)


def validate(name: str, value: Any, annotation: Any) -> Any:
    """`value` as the annotated type."""
    if annotation is Any:
        return value
    lowered = value.lower() if isinstance(value, str) else value
    try:
        valid = _adapter(annotation).validate_python(lowered)
    except ValidationError as error:
        reason = error.errors()[0]["msg"].removeprefix("Input ")
        raise SpecError(f"{name}={quoted(value)} is not allowed: it {reason}.") from None
    if isinstance(value, bool) and not isinstance(valid, bool):
        raise SpecError(f"{name}={value} is not allowed: it should be a number.")
    return valid


def check_call(name: str, factory: Callable[..., Any], options: Collection[str]) -> None:
    """Refuse options that `factory` does not take, in the name the user knows it by."""
    if not options:
        return
    try:
        known = _parameters(factory).keys() - _NO_OPTIONS
    except ValueError:
        return  # Native classes have no signature.
    if not _takes_any_option(factory):
        _check_names(name, options, known)


@functools.lru_cache(maxsize=256)
def _parameters(factory: Callable[..., Any]) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(factory).parameters


def _check_names(owner: str, given: Iterable[str], known: set[str]) -> None:
    for name in given:
        if name not in known:
            raise SpecError(f"{owner}: {unknown('option', name, known)}")


def _takes_any_option(factory: Callable[..., Any]) -> bool:
    return any(p.kind is p.VAR_KEYWORD for p in _parameters(factory).values())


def _keywords(factory: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    parameters = _parameters(factory)
    return {name: p for name, p in parameters.items() if p.kind is p.KEYWORD_ONLY}


@functools.cache
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(annotation, config=ConfigDict(allow_inf_nan=False))
