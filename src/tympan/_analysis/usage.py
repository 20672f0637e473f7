"""Finds the names that one compiled function reads before it binds them, from its generated Python."""

import ast
import builtins
import re
import sys
from collections.abc import Iterable, Sequence

_LOOKUP = re.compile(r"\$\{(?P<path>[^/]*).*\}|\$(?P<dotted>\w+)\.?(?P<member>\w*)[\w.]*", re.DOTALL)

# Data often goes by these names, so they only count as Python's where they are called.
_AMBIGUOUS = {
    "all", "bin", "bytes", "copyright", "credits", "dir", "exit", "filter", "format", "hash", "help", "hex", "id",
    "input", "license", "list", "map", "max", "min", "next", "object", "open", "property", "quit", "range", "round",
    "set", "slice", "sum", "type", "vars", "zip",
}  # fmt: skip

_MODULES = {"os", "sys", "time", "types"}
"""A search finds these modules last, so they only count as such before one of their own members."""

_TAKE_A_FUNCTION = ("defaultdict", "filter", "map", "partial", "reduce")


def _stored_in(node: ast.AST) -> set[str]:
    names = set()
    for inner in ast.walk(node):
        if isinstance(inner, ast.Name) and isinstance(inner.ctx, ast.Store):
            names.add(inner.id)
        elif isinstance(inner, ast.arg):
            names.add(inner.arg)
        elif isinstance(inner, ast.alias):
            names.add((inner.asname or inner.name).partition(".")[0])
        elif isinstance(name := getattr(inner, "name", None) or getattr(inner, "rest", None), str):
            names.add(name)
    return names


def _keys_of(node: ast.AST) -> set[str]:
    """The literal keys of a dict display or a call of `dict`."""
    if isinstance(node, ast.Dict):
        return {key.value for key in node.keys if isinstance(key, ast.Constant) and isinstance(key.value, str)}
    return {keyword.arg for keyword in getattr(node, "keywords", ()) if keyword.arg}


