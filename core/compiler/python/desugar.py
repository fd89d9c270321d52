"""Users' functions, rewritten in the part of Python's syntax that Numba knows.

Comprehensions, generators and inner functions become functions of their own, whose parameters
are the variables that they use. What cannot be rewritten is noted and left out, so that the
obstacles behind it are found too.
"""

import ast
import contextlib
from types import FunctionType
from typing import Any

from plywise.core.compiler.job import Obstacle

from .helpers import present
from .source import definition_of

# `_LOOPS` has the code before, inside and after the loop of each function that takes a generator.
_FIRST = "if _found is None or _item {} _found: _found = _item"
_BY_KEY = "if _best is None or _item[1] {} _best: _found, _best = _item"
_OR_DEFAULT = "if _found is None: {}\nreturn _present(_found)"
_LOOPS = {
    "any": ("", "if _item: return True", "return False"),
    "all": ("", "if not _item: return False", "return True"),
    "sum": ("_found = _extra", "_found = _found + _item", "return _found"),
    "next": ("", "return _item", "{}"),
    "min": ("_found = None", _FIRST.format("<"), _OR_DEFAULT),
    "max": ("_found = None", _FIRST.format(">"), _OR_DEFAULT),
    "min by key": ("_found = _best = None", _BY_KEY.format("<"), _OR_DEFAULT),
    "max by key": ("_found = _best = None", _BY_KEY.format(">"), _OR_DEFAULT),
    "list": ("_found = []", "_found.append(_item)", "return _found"),
    "dict": ("_found = {}", "_found[_item[0]] = _item[1]", "return _found"),
}
_OWN_NAMES = {"_items", "_item", "_extra", "_found", "_best"}
_MOST_YIELDED = 100_000
_JOINS = {"concatenate", "stack", "vstack", "hstack"}  # Numba wants their arrays in a tuple.
_SHARED = "What changes belongs in a field; a helper can return it."
_REFUSED = {
    ast.Try: "try cannot be compiled. Test for the case with if.",
    ast.With: "with cannot be compiled. Do this in __init__ or start.",
    ast.Global: f"global cannot be compiled. {_SHARED}",
    ast.Nonlocal: f"nonlocal cannot be compiled. {_SHARED}",
    ast.Import: "import cannot be compiled. Move it to the top of the file.",
    ast.ImportFrom: "import cannot be compiled. Move it to the top of the file.",
    ast.ClassDef: "class cannot be compiled. Use a tuple.",
}


def desugared(function: Any, rewrite: Any = None) -> tuple[Any, list[Obstacle]]:
    """The rewritten function, and the obstacles in it. `rewrite` may edit its syntax tree first.

    The function is given back as it is if its source is not at hand or needs no change.
    """
    if (definition := definition_of(function)) is None:
        return function, []
    code, before = function.__code__, ast.dump(definition)
    space = dict(function.__globals__)
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # The cell may still be empty.
            space[name] = cell.cell_contents
    if rewrite:
        rewrite(definition, space)
    space["_present"] = present
    rewriter = _Rewriter(code.co_filename, space)
    rewriter.rewrite(definition)
    if ast.dump(definition) == before and not rewriter.lifted:
        return function, rewriter.obstacles
    definition.name = "_rewritten"
    definition.decorator_list = []
    definition.returns = None
    for parameter in _parameters(definition):
        parameter.annotation = None
    definition.args.defaults = []
    definition.args.kw_defaults = [None] * len(definition.args.kwonlyargs)
    made = []
    for node in [*rewriter.lifted, definition]:
        made.append(FunctionType(_compiled(node, function), space, node.name))
        space[node.name] = made[-1]
        made[-1].__defaults__ = tuple(map(ast.literal_eval, node.args.defaults)) or None
    made[-1].__defaults__, made[-1].__kwdefaults__ = function.__defaults__, function.__kwdefaults__
    return made[-1], rewriter.obstacles


def _compiled(definition: ast.FunctionDef, original: Any) -> Any:
    """The code of a definition. It is put in a class, after which private attributes are named."""
    owner = ["_", *original.__code__.co_qualname.split(".")][-2]
    module: Any = ast.parse(f"class {owner if owner.isidentifier() else '_'}: pass")
    module.body[0].body = [definition]
    code = compile(ast.fix_missing_locations(module), original.__code__.co_filename, "exec")
    for _ in range(2):  # The module's code holds the class's, which holds the function's.
        code = [inner for inner in code.co_consts if hasattr(inner, "co_code")][-1]
    return code


def _parameters(definition: ast.FunctionDef) -> list[ast.arg]:
    return [node for node in ast.walk(definition.args) if isinstance(node, ast.arg)]


