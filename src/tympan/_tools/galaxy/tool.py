"""Checks the templates of one tool."""

import logging
import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import cast
from xml.etree import ElementTree as ET
from xml.parsers import expat

from tympan._analysis.faults import errors_in
from tympan._analysis.inspection import Inspection
from tympan._base.diagnostics import Diagnostic, unsilenced, warnings_of
from tympan._base.errors import TemplateSyntaxError, syntax_error
from tympan._base.excerpt import Location
from tympan._base.source import XML_DECLARATION, Source
from tympan._loading.loader import Loader
from tympan._tools.galaxy.names import fault_in, name_of, names_of
from tympan._tools.galaxy.origins import Origins

_TEMPLATES = ("command", "configfiles/configfile", "environment_variables/environment_variable", "macros/macro")
_ROOT = re.compile(r"(?:\s|\ufeff|<\?[^>]*>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\]\s*)?>)*+<(\w+)([^>]*)", re.DOTALL)
_SILENCE = logging.NullHandler()


def kind_of(text: str) -> str | None:
    """Whether this is a "tool", or a file of "macros" for tools."""
    found = _ROOT.match(text)
    if found and found[1] == "tool":
        return "tool" if re.search(r"\s(?:id|name)\s*=", found[2]) else None
    return "macros" if found and found[1] in ("macros", "tokens") else None


def is_tool(path: str, kind: str = "tool") -> bool:
    if not path.lower().endswith(".xml") or not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with open(path, encoding="utf-8", errors="replace") as file:
        return kind_of(file.read(1 << 14)) == kind


def _parsed(source: Source) -> ET.Element:
    try:
        return ET.fromstring(source.text)
    except ET.ParseError as error:
        line, column = error.position
        location = Location(source.name, line, column + 1, column + 2, source.line(line))
        raise syntax_error(f"bad XML: {expat.ErrorString(error.code)}", location) from None


def _location_of(text: str, source: Source) -> Location:
    start = max(source.text.find(text), 0)
    return source.location(start, start + len(text))


class Tool:
    def __init__(self, source: Source, loader: Loader) -> None:
        self._source = source
        self._loader = loader
        # Galaxy translates Python 2.
        loader.options = loader.options._replace(python2=True)
        self._files: dict[str, Source] = {}
        """The tool comes after the files that it imports."""
        self._shared_names: set[str] = set()

    def _add_file(self, source: Source, importers: tuple[str, ...] = ()) -> ET.Element:
        root = _parsed(source)
        for element in root.iterfind("import" if importers else "macros/import"):
            name = element.text or ""
            # Each name starts from the tool's folder.
            path = os.path.abspath(os.path.join(os.path.dirname(self._source.name), name))
            if not os.path.isfile(path):
                raise syntax_error(f"cannot find the macros {name!r}", _location_of(f"<import>{name}", source))
            if path in importers:
                raise syntax_error(f"{name!r} imports itself", _location_of(f"<import>{name}", source))
            self._add_file(self._loader.read(path, XML_DECLARATION), (*importers, path))
        self._files[source.name] = source
        self._shared_names.update(map(name_of, root.iterfind(".//*/*")) if importers else ())
        return root

    def _expanded(self) -> ET.Element:
        root = self._add_file(self._source)
        if root.find("macros/*") is None:
            return root
        location = _location_of("<macros", self._source)
        try:
            from galaxy.util import xml_macros  # noqa: PLC0415 - an extra, and slow to import
        except ImportError:
            raise syntax_error("macros need Galaxy's library", location, "pip install 'tympan[galaxy]'") from None
        logging.getLogger("galaxy").addHandler(_SILENCE)
        # The library reads only files, and an editor's text may not be saved yet.
        with tempfile.TemporaryDirectory() as folder:
            for file in self._files.values():
                copy = Path(folder + os.path.abspath(file.name))
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_text(re.sub(r"\A\s*<\?xml[^>]*>", "", file.text), encoding="utf-8")
            try:
                return cast("ET.Element", xml_macros.load(copy).getroot())
            except Exception as error:
                raise syntax_error(f"Galaxy cannot expand the macros: {error}", location) from None

    def _unknown_names(
        self, template: Inspection, tool: ET.Element, own: set[str], origins: Origins
    ) -> Iterator[Diagnostic]:
        # Code hooks and data sources can add any parameter.
        if tool.find("code") is not None or tool.get("tool_type", "").startswith("data_source"):
            return
        names = names_of(tool)
        items = [need for function in template.facts.functions for need in function.item_needs if need.path[0] in names]
        tested = {
            step
            for name in template.facts.texts_given_to("varExists", "hasVar")
            for step in name.lstrip("$").split(".")
        }
        for need in [*template.needs, *items]:
            fault = None if need.path[0] in own or need.is_guarded else fault_in(need.path, names)
            if fault is None or fault.step in tested:
                continue
            location = need.range.location_in(template.source)
            # Shared code may have a branch for a parameter that only other tools take from the same macros.
            if fault.step not in self._shared_names or origins.location(location).filename == self._source.name:
                yield Diagnostic(location, fault.message, fault.hint, "unknown-name")

    def _embedded(self, element: ET.Element) -> tuple[Origins, Inspection]:
        source = Source(f"<{element.tag}>", element.text or "")
        origins = Origins(list(self._files.values()), "template" if element.tag == "macro" else element.tag, source)
        options = self._loader.options._replace(cite_line=origins.cite_line)
        program = self._loader.dialect_named("cheetah").compile_source(source, options)
        return origins, Inspection(program, source, "cheetah", self._loader)

    def diagnostics(self) -> Iterator[Diagnostic]:
        try:
            tool = self._expanded()
        except TemplateSyntaxError as error:
            yield Diagnostic.of(error)
            return
        elements = [each for path in _TEMPLATES for each in tool.iterfind(path) if each.text and each.text.strip()]
        embedded = list(map(self._embedded, elements))
        bindings = [[each for function in one.facts.functions for each in function.bindings] for _, one in embedded]
        shared = {each.name for own in bindings for each in own if each.is_shared}
        for element, (origins, template), own in zip(elements, embedded, bindings, strict=True):
            found = errors_in(template)
            # What a macro's template sees depends on what includes it.
            if not found and element.tag != "macro":
                found += self._unknown_names(template, tool, shared | {each.name for each in own}, origins)
            for each in map(origins.located, [*found, *warnings_of(template.program)]):
                yield from unsilenced([each], self._files[each.location.filename]) if each.name else [each]
