"""The usual terms of a score, from numbers that the tree has ready.

sqrt(x / child.visits) would take a division and a root for each child, and takes a product here.
That may round differently, so it is done only beside a logarithm, where it can decide no tie.
"""

import ast
import math
from typing import Any

import numpy as np

from .nodes import Node

_LOOKED_UP = 2**14
_LOGS = np.array([-1.0, *map(math.log, range(1, _LOOKED_UP))])
_ROOTS = np.array([-1.0, *np.sqrt(_LOGS[1:])])


def logs_of(visits: float) -> tuple[float, float]:
    """ln(visits) and its root, negative for none. Looked up, since selection waits for them."""
    if visits < _LOOKED_UP:
        return float(_LOGS[np.uint64(np.int64(visits))]), float(_ROOTS[np.uint64(np.int64(visits))])
    return math.log(visits), math.sqrt(math.log(visits))


def use_shortcuts(score: ast.FunctionDef, space: dict[str, Any]) -> None:
    assigned = [
        n.id for n in ast.walk(score) if isinstance(n, ast.Name) and type(n.ctx) is ast.Store
    ]
    shortcuts = _Shortcuts({p.arg for p in score.args.args[1:3]} - set(assigned), space)
    for statement in score.body:
        match statement:
            case ast.Assign([ast.Name(name)], value) if assigned.count(name) == 1:
                shortcuts.aliases[name] = shortcuts.node_in(value)
    # To name them here also puts them in the fingerprint.
    space |= {"_log": Node.log_of_visits, "_root_log": Node.root_of_log, "_root": np.sqrt}
    space |= {"_spread": Node.spread, "_has_spread": Node.has_spread}
    space["_visits"] = Node.visits_as_float
    logs = (node for node in ast.walk(score) if shortcuts.calls(node, "log"))
    if any(ast.unparse(node.func).split(".")[-1] == "log" for node in logs):  # type: ignore[attr-defined]
        shortcuts.visit(score)
    for node in ast.walk(score):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
            node.right = shortcuts.in_floats(node.right)


class _Shortcuts(ast.NodeTransformer):
    """Each falls back on what was written, which raises where Python would."""

    def __init__(self, nodes: set[str], space: dict[str, Any]) -> None:
        self._nodes, self._space = nodes, space
        self.aliases: dict[str, str | None] = {}

    def node_in(self, visits: ast.AST) -> str | None:
        """The name of the node whose visits these are."""
        match visits:
            case ast.Attribute(ast.Name(node), "visits") if node in self._nodes:
                return node
            case ast.Name(alias):
                return self.aliases.get(alias)
        return None

    def calls(self, node: ast.AST, name: str) -> Any:
        """The argument, if this is a call of that function of `math` or NumPy."""
        match node:
            case ast.Call(ast.Name(function), [argument], []):
                found = self._space.get(function)
            case ast.Call(ast.Attribute(ast.Name(module), function), [argument], []):
                found = getattr(self._space.get(module), function, None)
            case ast.BinOp(argument, ast.Pow(), ast.Constant(0.5)):
                found = math.sqrt
            case _:
                return None
        return argument if found in (getattr(math, name), getattr(np, name)) else None

    def visit(self, node: Any) -> Any:
        node = self.generic_visit(node)
        if (visits := self.calls(node, "log")) and (name := self.node_in(visits)):
            return self._unless(node, f"_log({name})", f"_log({name}) >= 0")
        match self.calls(node, "sqrt"), node:
            case ast.BinOp(top, ast.Div(), visits), _ if name := self.node_in(visits):
                product = f"{self._root_of(top)} * _spread({name})"
            case _, ast.BinOp(top, ast.Div(), bottom) if name := self.node_in(
                self.calls(bottom, "sqrt")
            ):
                product = f"({ast.unparse(top)}) * _spread({name})"
            case _:
                return node
        return self._unless(node, product, f"_has_spread({name})")

    def in_floats(self, divisor: Any) -> Any:
        """The tree counts in floats, and a division would turn them back."""
        if isinstance(divisor, ast.BinOp) and isinstance(divisor.op, ast.Add):
            divisor.left, divisor.right = map(self.in_floats, (divisor.left, divisor.right))
        elif isinstance(divisor, ast.Attribute) and self.node_in(divisor):
            call = ast.Call(ast.Name("_visits", ast.Load()), [divisor.value], [])
            return ast.copy_location(call, divisor)
        return divisor

    def _root_of(self, product: Any) -> str:
        match product:
            case ast.IfExp(body=ast.Call(ast.Name("_log"), [ast.Name(name)])):
                known = f"_root_log({name})"
                return f"({known} if {known} >= 0 else _root({ast.unparse(product)}))"
            case ast.BinOp(ast.Constant(int() | float() as factor), ast.Mult(), rest) if factor > 0:
                return f"{math.sqrt(factor)} * {self._root_of(rest)}"
        return f"_root({ast.unparse(product)})"

    def _unless(self, written: Any, quick: str, condition: str) -> Any:
        choice: Any = ast.parse(f"{quick} if {condition} else 0", mode="eval").body
        for part in ast.walk(choice):
            ast.copy_location(part, written)
        choice.orelse = written
        return choice
