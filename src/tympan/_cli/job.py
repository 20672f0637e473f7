"""Turns the command's arguments into environments and templates."""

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
from tympan._cli.advice import Adviser
from tympan._cli.console import CommandError
from tympan._cli.inputs import display_name, open_input
from tympan._tools.project import FILE_NAMES, Projects


def environment_of(options: Namespace, **more: Any) -> Environment:
    for folder in options.search_path:
        if not os.path.isdir(folder):
            raise CommandError(f"the search path's {folder} is not a folder")
    return Environment(
        [*options.search_path, os.curdir],
        output=options.output,
        autoescape=options.autoescape,
        keep_indent=options.keep_indent,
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


def _translator(options: Namespace) -> Translate | None:
    if options.locale_dir is None:
        return None
    from tympan.i18n import Gettext  # noqa: PLC0415 - most runs translate nothing

    return Gettext(options.locale_dir, options.locale, options.domain)


def folder_contents(root: str, output: str) -> dict[str, str]:
    """The files that a folder's render takes, in order, each with what is wrong with it, if anything."""
    contents: dict[str, str] = {}
    real_output = os.path.realpath(output)

    def add(folder: str, above: set[str]) -> None:
        real = os.path.realpath(folder)
        if real in above:
            contents[folder] = "this link leads back to a folder above it"
            return
        try:
            names = sorted(os.listdir(folder)) if real != real_output else []
        except OSError as error:
            contents[folder], names = str(error.strerror), []
        for name in names:
            path = os.path.join(folder, name).removeprefix(os.curdir + os.sep)
            if name.startswith(("_", ".")) or name == FILE_NAMES[0]:
                continue
            if os.path.isdir(path):
                add(path, above | {real})
            else:
                contents[path] = ""

    add(root, set())
    return contents


def named_inputs(options: Namespace) -> set[str]:
    """The files that the arguments name, wherever they may be, whether they exist or not."""
    templates = [path for _, path in options.templates]
    is_folder = os.path.isdir(options.template)
    paths = list(folder_contents(options.template, options.out_file)) if is_folder and options.out_file else []
    templates += [] if is_folder else [options.template]
    paths += [os.path.join(folder, name) for name in templates for folder in [os.curdir, *options.search_path]]
    paths += [path for _, path in options.data]
    if options.each:
        paths.append(options.each)
    if options.locale_dir:
        import glob  # noqa: PLC0415 - most runs translate nothing

        paths += glob.glob(os.path.join(glob.escape(options.locale_dir), "*", "LC_MESSAGES", "*.mo"))
    return {os.path.abspath(path) for path in paths if path != "-"}


class Job:
    """One run of `tympan render`."""

    def __init__(self, options: Namespace) -> None:
        self.options = options
        self.is_folder = os.path.isdir(options.template)
        self.files_read: set[str] = set()
        """By its templates, also in worker processes."""
        self._projects = Projects(vars(options) | {"dialect": None})
        self.adviser = Adviser(self._projects)
        self._translate = _translator(options)
        self._environments: dict[str, Environment] = {}

    def is_template(self, path: str) -> bool:
        """In a folder, a file's suffix or its project says so."""
        return _dialects.has_suffix(path) or self._options_for(path).dialect is not None

    def template(self, name: str) -> Template:
        return self._load(name, self._options_for(name).dialect)

    def other_templates(self) -> dict[str, Template]:
        """The names that `-T` gives."""
        return {
            name: self._load(path, None if _dialects.has_suffix(path) else self._options_for(path).dialect)
            for name, path in self.options.templates
        }

    def inputs(self) -> set[str]:
        """The files that the result depends on, as far as is known yet."""
        return named_inputs(self.options) | self.files_read

    def _options_for(self, path: str) -> Namespace:
        if not self.is_folder:
            return self.options
        own = self._projects.options_for(path)
        return Namespace(**own._replace(search_path=[self.options.template, *own.search_path])._asdict())

    def _environment_for(self, path: str) -> Environment:
        """Files with equal options share one, and so compile their bases only once."""
        options = self._options_for(path)
        key = repr(options) if self.is_folder else ""
        if key not in self._environments:
            environment = environment_of(options, allow_urls=self.options.allow_urls, translate=self._translate)
            environment._loader.notes_searches = self.options.watch
            environment._loader.files_read = self.files_read
            environment._loader.on_load = self.adviser.see_loaded
            self._environments[key] = environment
        return self._environments[key]

    def _load(self, name: str, chosen_dialect: str | None) -> Template:
        environment = self._environment_for(name)
        loader = environment._loader
        path = locate(name, environment)
        dialect = dialect_of(name, chosen_dialect)
        # As a script can, a template can import the Python modules that lie beside it.
        folders = [os.path.dirname(os.path.abspath(path)), *loader.search_path]
        sys.path += [folder for folder in dict.fromkeys(folders) if folder not in sys.path]
        if path == "-":
            return environment._template_of(loader.load_source(read_source(path, dialect), dialect))
        return environment._template_of(loader.load_file(path, dialect))
