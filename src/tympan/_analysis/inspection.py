"""What can be said of a template without running any of its code."""

import builtins
import contextlib
import functools
import os
import textwrap
from collections.abc import Iterator

from tympan import _dialects, _native
from tympan._analysis.usage import Usage
from tympan._base import python2
from tympan._base.errors import TemplateError
from tympan._base.options import Options
from tympan._base.source import Source
from tympan._loading.loader import Loader

_LOAD_TIME = ("<module>", "<members>")


class Inspection:
    def __init__(self, program: _native.Program, source: Source, dialect: str, loader: Loader) -> None:
        self.warnings = program.warnings()
        self.messages = program.messages()
        self.source = source
        self._program = program
        self._dialect = dialect
        self._loader = loader

    @functools.cached_property
    def _usages(self) -> dict[str, Usage]:
        listings = self._program.listings(False)
        return {name: Usage(code, sites, searches=searches) for name, searches, code, sites in listings}

    def _named_files(self) -> Iterator[tuple[str, bool]]:
        """The path of each template that this one names outright, and whether that is a base."""
        for usage in self._usages.values():
            for helper, literal in usage.references:
                stem = literal.strip("'\"")
                suffixes = _dialects.named(self._dialect).FILE_ARGUMENTS.get(helper, ())
                own_suffixes = "." + os.path.basename(self.source.name).partition(".")[2]
                names = [
                    spelling + suffix
                    for suffix in ([*suffixes, own_suffixes] if suffixes else [])
                    for spelling in (stem, stem.replace(".", os.sep))
                ]
                folders = [*self._loader.folders_near(self.source), os.curdir]
                if path := next(filter(None, (self._loader.locate(name, folders) for name in names)), None):
                    yield path, helper.endswith(".base")

    @functools.cached_property
    def family(self) -> list[tuple["Inspection", bool]]:
        """This template and those that it extends, includes or is laid out by, each with whether it is a base."""
        found = [(self, False)]
        seen = {self.source.name}
        for member, _ in found:
            for path, is_base in member._named_files():
                if path not in seen:
                    seen.add(path)
                    # Its faults are for a render to report.
                    with contextlib.suppress(TemplateError, OSError):
                        source = self._loader.read(path, _dialects.named(self._dialect).DECLARATION)
                        found.append((_inspect(source, self._dialect, self._loader), is_base))
        return found

    @property
    def variables(self) -> frozenset[str]:
        """The names that a render may look for in the context."""
        dialect = _dialects.named(self._dialect)
        provided = {*dialect.PROVIDED_NAMES, *self._loader.globals}
        provided.update(python2.RUNTIME_NAMES.keys() - vars(builtins).keys() if self._loader.options.python2 else ())
        running: list[tuple[Usage, set[str]]] = []
        overridden: set[str] = set()
        for member, is_base in self.family:
            usages = member._usages
            provided |= {name for name in usages if dialect.HAS_METHODS or name.startswith("__")}
            provided |= usages["<members>"].stored if "<members>" in usages else set()
            provided.update(*(usage.for_layout for usage in usages.values()))
            own = usages["<module>"].stored if "<module>" in usages else set()
            for name, usage in usages.items():
                # A match template's test, a page's body under a layout and a base's body never see the context.
                is_idle = name.startswith(("__test", "__page")) or (is_base and name == "__body__")
                if name not in _LOAD_TIME and not is_idle and not (is_base and name in overridden):
                    running.append((usage, own))
            if not any("_tympan_super" in usage.helpers for usage in usages.values()):
                overridden |= {name for name in usages if not name.startswith("__")}
        shared = set().union(*(usage.shared for usage, _ in running))
        needed = (usage.needed - own - (shared - usage.shared) for usage, own in running)
        return frozenset(set().union(*needed) - provided)

    @property
    def explanation(self) -> str:
        """What each function compiles to."""
        sections = []
        for name, _, code, sites in self._program.listings(True):
            if not code:
                sections.append(f"# {name}: one native plan\n{sites[0] or 'pass'}")
                continue
            described = [f"_tympan({number}):\n{textwrap.indent(site, '    ')}" for number, site in enumerate(sites)]
            native = ["", f"# {name}: the native sites that it calls", *described[1:]] if len(sites) > 1 else []
            sections.append("\n".join([f"# {name}: Python", code.rstrip(), *native]))
        return "\n\n".join(sections) + "\n"


def _inspect(source: Source, dialect: str, loader: Loader) -> Inspection:
    program = _dialects.named(dialect).compile_source(source, loader.options)
    # CPython finds the rest of the faults.
    program.setup()
    program.members()
    program.functions({})
    return Inspection(program, source, dialect, loader)


def inspect(source: Source, dialect: str, options: Options, loader: Loader | None = None) -> Inspection:
    """Compile a template, or raise TemplateSyntaxError. `loader` finds the templates that it names."""
    return _inspect(source, dialect, loader or Loader(_dialects.named, options))
