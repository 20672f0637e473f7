"""Turns the command's arguments into an environment, a template and its context."""

import os
import sys
from argparse import Namespace
from typing import Any

from tympan import _dialects, _source
from tympan._cli import data
from tympan._cli.console import CommandError
from tympan._environment import Environment
from tympan._source import Source
from tympan._template import Template


def environment_of(options: Namespace, **more: Any) -> Environment:
    for folder in options.search_path:
        if not os.path.isdir(folder):
            raise CommandError(f"the search path's {folder} is not a folder")
    return Environment(
        [*options.search_path, os.curdir],
        output=options.output,
        autoescape=options.autoescape,
        python2=options.python2,
        cheetah_rules=options.cheetah_rules,
        **more,
    )


def dialect_of(path: str, chosen: str | None) -> str:
    try:
        return chosen or _dialects.for_file(data.display_name(path))
    except _dialects.UnknownDialectError as error:
        raise CommandError(f"{error} with --dialect") from None


def locate(name: str, environment: Environment) -> str:
    """A template's file: as the shell would find it, or else on the search path."""
    if name == "-":
        return name
    if os.path.isdir(name):
        raise CommandError(f"{name} is a folder, not a template")
    path = name if os.path.exists(name) else environment._loader.locate(name, environment._loader.search_path)
    if path is None:
        raise CommandError(environment._not_found(name))
    return os.path.abspath(path)


def read_source(path: str, dialect: str) -> Source:
    declaration = _dialects.named(dialect).DECLARATION
    if path != "-":
        return _source.read(path, declaration)
    name = data.display_name(path)
    with data.open_input(path) as file:
        return Source(name, _source.decode(file.read(), name, declaration), os.getcwd())


def read_data(options: Namespace) -> dict[str, Any]:
    """The names that `-d` and `-D` give. Later ones win."""
    names: dict[str, Any] = {}
    for name, path in options.data:
        names.update({name: data.read(path)} if name else data.read_names(path))
    return names | dict(options.define)


class Job:
    """One run of `tympan render`."""

    def __init__(self, options: Namespace) -> None:
        self.options = options
        self._environment = environment_of(options, allow_urls=options.allow_urls)

    def load(self) -> tuple[Template, dict[str, Any]]:
        """The template, and the names that `-T` gives to others."""
        main = self._load(self.options.template, self.options.dialect)
        return main, {name: self._load(path, self._dialect_if_needed(path)) for name, path in self.options.templates}

    def inputs(self) -> set[str]:
        """The files that the result depends on, as far as is known yet."""
        templates = [self.options.template, *(path for _, path in self.options.templates)]
        folders = self._environment._loader.search_path
        candidates = [os.path.join(folder, name) for name in templates if name != "-" for folder in folders]
        return {*candidates, *(os.path.abspath(path) for _, path in self.options.data if path != "-")}

    def _dialect_if_needed(self, path: str) -> str | None:
        return None if os.path.splitext(path)[1].lower() in _dialects.SUFFIXES else self.options.dialect

    def _load(self, name: str, chosen_dialect: str | None) -> Template:
        loader = self._environment._loader
        path = locate(name, self._environment)
        dialect = dialect_of(name, chosen_dialect)
        # As a script can, a template can import the Python modules that lie beside it.
        folders = [os.path.dirname(os.path.abspath(path)), *loader.search_path]
        sys.path += [folder for folder in dict.fromkeys(folders) if folder not in sys.path]
        if path == "-":
            return self._environment._template_of(loader.load_source(read_source(path, dialect), dialect))
        return self._environment._template_of(loader.load_file(path, dialect))
