"""Options that are annotated class attributes, as in a dataclass."""

import functools
import inspect
import typing
from collections.abc import Collection
from typing import Any, ClassVar

from plywise.core.errors import SpecError, unknown
from plywise.core.options import validate

_SETTINGS = {"fields", "scores_untried", "random_ties", "expands", "guaranteed", "deepest"}
_GAME = inspect.Parameter("game", inspect.Parameter.POSITIONAL_OR_KEYWORD)
_SEED = _GAME.replace(name="seed", default=None)


@functools.lru_cache(maxsize=256)
def declared_options(cls: Any) -> dict[str, inspect.Parameter]:
    """Those of the class itself come first. A subclass may give one another default."""
    annotations: dict[str, Any] = {}
    for base in (
        base
        for base in cls.__mro__
        if not base.__module__.startswith("plywise.") or issubclass(base, DeclaredOptions)
    ):
        try:
            own = inspect.get_annotations(base, eval_str=True)
        except NameError:  # of a type that is imported only for the type checker
            own = dict.fromkeys(inspect.get_annotations(base), Any)
        annotations |= {name: kind for name, kind in own.items() if name not in annotations}
    empty, keyword = inspect.Parameter.empty, inspect.Parameter.KEYWORD_ONLY
    return {
        name: inspect.Parameter(name, keyword, default=getattr(cls, name, empty), annotation=kind)
        for name, kind in annotations.items()
        if not name.startswith("_")
        and name not in {*_SETTINGS, "game", "seed"}
        and ClassVar not in (kind, typing.get_origin(kind))
    }


def set_options(owner: Any, given: dict[str, Any], hidden: Collection[str] = ()) -> None:
    """Raises SpecError for a value that the annotation does not allow, or an unknown name."""
    name, options = type(owner).__name__, declared_options(owner.__class__)
    for key in given.keys() - (known := options.keys() - hidden):
        raise SpecError(f"{name}: {unknown('option', key, known)}")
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
    set_options(rule := object.__new__(cls), given, hidden)
    return rule


def is_overridden(cls: type, *methods: str) -> bool:
    """Whether a user has written one of these."""
    homes = (getattr(getattr(cls, name), "__module__", "plywise.") for name in methods)
    return not all(home.startswith("plywise.") for home in homes)