def _names(node: ast.AST, use: type) -> set[str]:
    return {n.id for n in ast.walk(node) if isinstance(n, ast.Name) and isinstance(n.ctx, use)}


def _variables(definition: ast.FunctionDef) -> set[str]:
    """The variables of the function itself, without those of comprehensions and inner functions."""
    found = {parameter.arg for parameter in _parameters(definition)}
    pending: list[ast.AST] = list(definition.body)
    while pending:
        node = pending.pop()
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            found.add(node.id)
        elif not isinstance(node, ast.comprehension | ast.FunctionDef | ast.Lambda):
            pending += ast.iter_child_nodes(node)
    return found


def _yields(node: ast.AST) -> bool:
    inner = (part for part in ast.iter_child_nodes(node) if not isinstance(part, ast.FunctionDef))
    return isinstance(node, ast.Yield | ast.YieldFrom) or any(map(_yields, inner))


def _as_text(node: Any) -> Any:
    text = node.value if isinstance(node, ast.Constant) else ast.unparse(node).removeprefix("f")
    return ast.copy_location(ast.Constant(str(text)), node)


def _parse(text: str, place: Any) -> Any:
    statements = ast.parse(text).body
    for node in (node for statement in statements for node in ast.walk(statement)):
        ast.copy_location(node, place)
    return statements


