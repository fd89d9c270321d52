"""Options that are annotated class attributes, as in a dataclass."""

import functools
import inspect
import typing
from collections.abc import Collection
from typing import Any, ClassVar

from plywise.core.errors import SpecError, unknown
from plywise.core.options import validate

# These attributes of searches and solvers may be annotated, but are no options.
_SETTINGS = {"fields", "scores_untried", "random_ties", "expands", "guaranteed", "deepest"}
_GAME = inspect.Parameter("game", inspect.Parameter.POSITIONAL_OR_KEYWORD)
_SEED = _GAME.replace(name="seed", default=None)


@functools.lru_cache(maxsize=256)
def declared_options(cls: Any) -> dict[str, inspect.Parameter]:
    """The options of a class, with its own before those of its bases.

    A subclass may give an inherited option another default.
    """
    annotations: dict[str, Any] = {}
    for base in cls.__mro__:
        is_users = not base.__module__.startswith("plywise.")
        if is_users or issubclass(base, DeclaredOptions):
            for name, kind in _annotations_of(base).items():
                annotations.setdefault(name, kind)
    return {
        name: inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=getattr(cls, name, inspect.Parameter.empty),
            annotation=kind,
        )
        for name, kind in annotations.items()
        if _is_option(name, kind)
    }


def _annotations_of(cls: type) -> dict[str, Any]:
    try:
        return inspect.get_annotations(cls, eval_str=True)
    except NameError:  # One of the types is imported only for the type checker.
        return dict.fromkeys(inspect.get_annotations(cls), Any)


def _is_option(name: str, kind: Any) -> bool:
    if name.startswith("_") or name in _SETTINGS or name in ("game", "seed"):
        return False
    return ClassVar not in (kind, typing.get_origin(kind))


def set_options(owner: Any, given: dict[str, Any], hidden: Collection[str] = ()) -> None:
    """Give `owner` an attribute for each option. Those in `hidden` may not be given.

    Raises SpecError for a value that the annotation does not allow, or an unknown name.
    """
    name = type(owner).__name__
    options = declared_options(owner.__class__)
    known = options.keys() - hidden
    if strange := given.keys() - known:
        raise SpecError(f"{name}: {unknown('option', min(strange), known)}")
    for key, option in options.items():
        value = given.get(key, vars(owner).get(key, option.default))
        if value is option.empty:
            raise SpecError(f"{name} needs a value for its option {key}.")
        if key in given:
            value = validate(key, value, option.annotation)
        setattr(owner, key, float(value) if option.annotation is float else value)


class _Signature:
    """As a class's `__signature__`, it shows the options, unless the class has its own __init__."""

    def __get__(self, instance: Any, cls: Any) -> inspect.Signature | None:
        if not cls.__init__.__module__.startswith("plywise."):
            return None
        return inspect.Signature([_GAME, _SEED, *declared_options(cls).values()])


class DeclaredOptions:
    """Each annotated class attribute is an option, and its annotation says what is allowed."""

    __signature__ = _Signature()


def rule_of(cls: Any, given: dict[str, Any], hidden: Collection[str] = ()) -> Any:
    """An instance that has the options and the methods, but is no agent."""
    rule = object.__new__(cls)
    set_options(rule, given, hidden)
    return rule


def is_overridden(cls: type, *methods: str) -> bool:
    """Whether a user has written one of these methods."""
    homes = (getattr(getattr(cls, name), "__module__", "plywise.") for name in methods)
    return not all(home.startswith("plywise.") for home in homes)
