"""Finds the names that one compiled function reads before it binds them, from its generated Python."""

import ast
import builtins
import re
from collections.abc import Iterable, Sequence

_LOOKUP = re.compile(r"\$\{(?P<path>[^/]*).*\}|\$(?P<dotted>\w+)[\w.]*", re.DOTALL)

# Data often goes by these names, so they only count as Python's where they are called.
_AMBIGUOUS = {
    "all", "bin", "copyright", "credits", "dir", "filter", "format", "hash", "help", "id", "input", "license",
    "list", "map", "max", "min", "next", "object", "open", "property", "range", "round", "set", "sum", "type",
    "vars", "time", "types",
}  # fmt: skip


def _stored_in(node: ast.AST) -> set[str]:
    names = set()
    for inner in ast.walk(node):
        if isinstance(inner, ast.Name) and isinstance(inner.ctx, ast.Store):
            names.add(inner.id)
        elif isinstance(inner, ast.arg):
            names.add(inner.arg)
        elif isinstance(inner, ast.alias):
            names.add((inner.asname or inner.name).partition(".")[0])
        elif isinstance(name := getattr(inner, "name", None), str):
            names.add(name)
    return names


class Usage(ast.NodeVisitor):
    """With `searches`, only lookups reach the context. Otherwise plain names do. `sites` describes each site."""

    def __init__(self, source: str, sites: Sequence[str], *, searches: bool) -> None:
        self.needed: set[str] = set()
        self.shared: set[str] = set()
        """What it sets for other functions to find."""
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
        for node in nodes:
            if node is not None:
                self.visit(node)

    def _read(self, name: str, node: ast.AST, *, is_dotted: bool = False) -> None:
        is_data = (
            name in _AMBIGUOUS and node not in self._as_functions and not (is_dotted and name in ("time", "types"))
        )
        is_provided = (hasattr(builtins, name) or (self._searches and name in _AMBIGUOUS)) and not is_data
        if name not in self._bound and not is_provided:
            self.needed.add(name)

    def visit_Name(self, node: ast.Name) -> None:
        if isinstance(node.ctx, ast.Store):
            self._bound.add(node.id)
        elif node.id.startswith("_tympan"):
            self.helpers.add(node.id)
        elif not self._searches:
            self._read(node.id, node)

    def visit_Call(self, node: ast.Call) -> None:
        self._as_functions.update([node.func, *(keyword.value for keyword in node.keywords if keyword.arg == "key")])
        match node:
            case ast.Call(ast.Name("_tympan"), [ast.Constant(int(site))]) if found := _LOOKUP.fullmatch(
                self._sites[site]
            ):
                if found["dotted"]:
                    self._read(found["dotted"], node, is_dotted="." in found[0])
                else:
                    self.needed.add(found["path"])
            case ast.Call(ast.Name("isinstance"), [_, classes]):
                self._as_functions.update(ast.walk(classes))
            case ast.Call(func, [*_, ast.Constant(str(literal))]) if (helper := ast.unparse(func)).startswith(
                "_tympan_"
            ):
                self.references.append((helper, literal))
        self.generic_visit(node)

    def visit_Subscript(self, node: ast.Subscript) -> None:
        match node:
            case ast.Subscript(ast.Attribute(ast.Call(ast.Name("_tympan")), "variables"), ast.Constant(str(name))):
                self.shared.add(name)
                self._bound.add(name)
        self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> None:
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
        self.visit(node.test)
        before = set(self._bound)
        self._visit_all(node.body)
        then, self._bound = self._bound, before
        self._visit_all(node.orelse)
        self._bound &= then

    def visit_alias(self, node: ast.alias) -> None:
        self._bound |= _stored_in(node)

    def visit_ExceptHandler(self, node: ast.ExceptHandler) -> None:
        self._bound.add(node.name or "")
        self.generic_visit(node)

    def _visit_comprehension(self, node: ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp) -> None:
        outer = set(self._bound)
        for clause in node.generators:
            self._visit_all([clause.iter, clause.target, *clause.ifs])
        self._visit_all([node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt])
        self._bound = outer

    def _visit_definition(self, node: ast.FunctionDef | ast.Lambda | ast.ClassDef) -> None:
        outer = self._bound | {getattr(node, "name", "")}
        if not isinstance(node, ast.ClassDef):
            self._visit_all([*node.args.defaults, *node.args.kw_defaults])
        # A function runs later, when the names around it may all be bound.
        self._bound = outer | _stored_in(node) | (set() if isinstance(node, ast.Lambda) else self.stored)
        self.generic_visit(node)
        self._bound = outer

    visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = _visit_comprehension  # noqa: N815
    visit_FunctionDef = visit_Lambda = visit_ClassDef = _visit_definition  # noqa: N815
