"""Write docs/api.md from the signatures and docstrings of all that the packages export.

The page must be the same under every version of Python and NumPy. So this script spells out each
type itself, and leaves out the members and docstrings that Python generates.
"""

import argparse
import importlib
import inspect
import types
import typing
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

PAGE = Path(__file__).resolve().parent.parent / "docs" / "api.md"
PACKAGES = ["games", "agents", "tournaments", "cli"]
WIDTH = 96  # A longer signature gets a line for each parameter.
HEAD = """# API reference

This page lists every public name under the package that you import it from. It is made from the
docstrings by `.venv/bin/python scripts/make_api.py`, so change those and not the page. To see which
release you have, read `plywise.__version__` or run `plywise --version`."""

Parameter = inspect.Parameter
STARS = {Parameter.VAR_POSITIONAL: "*", Parameter.VAR_KEYWORD: "**"}
MEMBER_TYPES = (types.FunctionType, classmethod, staticmethod, property)


def page() -> str:
    packages = [importlib.import_module(f"plywise.{name}") for name in PACKAGES]
    public = [getattr(package, name) for package in packages for name in package.__all__]
    blocks = [HEAD]
    for package in packages:
        blocks += [f"## {package.__name__}", docstring(package)]
        for name in sorted(package.__all__, key=str.lower):
            blocks += [f"### {name}", *entry(name, getattr(package, name), public)]
    return "\n\n".join(block for block in blocks if block) + "\n"


def entry(name: str, thing: Any, public: list[Any]) -> Iterator[str]:
    """The paragraphs that describe a class, a function or a constant."""
    if isinstance(thing, type):
        yield from class_entry(name, thing, public)
    elif callable(thing):
        yield code(signature(name, thing))
        yield docstring(thing)
    else:
        yield code(f"{name} = {thing!r}")


def class_entry(name: str, cls: type, public: list[Any]) -> Iterator[str]:
    if is_constructed(cls):
        yield code(signature(name, cls))
    yield docstring(cls)
    public_bases = [base for base in cls.__mro__[1:] if base in public or base is ValueError]
    if public_bases:
        yield f"A subclass of `{public_bases[0].__name__}`."
    for member_name, member in members(cls, public_bases).items():
        title = f"{name}.{member_name}"
        if isinstance(member, property):
            yield code(title + return_type(member.fget))
        else:
            yield code(signature(title, member))
        yield docstring(member)


def is_constructed(cls: type) -> bool:
    """Whether callers give it arguments, unlike an error or a protocol."""
    return inspect.isfunction(cls.__init__) and typing.Protocol not in cls.__bases__


def members(cls: type, public_bases: list[type]) -> dict[str, Any]:
    """Its public methods and properties, except those that a public base already documents."""
    found = {}
    for owner in cls.__mro__:
        if not owner.__module__.startswith("plywise."):
            continue
        for name, member in vars(owner).items():
            is_public = isinstance(member, MEMBER_TYPES) and not name.startswith("_")
            is_documented = any(hasattr(base, name) for base in public_bases)
            if is_public and not is_documented:
                found[name] = getattr(cls, name)
    return found


def signature(name: str, function: Any) -> str:
    parameters = list(parameter_texts(function))
    ending = "" if isinstance(function, type) else return_type(function)
    line = f"{name}({', '.join(parameters)}){ending}"
    if len(line) <= WIDTH:
        return line
    lines = [f"    {parameter}," for parameter in parameters]
    return "\n".join([f"{name}(", *lines, f"){ending}"])


def parameter_texts(function: Any) -> Iterator[str]:
    """Each parameter but `self`, with a lone star before those that must be given by keyword."""
    has_star = False
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind == Parameter.KEYWORD_ONLY and not has_star:
            yield "*"
        if parameter.kind in (Parameter.KEYWORD_ONLY, Parameter.VAR_POSITIONAL):
            has_star = True
        if parameter.name != "self":
            yield parameter_text(parameter)


def parameter_text(parameter: Parameter) -> str:
    text = STARS.get(parameter.kind, "") + parameter.name
    if parameter.annotation is not Parameter.empty:
        text += f": {type_name(parameter.annotation)}"
    if parameter.default is not Parameter.empty:
        # The repr of a function holds its address, so a function is given by its name.
        default = getattr(parameter.default, "__name__", repr(parameter.default))
        text += f" = {default}"
    return text


def return_type(function: Any) -> str:
    annotation = inspect.signature(function).return_annotation
    if annotation is inspect.Signature.empty:
        return ""
    return f" -> {type_name(annotation)}"


def type_name(annotation: Any) -> str:
    """A type without its modules, and without the checks that `Annotated` adds."""
    origin = typing.get_origin(annotation) or annotation
    arguments = typing.get_args(annotation)
    if hasattr(origin, "__value__"):
        # An alias that a `type` statement made, as NumPy's NDArray is from Python 3.12, keeps its
        # own name. An older alias does not, so both are shown as the type that they stand for.
        return type_name(origin.__value__)
    if origin is typing.Annotated:
        return type_name(arguments[0])
    if origin in (typing.Union, types.UnionType):
        return " | ".join(map(type_name, arguments))
    if origin is typing.Literal:
        return " | ".join(map(repr, arguments))
    # The way that an array's shape is written differs between versions of NumPy.
    if arguments and origin is not np.ndarray:
        return simple_name(origin) + type_list(arguments)
    if isinstance(annotation, list):  # These are the parameters of a Callable.
        return type_list(annotation)
    return simple_name(origin)


def type_list(annotations: Iterable[Any]) -> str:
    return f"[{', '.join(map(type_name, annotations))}]"


def simple_name(annotation: Any) -> str:
    if annotation is types.NoneType:
        return "None"
    if annotation is Ellipsis:
        return "..."
    if isinstance(annotation, typing.ForwardRef):
        return annotation.__forward_arg__
    return getattr(annotation, "__name__", str(annotation))


def docstring(thing: Any) -> str:
    """The docstring without its indentation, which Python itself removes only from 3.13."""
    text = inspect.cleandoc(thing.__doc__ or "")
    # A dataclass or named tuple that has no docstring gets its signature as one.
    is_generated = isinstance(thing, type) and text.startswith(f"{thing.__name__}(")
    return "" if is_generated else text


def code(text: str) -> str:
    return f"```py\n{text}\n```"


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    PAGE.write_text(page(), encoding="utf-8")
    print(f"Wrote {PAGE}.")
