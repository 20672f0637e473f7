"""Where templates come from, and the options that they share."""

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from tympan import _dialects
from tympan._api.template import Template
from tympan._base.cache import RecentlyUsed
from tympan._base.diagnostics import slips_in
from tympan._base.errors import TemplateNotFoundError
from tympan._base.missing import not_found
from tympan._base.options import (
    ESCAPE_MODES,
    OUTPUT_METHODS,
    EscapeMode,
    Options,
    OutputMethod,
    Translate,
    plans_enabled,
)
from tympan._base.source import Source, text_of
from tympan._loading.loader import MOST_FILES, Loader
from tympan._loading.module import Module

if TYPE_CHECKING:
    from importlib.resources.abc import Traversable

StrPath = str | os.PathLike[str]
Folder: TypeAlias = "StrPath | Traversable"


def _require_one_of(option: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{option} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def _warn_of_slips(module: Module) -> None:
    for location, message, hint, name in slips_in(module.program, module.source):
        advice = f": {hint}" if hint else ""
        warnings.warn_explicit(f"{message}{advice} [{name}]", SyntaxWarning, location.filename, location.line, "tympan")


class Environment:
    """Loads templates of any dialect, and caches them.

    Args:
        search_path: The folders that hold templates. The default is the working directory.
            A result of `importlib.resources.files()` serves too, also from a zip file.
        output: How Kid, Curtain and STL serialize: "xml", "xhtml", "html" or "html5".
        autoescape: Whether Cheetah and PTL escape values for HTML. None turns it on for names like
            `page.html.tmpl`. The XML dialects always escape. In all five, "context" escapes each value
            for the URL, script or style that it lands in. In Cheetah and PTL, "json", "csv" and "shell" write each
            value as one value of that format.
        keep_indent: In Cheetah and PTL, give every line of a value or an include the indentation of the line
            where it stands.
        python2: Give code Python 2's run-time meaning. Its syntax is accepted either way.
        cheetah_rules: "ct3", or "guide" to follow the language's guide where CT3 departs from it.
        cheetah_settings: Cheetah's compiler settings, by name. As in CT3, an included file starts with none.
        translate: A function `(msgid, domain, context) -> str` for translatable text.
        allow_urls: Let Kid's `document()` fetch URLs.
        auto_reload: Compile a template again when its files change. If false, they are never looked at again.
        globals: Names for every template. See the attribute of that name.
    """

    __module__ = "tympan"

    def __init__(
        self,
        search_path: "Folder | Iterable[Folder]" = (".",),
        *,
        output: OutputMethod = "xml",
        autoescape: bool | EscapeMode | None = None,
        keep_indent: bool = False,
        python2: bool = False,
        cheetah_rules: Literal["ct3", "guide"] = "ct3",
        cheetah_settings: Mapping[str, Any] | None = None,
        translate: Translate | None = None,
        allow_urls: bool = False,
        auto_reload: bool = True,
        globals: Mapping[str, Any] | None = None,  # noqa: A002 - the usual name
    ) -> None:
        _require_one_of("output", output, OUTPUT_METHODS)
        _require_one_of("autoescape", autoescape, (None, True, False, *ESCAPE_MODES))
        _require_one_of("cheetah_rules", cheetah_rules, ("ct3", "guide"))
        if translate is not None and not callable(translate):
            raise TypeError("translate must be a function of (msgid, domain, context)")
        if cheetah_settings is not None and not isinstance(cheetah_settings, Mapping):
            raise TypeError(f"cheetah_settings must be a mapping, not {type(cheetah_settings).__name__}")
        options = Options(
            output=output,
            autoescape=autoescape,
            python2=python2,
            follows_guide=cheetah_rules == "guide",
            translate=translate,
            allow_urls=allow_urls,
            plans=plans_enabled(),
            cheetah_settings=None if cheetah_settings is None else dict(cheetah_settings),
            reads_doctype=True,
            auto_reload=bool(auto_reload),
            keep_indent=bool(keep_indent),
        )
        folders = (
            [search_path] if isinstance(search_path, str) or not isinstance(search_path, Iterable) else search_path
        )
        self._loader = Loader(_dialects.named, options)
        self._loader.on_load = _warn_of_slips
        self._templates: RecentlyUsed[Template] = RecentlyUsed(MOST_FILES)
        """One for each file, however its name is spelled. The loader only remembers where each spelling led."""
        self._loader.search_path = tuple(map(self._folder_of, folders))
        self._loader.globals.update(globals or {})

    @property
    def globals(self) -> dict[str, Any]:
        """The names that every template of this environment has, unless the context hides them. It can be changed."""
        return self._loader.globals

    def _folder_of(self, entry: Folder) -> str:
        if isinstance(entry, str | os.PathLike):
            return os.getcwd() if entry == os.curdir else os.path.abspath(entry)
        if not hasattr(entry, "iterdir"):
            raise TypeError(f"search_path takes folders and package resources, not {type(entry).__name__}")
        folder = os.path.abspath(str(entry))
        pending = [(folder, entry)]
        while pending:
            path, resource = pending.pop()
            if resource.is_dir():
                pending += [(os.path.join(path, each.name), each) for each in resource.iterdir()]
            else:
                self._loader.carried[path] = resource.read_bytes
        return folder

    def get_template(self, name: StrPath, dialect: str | None = None) -> Template:
        """Return the template of this name on the search path. It is compiled again when its files change.

        The suffix (`.tmpl .kid .ct .stl .ptl`) gives the dialect, unless `dialect` does.
        """
        name = os.fspath(name)
        template: Template = self._loader.recall((name, dialect)) or self._find_template(name, dialect)
        return template

    def _find_template(self, name: str, dialect: str | None) -> Template:
        # A backslash separates on some systems only, and the name must stay inside on all.
        starts = {os.path.normpath(each).split(os.sep)[0] for each in (name, name.replace("\\", "/"))}
        if os.path.splitdrive(name)[0] or starts & {"", os.pardir}:
            raise TemplateNotFoundError(f"template name {name!r} leaves the search path")
        path = self._loader.locate(os.path.normpath(name), self._loader.search_path)
        if path is None:
            raise not_found("template", name, self._loader.search_path)
        module = self._loader.load_file(path, dialect or _dialects.for_file(name, path))
        template = self._templates.get((path, module.dialect))
        if template is None or template._module is not module:
            template = self._template_of(module)
            template.name = name
            self._templates.put((path, module.dialect), template)
        self._loader.remember((name, dialect), template, module, os.path.normpath(name), self._loader.search_path)
        return template

    def from_string(self, source: str | bytes, dialect: str, name: str | None = None) -> Template:
        """Compile a template. `dialect` is "cheetah", "kid", "curtain", "stl" or "ptl".

        `name` appears in errors, and decides autoescape as a file's name would.
        """
        name = os.fspath(name or f"<{dialect} template>")
        text = text_of(source, name, _dialects.named(dialect).DECLARATION)
        return self._template_of(self._loader.load_source(Source(name, text), dialect))

    def _template_of(self, module: Module) -> Template:
        return Template._of(module, self._loader)