class Usage(ast.NodeVisitor):
    """With `searches`, only lookups reach the context. Otherwise plain names do. `sites` describes each site."""

    def __init__(self, source: str, sites: Sequence[str], *, searches: bool) -> None:
        self.needed: set[str] = set()
        self.shared: set[str] = set()
        """What it sets for other functions to find."""
        self.for_layout: set[str] = set()
        """The keys that it gives Kid's `layout_params`."""
        self.references: list[tuple[str, str]] = []
        """The other templates that it names: the helper that it calls, and the literal that it passes."""
        self.helpers: set[str] = set()
        self._sites = sites
        self._searches = searches
        self._bound: set[str] = set()
        self._as_functions: set[ast.AST] = set()
        body = ast.parse(source).body
        if source.startswith("def _(_tympan)"):
            function = body[0].body[-1]  # type: ignore[attr-defined]
            self._bound, body = _stored_in(function.args), function.body[1:]
        self.stored = set().union(*map(_stored_in, body))
        self._visit_all(body)

    def _visit_all(self, nodes: Iterable[ast.AST | None]) -> None:
        """In order, and without recursion: a chain of operators or calls can be longer than Python's stack."""
        pending = [node for node in nodes if node is not None][::-1]
        while pending:
            node = pending.pop()
            if f"visit_{type(node).__name__}" in vars(Usage):
                self.visit(node)
                continue
            if isinstance(node, ast.Call):
                self._note_call(node)
            elif isinstance(node, ast.Subscript):
                self._note_subscript(node)
            pending += [*ast.iter_child_nodes(node)][::-1]

    def generic_visit(self, node: ast.AST) -> None:
        self._visit_all(ast.iter_child_nodes(node))

    def _read(self, name: str, node: ast.AST, member: str = "") -> None:
        if self._searches and name in _MODULES:
            is_provided = hasattr(sys.modules[name], member)
        else:
            is_provided = hasattr(builtins, name) and (name not in _AMBIGUOUS or node in self._as_functions)
        if name not in self._bound and not is_provided:
            self.needed.add(name)

    def _spelling(self, node: ast.AST) -> str:
        """The last name of a plain name, an attribute or a lookup."""
        match node:
            case ast.Name(name) | ast.Attribute(_, name):
                return name
            case ast.Call(ast.Name("_tympan"), [ast.Constant(int(site))]):
                return self._sites[site].removeprefix("$").rpartition(".")[2]
        return ""

    def visit_Name(self, node: ast.Name) -> None:
        if isinstance(node.ctx, ast.Store):
            self._bound.add(node.id)
        elif node.id.startswith("_tympan"):
            self.helpers.add(node.id)
        elif not self._searches:
            self._read(node.id, node)

    def _undeferred(self, node: ast.Call) -> ast.Call:
        """The call that a deferred call stands for. Any other is returned as it is."""
        match node:
            case ast.Call(ast.Name("_tympan"), [ast.Constant(int(site)), function, *arguments]):
                if self._sites[site].startswith("@defer("):
                    return ast.Call(function, arguments, [])
        return node

    def _note_call(self, node: ast.Call) -> None:
        node = self._undeferred(node)
        self._as_functions.update([node.func, *(keyword.value for keyword in node.keywords if keyword.arg == "key")])
        match node:
            case ast.Call(ast.Name("_tympan"), [ast.Constant(int(site))]) if found := _LOOKUP.fullmatch(
                self._sites[site]
            ):
                if found["dotted"]:
                    self._read(found["dotted"], node, found["member"])
                else:
                    self.needed.add(found["path"])
            case ast.Call(func, [_, classes]) if self._spelling(func) in ("isinstance", "issubclass"):
                self._as_functions.update(ast.walk(classes))
            case ast.Call(func, [first, *_]) if self._spelling(func) in _TAKE_A_FUNCTION:
                self._as_functions.add(first)
            case ast.Call(ast.Attribute(ast.Name("layout_params"), "update"), arguments, keywords):
                self.for_layout.update(keyword.arg for keyword in keywords if keyword.arg)
                self.for_layout.update(*map(_keys_of, arguments))
            case ast.Call(ast.Name(helper), [*_, ast.Constant(str(literal))]) if helper.startswith("_tympan_"):
                self.references.append((helper, literal))
            case ast.Call(ast.Attribute(ast.Name(helper), method), [*_, ast.Constant(str(literal))]):
                if helper.startswith("_tympan_"):
                    self.references.append((f"{helper}.{method}", literal))

    def _note_subscript(self, node: ast.Subscript) -> None:
        match node:
            case ast.Subscript(ast.Attribute(ast.Call(ast.Name("_tympan")), "variables"), ast.Constant(str(name))):
                self.shared.add(name)
                self._bound.add(name)
            case ast.Subscript(ast.Name("layout_params"), ast.Constant(str(name)), ast.Store()):
                self.for_layout.add(name)

    def visit_Assign(self, node: ast.Assign) -> None:
        if self._spelling(node.targets[0]) == "layout_params":
            self.for_layout |= _keys_of(node.value)
        self._visit_all([node.value, *node.targets])

    def visit_NamedExpr(self, node: ast.NamedExpr) -> None:
        self._visit_all([node.value, node.target])

    def visit_AugAssign(self, node: ast.AugAssign) -> None:
        if isinstance(node.target, ast.Name) and not self._searches:
            self._read(node.target.id, node)
        self._visit_all([node.value, node.target])

    def visit_For(self, node: ast.For) -> None:
        self._visit_all([node.iter, node.target, *node.body, *node.orelse])

    def visit_If(self, node: ast.If) -> None:
        after_branches = []
        rest: list[ast.stmt] = [node]
        while len(rest) == 1 and isinstance(branch := rest[0], ast.If):
            self._visit_all([branch.test])
            before = set(self._bound)
            self._visit_all(branch.body)
            after_branches.append(self._bound)
            self._bound, rest = before, branch.orelse
        self._visit_all(rest)
        self._bound.intersection_update(*after_branches)

    def visit_alias(self, node: ast.alias) -> None:
        self._bound |= _stored_in(node)

    def visit_match_case(self, node: ast.match_case) -> None:
        self._as_functions.update(ast.walk(node.pattern))
        self._bound |= _stored_in(node.pattern)
        self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> None:
        self._as_functions.update(ast.walk(node))
        self.generic_visit(node)

    def visit_ExceptHandler(self, node: ast.ExceptHandler) -> None:
        self._bound.add(node.name or "")
        self.generic_visit(node)

    def _visit_comprehension(self, node: ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp) -> None:
        outer = set(self._bound)
        for clause in node.generators:
            self._visit_all([clause.iter, clause.target, *clause.ifs])
        self._visit_all([node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt])
        self._bound = outer | {inner.target.id for inner in ast.walk(node) if isinstance(inner, ast.NamedExpr)}

    def _visit_definition(self, node: ast.FunctionDef | ast.Lambda | ast.ClassDef) -> None:
        outer = self._bound | {getattr(node, "name", "")}
        if not isinstance(node, ast.ClassDef):
            self._visit_all([*node.args.defaults, *node.args.kw_defaults])
        if isinstance(node, ast.FunctionDef) and node.returns:
            self._as_functions.update(ast.walk(node.returns))
        # A function runs later, when the names around it may all be bound.
        self._bound = outer | _stored_in(node) | (set() if isinstance(node, ast.Lambda) else self.stored)
        self.generic_visit(node)
        self._bound = outer

    visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = _visit_comprehension  # noqa: N815
    visit_FunctionDef = visit_Lambda = visit_ClassDef = _visit_definition  # noqa: N815