class _Rewriter(ast.NodeTransformer):
    def __init__(self, file: str, space: dict[str, Any]) -> None:
        self.lifted: list[ast.FunctionDef] = []
        self.obstacles: list[Obstacle] = []
        self._file, self._space = file, space
        self._variables: set[str] = set()
        self._yields = False
        self._inner: dict[str, tuple[str, list[str]]] = {}  # each one's new name and parameters

    def rewrite(self, definition: ast.FunctionDef) -> None:
        outer = self._variables, self._yields
        self._variables = _variables(definition)
        self._yields = _yields(definition)
        definition.body = self._statements(definition.body)
        if self._yields:
            first, last = _parse("_yielded = []\nreturn _yielded", definition.body[-1])
            definition.body = [first, *definition.body, last]
        self._variables, self._yields = outer

    def visit(self, node: Any) -> Any:
        if type(node) in _REFUSED:
            self._refuse(node, _REFUSED[type(node)])
            parts = () if isinstance(node, ast.ClassDef) else ("body", "orelse", "finalbody")
            kept = [statement for part in parts for statement in getattr(node, part, [])]
            return self._statements([*kept, ast.Pass()])
        return super().visit(node)

    def _statements(self, body: list[Any]) -> list[Any]:
        module = ast.Module(body, [])
        self.generic_visit(module)
        return module.body

    def _refuse(self, node: Any, message: str) -> None:
        self.obstacles.append(Obstacle(self._file, node.lineno, message))

    def _used_by(self, node: ast.AST) -> list[str]:
        used = _names(node, ast.Load)
        for name in used & self._inner.keys():
            used |= set(self._inner[name][1])
        return sorted(used & self._variables)

    def _lift(self, definition: ast.FunctionDef, used: list[str]) -> None:
        definition.args.args[:0] = map(ast.arg, used)
        self.lifted.append(definition)
        self.rewrite(definition)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> Any:
        constant = all(isinstance(default, ast.Constant) for default in node.args.defaults)
        if node.decorator_list or node.args.kwonlyargs or node.args.posonlyargs or not constant:
            return node
        used = [name for name in self._used_by(node) if name not in _variables(node)]
        self._inner[node.name] = f"_inner_{len(self.lifted)}", used
        node.name, node.returns = self._inner[node.name][0], None
        self._lift(node, used)
        return ast.copy_location(ast.Pass(), node)

    def _loop(self, kind: str, node: Any, item: Any, extra: Any = None) -> Any:
        """A call of a function that runs the loops of a comprehension."""
        before, inside, after = _LOOPS[kind]
        after = after.format("raise ValueError" if extra is None else "return _extra")
        body = [ast.Assign([ast.Name("_item", ast.Store())], item), *_parse(inside, item)]
        ast.copy_location(body[0], item)
        # As in Python, the first iterable is evaluated outside the comprehension.
        first = node.generators[0].iter
        node.generators[0].iter = ast.Name("_items", ast.Load())
        targets: set[str] = set()
        for clause in reversed(node.generators):
            targets |= _names(clause.target, ast.Store)
            for test in reversed(clause.ifs):
                body = [ast.copy_location(ast.If(test, body, []), test)]
            body = [ast.copy_location(ast.For(clause.target, clause.iter, body, []), clause.target)]
        used = [name for name in self._used_by(body[0]) if name not in targets | _OWN_NAMES]
        name = f"_loop_{len(self.lifted)}"
        [definition] = _parse(f"def {name}(_items, _extra): pass", node)
        definition.body = [*_parse(before, node), *body, *_parse(after, node)]
        self._lift(definition, used)
        call = _parse(f"{name}({', '.join(used)})", node)[0].value
        call.args += [self.visit(first), self.visit(extra or ast.Constant(0))]
        return call

    def visit_ListComp(self, node: Any) -> Any:
        return self._loop("list", node, node.elt)

    def visit_SetComp(self, node: Any) -> Any:
        return ast.copy_location(
            ast.Call(ast.Name("set", ast.Load()), [self.visit_ListComp(node)], []), node
        )

    def visit_DictComp(self, node: Any) -> Any:
        pair = ast.copy_location(ast.Tuple([node.key, node.value], ast.Load()), node)
        return self._loop("dict", node, pair)

    def visit_GeneratorExp(self, node: Any) -> Any:
        return self.visit_ListComp(node)

    def visit_Expr(self, node: ast.Expr) -> Any:
        """A generator function collects what it yields. It must not be endless."""
        if not isinstance(node.value, ast.Yield | ast.YieldFrom) or node.value.value is None:
            return self.generic_visit(node)
        value = f"({ast.unparse(node.value.value)})"
        if isinstance(node.value, ast.YieldFrom):
            text = f"for _item in {value}:\n _yielded.append(_item)"
        else:
            text = f"if True:\n _yielded.append({value})"
        [statement] = _parse(text, node)
        limit = _parse(f"if len(_yielded) > {_MOST_YIELDED}: raise MemoryError", node)
        return [self.visit(statement), *limit]

    def visit_Return(self, node: ast.Return) -> Any:
        return _parse("return _yielded", node) if self._yields else self.generic_visit(node)

    def visit_Raise(self, node: ast.Raise) -> Any:
        """Only a message that is known beforehand can be raised."""
        if isinstance(node.exc, ast.Call):
            node.exc.args = list(map(_as_text, node.exc.args))
        return node

    def visit_Assert(self, node: ast.Assert) -> Any:
        node.test, node.msg = self.visit(node.test), node.msg and _as_text(node.msg)
        return node

    def visit_Call(self, node: ast.Call) -> Any:
        name = node.func.id if isinstance(node.func, ast.Name) else ""
        if name in self._inner:
            lifted, used = self._inner[name]
            call = _parse(f"{lifted}({', '.join(used)})", node)[0].value
            node.func, node.args = call.func, call.args + node.args
        elif name == "super":  # Under this name, Python would want a cell for the class.
            self._space["_super"] = super
            node.func = ast.copy_location(ast.Name("_super", ast.Load()), node)
        elif loop := self._builtin_as_loop(name, node):
            return loop
        match node:
            case ast.Call(
                ast.Attribute(ast.Call(ast.Name("bin"), [number]), "count"), [ast.Constant("1")]
            ):
                node.func, node.args = ast.Attribute(number, "bit_count", ast.Load()), []
            case ast.Call(
                ast.Name("product") | ast.Attribute(attr="product"),
                [items],
                [ast.keyword("repeat", ast.Constant(2))],
            ):
                node.args, node.keywords = [items, items], []
            case ast.Call(ast.Attribute(attr=join), [ast.List(parts), *_]) if join in _JOINS:
                node.args[0] = ast.copy_location(ast.Tuple(parts, ast.Load()), node)
        return self.generic_visit(node)

    def _builtin_as_loop(self, name: str, node: ast.Call) -> Any:
        """The loop for a built-in that is given a generator or a key, or None for other calls."""
        is_redefined = name in self._space or name in self._variables
        if is_redefined or not node.args:
            return None
        first = node.args[0]
        extras = [*node.args[1:], *(keyword.value for keyword in node.keywords)]
        if name == "next" and isinstance(first, ast.Call):  # It calls a generator function.
            first = _parse(f"(_each for _each in {ast.unparse(first)})", node)[0].value
        key = next((keyword.value for keyword in node.keywords if keyword.arg == "key"), None)
        if name in ("min", "max") and isinstance(key, ast.Lambda) and len(node.args) == 1:
            item, keys = key.args.args[0].arg, ast.unparse(key.body)
            pairs = _parse(f"(({item}, ({keys})) for {item} in ({ast.unparse(first)}))", node)
            others = [extra for extra in extras if extra is not key]
            return self._loop(f"{name} by key", pairs[0].value, pairs[0].value.elt, *others)
        knows_keywords = all(keyword.arg in ("default", "start") for keyword in node.keywords)
        has_loop = name in _LOOPS and name != "dict" and knows_keywords and len(extras) <= 1
        if has_loop and isinstance(first, ast.GeneratorExp):
            return self._loop(name, first, first.elt, *extras)
        return None
