"""The syntax tree of a function, if its source is at hand and is still what Python runs."""

import __future__

import ast
import copy
import functools
import linecache
import warnings
from collections.abc import Iterator
from types import CodeType
from typing import Any


def definition_of(function: Any) -> ast.FunctionDef | None:
    code = function.__code__
    module = _parsed("".join(linecache.getlines(code.co_filename, function.__globals__)))
    for statement in module.body:
        for node in ast.walk(statement):
            if isinstance(node, ast.FunctionDef) and node.name == code.co_name:
                first = min([node.lineno, *(part.lineno for part in node.decorator_list)])
                # A notebook compiles its statements one by one, which can give other bytecode.
                wholes = ast.Module([statement], []), module
                if first == code.co_firstlineno and any(code in _codes(w) for w in wholes):
                    return copy.deepcopy(node)
    return None


@functools.lru_cache(maxsize=8)
def _parsed(text: str) -> ast.Module:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text)
    except (SyntaxError, ValueError):
        return ast.Module([], [])


def _codes(module: ast.Module) -> Iterator[CodeType]:
    for flags in (0, __future__.annotations.compiler_flag):
        try:
            with warnings.catch_warnings(action="ignore"):
                pending = [compile(module, "", "exec", flags, dont_inherit=True)]
        except SyntaxError:
            return
        while pending:
            yield (code := pending.pop())
            pending += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
