"""Kid: a template is a class, whose `py:def`s and `py:match`es are inherited."""

import functools
import types
from typing import TYPE_CHECKING, Any

from tympan import _native
from tympan._dialects.kid.finder import TemplateFinder
from tympan._dialects.kid.predefined import GLOBALS, DocumentReader
from tympan._dialects.kid.template import Template
from tympan._errors import TemplateSyntaxError
from tympan._module import Module
from tympan._options import Options
from tympan._source import XML_DECLARATION, Source

if TYPE_CHECKING:
    from tympan._loader import Loader

DECLARATION = XML_DECLARATION


def compile_source(source: Source, options: Options) -> _native.Program:
    return _native.compile_kid(source.text, source.name, options)


def _take_matches(functions: dict[str, Any], properties: dict[str, str]) -> tuple[_native.MatchTemplate, ...]:
    matches = []
    for number in range(int(properties["matches"])):
        test, tags = functions.pop(f"__test{number}__"), properties.get(f"tags {number}")
        matches.append(
            _native.match_template(
                functions.pop(f"__match{number}__"),
                None if f"decided {number}" in properties else test,
                None if tags is None else tags.split("\n"),
                f"element {number}" in properties,
            )
        )
    return tuple(matches)


def _make_class(module: Module, members: dict[str, Any]) -> type[Template]:
    bases = tuple(dict.fromkeys(module.globals.get("_tympan_bases", ())))
    # A base that another one already has would make the order inconsistent.
    bases = tuple(b for b in bases if not any(other is not b and issubclass(other, b) for other in bases))
    if not any(issubclass(base, Template) for base in bases):
        bases += (Template,)
    try:
        return types.new_class("Template", bases, exec_body=lambda body: body.update(members))
    except TypeError as error:
        raise TemplateSyntaxError(f"cannot extend these templates: {error}", module.source.name) from error


def _call_without_context(cls: type[Template], name: str, /, *arguments: Any, **keywords: Any) -> Any:
    return getattr(cls(), name)(*arguments, **keywords)


def load(source: Source, loader: "Loader") -> Module:
    program = compile_source(source, loader.options)
    module = Module(source, loader.options, GLOBALS)
    finder = TemplateFinder(loader, module, "kid", ".kid")
    module.globals.update(
        __file__=source.name,
        layout_params={},
        document=DocumentReader(loader, source),
        _tympan_import=finder,
        _tympan_layout=finder.layout,
        _tympan_module=module.globals,
    )
    functions = module.load(program)
    functions.pop("__page__", None)
    module.entry = functions.pop("__body__")
    matches = _take_matches(functions, program.properties())
    cls = _make_class(
        module, {**functions, "__module__": module.name, "_tympan_module": module, "_tympan_own_matches": matches}
    )
    module.members, module.matches = cls._tympan_members, cls._tympan_matches
    module.parts = {name: f for name, f in module.members.items() if isinstance(f, _native.Function)}
    module.exports = {name: functools.partial(_call_without_context, cls, name) for name in functions}
    module.exports["Template"] = cls
    for name, value in module.exports.items():
        module.globals.setdefault(name, value)
    return module
