"""Rewrites the usual terms of a `score` to use numbers that the tree has ready.

sqrt(x / child.visits) would take a division and a root for each child, and takes a product here.
That may round differently, so it is done only beside a logarithm, where it can decide no tie.
"""

import ast
import math
from typing import Any

import numpy as np

from . import nodes

# The rewritten code calls these by name, which also puts them in its fingerprint.
_HELPERS = {
    "_has_log": nodes.has_log,
    "_log": nodes.log_of_visits,
    "_root_of_log": nodes.root_of_log,
    "_has_visits": nodes.has_visits,
    "_inverse_root": nodes.inverse_root_of_visits,
    "_visits_as_float": nodes.visits_as_float,
    "_root": np.sqrt,
}


def use_shortcuts(score: ast.FunctionDef, space: dict[str, Any]) -> None:
    """Change the syntax tree of a `score`, and its globals in `space`."""
    assigned = [
        name.id
        for name in ast.walk(score)
        if isinstance(name, ast.Name) and isinstance(name.ctx, ast.Store)
    ]
    child_and_parent = {parameter.arg for parameter in score.args.args[1:3]}
    shortcuts = _Shortcuts(child_and_parent - set(assigned), space)
    for statement in score.body:
        match statement:
            case ast.Assign([ast.Name(name)], value) if assigned.count(name) == 1:
                shortcuts.aliases[name] = shortcuts.owner_of(value)
    space |= _HELPERS
    if any(shortcuts.argument_of("log", part) for part in ast.walk(score)):
        shortcuts.visit(score)
    for part in ast.walk(score):
        if isinstance(part, ast.BinOp) and isinstance(part.op, ast.Div):
            part.right = shortcuts.in_floats(part.right)


class _Shortcuts(ast.NodeTransformer):
    """Each shortcut falls back on what was written, which raises where Python would."""

    def __init__(self, names: set[str], space: dict[str, Any]) -> None:
        self._nodes, self._space = names, space
        self.aliases: dict[str, str | None] = {}  # for a variable, the node whose visits it holds

    def owner_of(self, visits: ast.AST | None) -> str | None:
        """The name of the node, if the expression is a node's visits."""
        match visits:
            case ast.Attribute(ast.Name(node), "visits") if node in self._nodes:
                return node
            case ast.Name(alias):
                return self.aliases.get(alias)
        return None

    def argument_of(self, function: str, expression: ast.AST) -> Any:
        """The argument, if the expression is a call of that function of `math` or NumPy."""
        match expression:
            case ast.Call(ast.Name(name), [argument], []):
                called = self._space.get(name)
            case ast.Call(ast.Attribute(ast.Name(module), name), [argument], []):
                called = getattr(self._space.get(module), name, None)
            case ast.BinOp(argument, ast.Pow(), ast.Constant(0.5)):
                called = math.sqrt
            case _:
                return None
        return argument if called in (getattr(math, function), getattr(np, function)) else None

    def visit(self, written: Any) -> Any:
        written = self.generic_visit(written)
        if node := self.owner_of(self.argument_of("log", written)):
            return _either(f"_log({node})", f"_has_log({node})", written)
        match self.argument_of("sqrt", written):
            case ast.BinOp(numerator, ast.Div(), visits) if node := self.owner_of(visits):
                product = f"{self._root_of(numerator)} * _inverse_root({node})"
                return _either(product, f"_has_visits({node})", written)
        match written:
            case ast.BinOp(numerator, ast.Div(), divisor):
                if node := self.owner_of(self.argument_of("sqrt", divisor)):
                    product = f"({ast.unparse(numerator)}) * _inverse_root({node})"
                    return _either(product, f"_has_visits({node})", written)
        return written

    def _root_of(self, expression: Any) -> str:
        """The text of an expression's square root. That of a parent's logarithm is looked up."""
        plain = f"_root({ast.unparse(expression)})"
        match expression:
            case ast.IfExp(body=ast.Call(ast.Name("_log"), [ast.Name(node)])):
                return f"(_root_of_log({node}) if _has_log({node}) else {plain})"
            case ast.BinOp(ast.Constant(int() | float() as factor), ast.Mult(), rest) if factor > 0:
                return f"{math.sqrt(factor)} * {self._root_of(rest)}"
        return plain

    def in_floats(self, divisor: Any) -> Any:
        """The tree counts visits in floats, so a division need not convert them there and back."""
        if isinstance(divisor, ast.BinOp) and isinstance(divisor.op, ast.Add):
            divisor.left = self.in_floats(divisor.left)
            divisor.right = self.in_floats(divisor.right)
        elif isinstance(divisor, ast.Attribute) and self.owner_of(divisor):
            call = ast.Call(ast.Name("_visits_as_float", ast.Load()), [divisor.value], [])
            return ast.copy_location(call, divisor)
        return divisor


def _either(shortcut: str, condition: str, written: Any) -> Any:
    """The syntax tree of `shortcut if condition else written`, on the line of what was written."""
    choice: Any = ast.parse(f"{shortcut} if {condition} else 0", mode="eval").body
    for part in ast.walk(choice):
        ast.copy_location(part, written)
    choice.orelse = written
    return choice
