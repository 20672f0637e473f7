"""Finds the faults of templates, and of the files that they name, without running any of their code."""

import builtins
import importlib.machinery
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from tympan import _dialects
from tympan._analysis.facts import Reference
from tympan._analysis.faults import errors_in, warnings_in
from tympan._analysis.inspection import Inspection
from tympan._base.diagnostics import Diagnostic, unsilenced
from tympan._base.missing import nearest_file
from tympan._base.source import Source
from tympan._loading.loader import Loader
from tympan._tools.galaxy.tool import Tool, is_tool
from tympan._tools.project import FileOptions, Projects


def _is_foreign(folder: str) -> bool:
    """Hidden folders and installed packages hold other people's templates."""
    name = os.path.basename(folder)
    return name.startswith(".") or name == "node_modules" or os.path.exists(os.path.join(folder, "pyvenv.cfg"))


def templates_in(root: str, projects: Projects, unreadable: list[OSError]) -> Iterator[str]:
    """The files under a folder that are templates by their suffix or their project, and Galaxy's tools."""
    for folder, subfolders, names in os.walk(root, onerror=unreadable.append):
        subfolders[:] = sorted(name for name in subfolders if not _is_foreign(os.path.join(folder, name)))
        for name in sorted(names):
            path = os.path.join(folder, name).removeprefix(os.curdir + os.sep)
            project = projects.of(path)
            if name.startswith(".") or project.excludes(path):
                continue
            if _dialects.has_suffix(name) or project.options_for(path).dialect or is_tool(path):
                yield path


def _folders_between(root: str, path: str) -> Iterator[str]:
    while (path := os.path.dirname(path)) == root or path.startswith(root + os.sep):
        yield path
        if path == root:
            return


def _may_be_python(reference: Reference, template: Inspection) -> bool:
    """Whether a base may be a class. Nothing is imported to find out."""
    first = reference.name.partition(".")[0]
    if reference.kind != "base" or _dialects.has_suffix(reference.name) or "/" in reference.name:
        return False
    known = {"Cheetah", "kid", *sys.stdlib_module_names, *vars(builtins)}
    folders = [*template.loader.folders_near(template.source), *sys.path]
    module = importlib.machinery.PathFinder.find_spec(first, folders) if first.isidentifier() else None
    if module and not module.origin:
        # Any folder is a namespace package, so it must hold the next part too.
        second, inside = reference.name.split(".")[1:2], list(module.submodule_search_locations or ())
        module = importlib.machinery.PathFinder.find_spec(second[0], inside) if second else None
    return first in known or not first.isidentifier() or module is not None


def _missing_files(template: Inspection) -> Iterator[Diagnostic]:
    for reference in template.facts.references:
        if reference.is_optional or template.locate(reference) or _may_be_python(reference, template):
            continue
        tested = template.facts.texts_given_to("exists", "isfile", "access")
        if not any(f"/{path}".endswith(f"/{reference.name}") for path in tested):
            near = nearest_file(reference.name, template.loader.folders_near(template.source)).removeprefix("; ")
            kind = "file" if reference.kind.endswith("include") else reference.kind
            location = reference.range.location_in(template.source)
            yield Diagnostic(location, f"cannot find the {kind} {reference.name!r}", near, "missing-file")


def _in_order(diagnostics: Iterable[Diagnostic], ignored: Iterable[str]) -> list[Diagnostic]:
    """One for each place. A slip that an error's hint explains is still listed, since that is where to mend it."""
    first: dict[tuple[object, ...], Diagnostic] = {}
    for each in diagnostics:
        if each.name not in ignored:
            first.setdefault(each.location[:3], each)
    return [first[location] for location in sorted(first)]


class File(NamedTuple):
    path: str
    options: FileOptions
    root: str
    """The top folder of its project. Hosts often fill a template from a folder above it, where its includes are."""

    def loader(self, unsaved: Mapping[str, str] | None = None) -> Loader:
        loader = self.options.loader()
        loader.search_path += tuple(_folders_between(os.path.abspath(self.root), os.path.abspath(self.path)))
        loader.carried.update(unsaved or {})
        return loader

    def check(self, template: Inspection) -> list[Diagnostic]:
        warnings = unsilenced([*warnings_in(template), *_missing_files(template)], template.source)
        return _in_order([*errors_in(template), *warnings], self.options.ignore)

    def check_tool(self, source: Source, unsaved: Mapping[str, str] | None = None) -> list[Diagnostic]:
        """Some places may be in the tool's macro files."""
        return _in_order(Tool(source, self.loader(unsaved)).diagnostics(), self.options.ignore)

    def named_by(self, template: Inspection, projects: Projects) -> Iterator["File"]:
        """The templates that this one includes, extends or is laid out by."""
        for reference in template.facts.references:
            path = None if reference.kind == "raw include" else template.locate(reference)
            if path and not projects.of(path).excludes(path):
                # An included file starts with no compiler settings.
                settings = {} if reference.kind == "include" else self.options.settings
                options = projects.options_for(path)._replace(dialect=template.dialect, settings=settings)
                yield File(path, options._replace(search_path=template.loader.search_path), self.root)
