"""A compiled template with the templates that it names."""

import builtins
import contextlib
import functools
from typing import Self

from tympan import _dialects, _native
from tympan._analysis.facts import Facts, Need, Reference
from tympan._analysis.variables import context_needs
from tympan._base import python2
from tympan._base.errors import TemplateError
from tympan._base.report import Hinting
from tympan._base.source import Source
from tympan._base.translation import GETTEXT_NAMES
from tympan._loading.imports import locate_module
from tympan._loading.loader import Loader
from tympan._loading.module import Module, check_python


class Inspection:
    def __init__(self, program: _native.Program, source: Source, dialect: str, loader: Loader) -> None:
        self.source = source
        self.program = program
        self.dialect = dialect
        self.language = loader.dialect_named(dialect)
        self.loader = loader

    @classmethod
    def of(cls, source: Source, dialect: str, loader: Loader) -> Self:
        """Compile a template. Its first error is raised, unless the loader's options recover."""
        language = loader.dialect_named(dialect)
        with Hinting(language.SPELLING, source.name):
            program = language.compile_source(source, loader.options)
            if not loader.options.recovers:
                check_python(program)
        return cls(program, source, dialect, loader)

    @classmethod
    def of_loaded(cls, module: Module, loader: Loader) -> Self:
        return cls(module.program, module.source, module.dialect, loader)

    @functools.cached_property
    def facts(self) -> Facts:
        return Facts(self.program)

    def locate(self, reference: Reference) -> str | None:
        """The path of the file that a render would take."""
        suffix = _dialects.suffix_of(self.dialect)
        if reference.module and (path := locate_module(reference.module, suffix, self.source, self.loader)):
            return path
        return self.language.locate(reference.kind, reference.name, self.source, self.loader)

    def follow(self, reference: Reference, path: str) -> "Inspection":
        loader = self.loader.for_includes() if reference.kind == "include" else self.loader
        return Inspection.of(loader.read(path, self.language.DECLARATION), self.dialect, loader)

    @functools.cached_property
    def family(self) -> list[tuple["Inspection", bool]]:
        """This template and those that it extends, includes or is laid out by, each with whether it is a base."""
        found = [(self, False)]
        seen = {self.source.name}
        for member, _ in found:
            for reference in member.facts.references:
                path = None if reference.kind == "raw include" else member.locate(reference)
                if path is not None and path not in seen:
                    seen.add(path)
                    # Its faults are for a render to report.
                    with contextlib.suppress(TemplateError, OSError):
                        found.append((member.follow(reference, path), reference.kind == "base"))
        return found

    @property
    def variables(self) -> frozenset[str]:
        """The names that a render may look for in the context."""
        return frozenset(need.path[0] for need in self.needs)

    @property
    def needs(self) -> list[Need]:
        """Each place at which a render may look into the context."""
        provided = {*self.language.PROVIDED_NAMES, *self.loader.globals}
        provided.update(python2.RUNTIME_NAMES.keys() - vars(builtins).keys() if self.loader.options.python2 else ())
        provided.update(GETTEXT_NAMES if self.loader.options.translate else ())
        family = [(member.facts, is_base) for member, is_base in self.family]
        return context_needs(family, provided, self.language.SEARCHED_MODULES)

    @property
    def explanation(self) -> str:
        """What each function compiles to."""
        sections = []
        for name, code, sites in self.program.listings():
            if not code:
                sections.append(f"# {name}: one native plan\n{sites[0] or 'pass'}")
                continue
            described = [f"_tympan({number}): {site}" for number, site in enumerate(sites)]
            native = ["", f"# {name}: the native sites that it calls", *described[1:]] if len(sites) > 1 else []
            sections.append("\n".join([f"# {name}: Python", code.rstrip(), *native]))
        return "\n\n".join(sections) + "\n"
