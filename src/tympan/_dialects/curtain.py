"""Curtain: a template is one function, with another for each slot and fill."""

from tympan import _native
from tympan._base.errors import TemplateError
from tympan._base.options import Options
from tympan._base.source import XML_DECLARATION, Source
from tympan._base.spelling import Spelling
from tympan._base.translation import Translator
from tympan._loading.loader import Loader
from tympan._loading.module import Module

DECLARATION = XML_DECLARATION
PROVIDED_NAMES = ()
SEARCHED_MODULES = ()
SPELLING = Spelling(
    value='c:cont="{}" on an element',
    condition='c:cond="condition" on an element',
    loop='c:loop="item items" on an element',
)


def _macro(macro: object) -> object:
    """The body of a macro that native code does not recognize, such as an adapter's."""
    module = getattr(macro, "_module", None)
    if not isinstance(module, Module) or "_tympan_macro" not in module.globals:
        advice = " (load it with get_template, and put it in the context)" if isinstance(macro, str) else ""
        raise TemplateError(f"'use' needs a Curtain template, not {macro!r:.80}{advice}")
    return module.entry


def _override(earlier: object, later: object) -> object:
    """The value of an attribute that `attr` names twice."""
    return earlier if later is None or later is False else later


def compile_source(source: Source, options: Options) -> _native.Program:
    return _native.compile_curtain(source.text, source.name, options)


def load(source: Source, loader: Loader) -> Module:
    options = loader.options
    program = compile_source(source, options)
    translator = Translator(options.translate, strict=True)
    module = Module(
        source,
        options,
        SPELLING,
        {"_tympan_macro": _macro, "_tympan_override": _override, "_tympan_translate": translator},
    )
    functions = module.load(program)
    module.entry = functions.pop("template")
    module.globals.update(functions)
    # "fill" sorts before "slot", and a page's own fill is what it shows under that name.
    for part, function in sorted(program.properties().items()):
        module.parts.setdefault(part.partition(" ")[2], functions[function])
    return module
