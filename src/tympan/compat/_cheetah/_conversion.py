"""Lets 2to3 and futurize convert a template's Python, as Galaxy has them do for a Python 2 tool that fails.

Those tools get the text of the template's module, so that holds each piece of Python in a function that nothing calls.
What they change there is put back into the template. As in CT3's generated code, they cannot see the names after a `$`.
"""

import ast
import re
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

from tympan._base.source import Source
from tympan.compat._cheetah._build import Recipe, check

_HIDDEN_NAME = re.compile(r"_name_(\d+)_(\d+)_")


class _Piece(NamedTuple):
    begin: int
    end: int
    """Offsets in the template's UTF-8."""
    code: str
    """A statement. An expression is the arguments of a call."""
    kind: str
    """As the parser's `CodeObserver` has it."""

    @property
    def function(self) -> str:
        return f"_code_{self.begin}"


def _decoded(data: bytes) -> str:
    return data.decode(errors="surrogatepass")


def _statement(code: str) -> str | None:
    """The code on one line, if it is simple statements of Python 3."""
    try:
        with warnings.catch_warnings(action="ignore"):
            line = "; ".join(map(ast.unparse, ast.parse(code).body))
            compile(f"def f(): {line}", "", "exec")
    except (SyntaxError, ValueError, RecursionError):
        return None
    return None if "\n" in line else line


def _pieces(source: Source, recipe: Recipe) -> Iterator[_Piece]:
    """Those that are valid in Python 3. The engine reads the rest of Python 2's syntax itself."""
    data = source.text.encode(errors="surrogatepass")
    listing = check(source, recipe._replace(settings={**recipe.settings, "listCode": True})).get("code", "")
    parts = [(int(begin), int(end), kind) for kind, begin, end in map(str.split, listing.splitlines())]
    names = {begin: end for begin, end, kind in parts if kind == "name"}

    def piece(begin: int, end: int, kind: str) -> _Piece | None:
        text, position = "", begin
        for start in filter(names.__contains__, range(begin, end)):
            text += f"{_decoded(data[position:start])}_name_{start}_{names[start]}_"
            position = names[start]
        text = re.sub(r"""('.*?'|".*?")|<>""", lambda found: found[1] or "!=", text + _decoded(data[position:end]))
        code = _statement(f"_({text}\n)") or _statement(text.strip()) if text.strip() else None
        return _Piece(begin, end, code, kind) if code else None

    seen = taken = 0
    for begin, end, kind in sorted(parts, key=lambda part: (part[0], -part[1])):
        # An expression stands in for a piece of code that is no Python as a whole, such as `if a then b else c`.
        if kind == "name" or begin < (taken if kind == "expression" else seen):
            continue
        seen = max(seen, end)
        if found := piece(begin, end, kind):
            taken = end
            yield found


def listing(source: Source, recipe: Recipe) -> str:
    """The functions for the module's text. The `pass` is for an import that the conversion drops."""
    return "".join(f"def {piece.function}():\n    {piece.code}\n    pass\n" for piece in _pieces(source, recipe))


def converted(source: Source, recipe: Recipe, module_code: str, namespace: dict[str, Any]) -> Source:
    """The template with the changes that `module_code` has to its listing. Changed imports run in `namespace`."""
    functions = {node.name: node for node in ast.parse(module_code).body if isinstance(node, ast.FunctionDef)}
    original = source.text.encode(errors="surrogatepass")
    token = recipe.settings.get("cheetahVarStartToken", "$")
    edited, position = "", 0
    for piece in _pieces(source, recipe):
        if piece.function not in functions:
            continue
        statements, before = functions[piece.function].body[:-1], ast.parse(piece.code).body
        if list(map(ast.dump, statements)) == list(map(ast.dump, before)):
            continue
        code = "; ".join(map(ast.unparse, statements))
        if isinstance(before[0], ast.Import | ast.ImportFrom):
            exec(code, namespace)
            # Every template has this module already.
            code = "import os"
        elif piece.code.startswith("_("):
            # A function that the conversion put first must not be taken for a name in the context.
            code = "0 or " * (piece.kind == "enclosed") + code[2:-1]
        if piece.kind == "expression":
            code = f" {code} "

        def spelling(found: re.Match[str], piece: _Piece = piece) -> str:
            name = _decoded(original[int(found[1]) : int(found[2])])
            lacks_token = piece.kind == "enclosed" and int(found[1]) == piece.begin and not name.startswith(token)
            return f"{token}{name}" if lacks_token else name

        edited += _decoded(original[position : piece.begin]) + _HIDDEN_NAME.sub(spelling, code)
        position = piece.end
    return Source(source.name, edited + _decoded(original[position:]), source.folder)
