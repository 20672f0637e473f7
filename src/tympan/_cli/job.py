"""Turns the command's arguments into an environment, a template and its context."""

import glob
import os
import sys
from argparse import Namespace
from typing import Any

from tympan import _dialects
from tympan._api.environment import Environment
from tympan._api.template import Template
from tympan._base.missing import not_found
from tympan._base.options import Translate
from tympan._base.source import Source, decode, read_file
from tympan._cli import data
from tympan._cli.console import CommandError
from tympan._cli.inputs import display_name, open_input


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
        cheetah_settings=options.settings,
        **more,
    )


def dialect_of(path: str, chosen: str | None) -> str:
    try:
        return chosen or _dialects.for_file(display_name(path))
    except _dialects.UnknownDialectError as error:
        raise CommandError(f"{error} with --dialect") from None


def locate(name: str, environment: Environment) -> str:
    """A template's file: as the shell would find it, or else on the search path."""
    if name == "-":
        return name
    if os.path.isdir(name):
        raise CommandError(f"{name} is a folder, not a template")
    loader = environment._loader
    path = name if os.path.exists(name) else loader.locate(name, loader.search_path)
    if path is None:
        raise not_found("template", name, loader.search_path)
    return os.path.abspath(path)


def read_source(path: str, dialect: str) -> Source:
    declaration = _dialects.named(dialect).DECLARATION
    if path != "-":
        return read_file(path, declaration)
    name = display_name(path)
    with open_input(path) as file:
        return Source(name, decode(file.read(), name, declaration), os.getcwd())


def read_data(options: Namespace) -> dict[str, Any]:
    """The names that `-d` and `-D` give. Later ones win."""
    names: dict[str, Any] = {"locale": options.locale} if options.locale else {}
    for name, path in options.data:
        names.update({name: data.read(path, options.encoding)} if name else data.read_names(path, options.encoding))
    return names | dict(options.define)


def _translator(options: Namespace) -> Translate | None:
    if options.locale_dir is None:
        return None
    from tympan.i18n import Gettext  # noqa: PLC0415 - most runs translate nothing

    return Gettext(options.locale_dir, options.locale, options.domain)


def named_inputs(options: Namespace) -> set[str]:
    """The files that the arguments name, wherever they may be, whether they exist or not."""
    templates = [options.template, *(path for _, path in options.templates)]
    paths = [os.path.join(folder, name) for name in templates for folder in [os.curdir, *options.search_path]]
    paths += [path for _, path in options.data]
    if options.each:
        paths.append(options.each)
    if options.locale_dir:
        paths += glob.glob(os.path.join(glob.escape(options.locale_dir), "*", "LC_MESSAGES", "*.mo"))
    return set(map(os.path.abspath, paths))


class Job:
    """One run of `tympan render`."""

    def __init__(self, options: Namespace) -> None:
        self.options = options
        self.read_elsewhere: set[str] = set()
        """The inputs of its worker processes."""
        self._environment = environment_of(options, allow_urls=options.allow_urls, translate=_translator(options))
        self._environment._loader.notes_searches = options.watch

    def load(self) -> tuple[Template, dict[str, Any]]:
        """The template, and the names that `-T` gives to others."""
        main = self._load(self.options.template, self.options.dialect)
        return main, {name: self._load(path, self._dialect_if_needed(path)) for name, path in self.options.templates}

    def inputs(self) -> set[str]:
        """The files that the result depends on, as far as is known yet."""
        return named_inputs(self.options) | self._environment._loader.files_read | self.read_elsewhere

    def _dialect_if_needed(self, path: str) -> str | None:
        return None if _dialects.has_suffix(path) else self.options.dialect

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
