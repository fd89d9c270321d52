"""Write docs/api.md from the docstrings of all that the packages export."""

import importlib
import inspect
import types
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

PAGE = Path(__file__).resolve().parent.parent / "docs" / "api.md"
PACKAGES = ["games", "agents", "tournaments", "cli"]
WIDTH = 96
HEAD = """# API reference

Every public name, by the package that it is imported from. This page is made from the docstrings
by `.venv/bin/python scripts/make_api.py`, so change those and not the page. The release
is `plywise.__version__`, or on the command line `plywise --version`."""


def page() -> str:
    packages = [importlib.import_module(f"plywise.{name}") for name in PACKAGES]
    public = [getattr(package, name) for package in packages for name in package.__all__]
    blocks = [HEAD]
    for package in packages:
        blocks += [f"## {package.__name__}", docstring(package)]
        for name in sorted(package.__all__, key=str.lower):
            blocks += [f"### {name}", *entry(name, getattr(package, name), public)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def entry(name: str, thing: Any, public: list[Any]) -> Iterator[str]:
    if not callable(thing):
        yield code(f"{name} = {thing!r}")
    elif not isinstance(thing, type):
        yield from (code(signature(name, thing)), docstring(thing))
    else:
        bases = [base for base in thing.__mro__[1:] if base in public or base is ValueError]
        if is_constructed(thing):
            yield code(signature(name, thing))
        yield docstring(thing)
        if bases:
            yield f"A subclass of `{bases[0].__name__}`."
        for member, function in members(thing, bases).items():
            title = f"{name}.{member}"
            if isinstance(function, property):
                yield from (code(title + result(function.fget)), docstring(function))
            else:
                yield from (code(signature(title, function)), docstring(function))


def is_constructed(kind: type) -> bool:
    """Whether callers give it arguments, unlike an error or a protocol."""
    return inspect.isfunction(kind.__init__) and typing.Protocol not in kind.__bases__


def members(kind: type, bases: list[type]) -> dict[str, Any]:
    """Its own methods and properties, and those of bases that have no entry of their own."""
    ours = [owner for owner in kind.__mro__ if owner.__module__.startswith("plywise.")]
    return {
        name: getattr(kind, name)
        for owner in ours
        for name, member in vars(owner).items()
        if not name.startswith("_")
        and isinstance(member, types.FunctionType | classmethod | staticmethod | property)
        and not any(hasattr(base, name) for base in bases)
    }


def signature(name: str, function: Any) -> str:
    parts: list[str] = []
    for parameter in inspect.signature(function).parameters.values():
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        if parameter.kind == parameter.KEYWORD_ONLY and not any(p[0] == "*" for p in parts):
            parts.append("*")
        part = stars + parameter.name
        if parameter.annotation is not parameter.empty:
            part += f": {type_name(parameter.annotation)}"
        if parameter.default is not parameter.empty:
            part += f" = {getattr(parameter.default, '__name__', None) or repr(parameter.default)}"
        if parameter.name != "self":
            parts.append(part)
    ending = "" if isinstance(function, type) else result(function)
    line = f"{name}({', '.join(parts)}){ending}"
    if len(line) <= WIDTH:
        return line
    return "\n".join([f"{name}(", *(f"    {part}," for part in parts), f"){ending}"])


def result(function: Any) -> str:
    annotation = inspect.signature(function).return_annotation
    return "" if annotation is inspect.Signature.empty else f" -> {type_name(annotation)}"


def type_name(annotation: Any) -> str:
    """A type without its modules and its checks, the same in every version of Python."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        return type_name(arguments[0])
    if origin in (typing.Union, types.UnionType):
        return " | ".join(map(type_name, arguments))
    if origin is typing.Literal:
        return " | ".join(map(repr, arguments))
    if arguments and origin.__module__.partition(".")[0] != "numpy":
        return type_name(origin) + type_name(list(arguments))
    if isinstance(annotation, list):
        return f"[{', '.join(map(type_name, annotation))}]"
    if isinstance(annotation, typing.ForwardRef):
        return annotation.__forward_arg__
    plain = {types.NoneType: "None", ...: "..."}.get(annotation)
    return plain or getattr(origin or annotation, "__name__", str(annotation))


def docstring(thing: Any) -> str:
    return inspect.cleandoc(thing.__doc__ or "")


def code(text: str) -> str:
    return f"```py\n{text}\n```"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
    print(f"Wrote {PAGE}.")
