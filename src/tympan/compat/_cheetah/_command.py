"""`tympan cheetah compile` and `tympan cheetah fill`, with the flags of CT3's `cheetah` command."""

import argparse
import ast
import contextlib
import keyword
import os
import pkgutil
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from typing import Any

from tympan._base.report import describe, note_of
from tympan.compat._cheetah._build import DEFAULT_NAME
from tympan.compat._cheetah.Compiler import DEFAULT_COMPILER_SETTINGS
from tympan.compat._cheetah.Template import Template
from tympan.compat._cheetah.TemplateCmdLineIface import add_data_options, read_data
from tympan.compat._cheetah.Version import Version
from tympan.compat._finder import install

_COMMANDS = ("compile", "fill", "help", "options", "version")
_EXAMPLES = """examples:
  tympan cheetah fill --json data.json page.tmpl      write page.html
  tympan cheetah compile -R --odir build templates    write a Python module for each template"""


def _command(word: str) -> str:
    return next((command for command in _COMMANDS if word and command.startswith(word)), word)


def _suffix(text: str) -> str:
    return f".{text}" if text and not text.startswith(".") else text


def _settings(text: str) -> dict[str, Any]:
    try:
        call: Any = ast.parse(f"dict({text})", mode="eval").body
        if call.args:
            raise ValueError
        return {each.arg: ast.literal_eval(each.value) for each in call.keywords}
    except (SyntaxError, ValueError, AttributeError):
        raise argparse.ArgumentTypeError("expected literals such as useFilters=False,directiveStartToken='%'") from None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tympan cheetah",
        usage="%(prog)s {compile,fill} [options] [FILE]...",
        description="Compile Cheetah templates to Python modules, or fill them, as CT3's command does.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("command", type=_command, choices=_COMMANDS, help="or its first letter")
    add("files", nargs="*", metavar="FILE", help="a template, with or without its suffix; - is standard input")
    add("--idir", default="", metavar="DIR", help="the folder that the files are in")
    add("--odir", default="", metavar="DIR", help="the folder to write to")
    add("--iext", type=_suffix, default=".tmpl", metavar="SUFFIX", help="the suffix of templates (.tmpl)")
    add("--oext", type=_suffix, metavar="SUFFIX", help="the suffix of results (.py or .html)")
    add("-R", dest="recurses", action="store_true", help="take every template under the folders given")
    add("-p", "--stdout", action="store_true", help="print the results and write no file")
    add("--flat", action="store_true", help="make no subfolders")
    add("--nobackup", action="store_true", help="keep no .bak copy of a file that is replaced")
    add("--quiet", action="store_true", help="do not name each file")
    add("--debug", action="store_true", help="show Python's traceback for a failure")
    add_data_options(parser)
    add("--settings", type=_settings, default={}, help="compiler settings, such as useFilters=False")
    add("--print-settings", action="store_true", help="list the compiler settings")
    add("--templateAPIClass", metavar="CLASS", help="a subclass of Template to compile with, as module:Class")
    add("--encoding", help="the encoding of the templates, and of filled files (UTF-8)")
    add("--shbang", help="the first line of compiled modules")
    add("--parallel", type=int, metavar="N", help="accepted and unused: one process does the work")
    return parser


def _templates(options: argparse.Namespace) -> Iterator[str]:
    """The paths of the templates, from `--idir`."""
    for name in options.files or [os.curdir]:
        path = os.path.join(options.idir, name)
        if os.path.isfile(path + options.iext) and not os.path.isfile(path) and not options.recurses:
            yield name + options.iext
        elif not os.path.isdir(path):
            yield name if os.path.isfile(path) or name.endswith(options.iext) else name + options.iext
        elif not options.recurses:
            raise ValueError(f"{path} is a folder: add -R to take the templates in it")
        else:
            for folder, subfolders, files in os.walk(path):
                subfolders.sort()
                under = os.path.join(name, os.path.relpath(folder, path))
                wanted = (file for file in sorted(files) if file.lower().endswith(options.iext.lower()))
                yield from (os.path.normpath(os.path.join(under, file)) for file in wanted)


def _jobs(options: argparse.Namespace) -> dict[str, str]:
    """Each file to write, and its template."""
    jobs: dict[str, str] = {}
    suffix = {"compile": ".py", "fill": ".html"}[options.command] if options.oext is None else options.oext
    for name in _templates(options):
        stem = name[: len(name) - len(options.iext)] if name.lower().endswith(options.iext.lower()) else name
        if options.flat or (options.odir and os.path.isabs(stem)):
            stem = os.path.basename(stem)
        source = os.path.normpath(os.path.join(options.idir, name))
        target = os.path.normpath(os.path.join(options.odir, stem + suffix))
        if jobs.setdefault(target, source) != source and not options.stdout:
            raise ValueError(f"{jobs[target]} and {source} would both be written to {target}")
        if os.path.realpath(target) == os.path.realpath(source) and not options.stdout:
            raise ValueError(f"{source} would be replaced by its own result")
    return jobs


def _result(options: argparse.Namespace, file: Any, name: str, data: list[Any]) -> bytes:
    api = Template if options.templateAPIClass is None else pkgutil.resolve_name(options.templateAPIClass)
    settings = options.settings | ({"encoding": options.encoding} if options.encoding else {})
    if options.command == "fill":
        template = api.compile(file=file, compilerSettings=settings)(searchList=data)
        return str(template).encode(options.encoding or "utf-8")
    if not name.isidentifier() or keyword.iskeyword(name):
        raise ValueError(f"{file}: {name!r} cannot be the name of a Python module")
    return bytes(api.compile(None, file, False, settings, moduleName=name, commandlineopts=options))


def _make_folder(folder: str, *, as_package: bool) -> None:
    if not folder or os.path.isdir(folder):
        return
    _make_folder(os.path.dirname(folder), as_package=as_package)
    os.makedirs(folder, exist_ok=True)
    if as_package:
        open(os.path.join(folder, "__init__.py"), "a").close()


def _write(options: argparse.Namespace, source: str, target: str, content: bytes) -> None:
    _make_folder(os.path.dirname(target), as_package=options.command == "compile")
    keeps_backup = os.path.exists(target) and not options.nobackup
    if keeps_backup:
        shutil.copy2(target, f"{target}.bak")
    real_target = os.path.realpath(target)
    with tempfile.TemporaryDirectory(dir=os.path.dirname(real_target)) as folder:
        with open(draft := os.path.join(folder, "draft"), "wb") as file:
            file.write(content)
        with contextlib.suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        os.replace(draft, real_target)
    if not options.quiet:
        verb = "Compiling" if options.command == "compile" else "Filling"
        print(f"{verb} {source} -> {target}" + f" (backup {target}.bak)" * keeps_backup)


def _print(content: bytes) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(content)
    sys.stdout.buffer.flush()


@contextlib.contextmanager
def _reporting(options: argparse.Namespace, failures: list[Exception]) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if options.debug:
            raise
        failures.append(error)
        plain = str(error) if isinstance(error, ValueError | OSError) else describe(error)
        print(note_of(error) or f"tympan cheetah: {plain}", file=sys.stderr)


def main(argv: Sequence[str]) -> int:
    """Return 1 if any template failed. The others are still written."""
    parser = _parser()
    options = parser.parse_intermixed_args(argv)
    if options.print_settings:
        print(*(f"{name} = {value!r}" for name, value in DEFAULT_COMPILER_SETTINGS.items()), sep="\n")
        return 0
    if options.command not in ("compile", "fill"):
        print(Version if options.command == "version" else parser.format_help().rstrip())
        return 0
    if not options.files and not options.recurses:
        parser.error("name a template, or add -R to take them all")
    install()
    # Templates import and extend the modules in the working directory.
    sys.path.insert(0, os.getcwd())
    failures: list[Exception] = []
    with _reporting(options, failures):
        data = read_data(options)
        if options.files == ["-"]:
            _print(_result(options, sys.stdin.buffer, DEFAULT_NAME, data))
            return 0
        for target, source in _jobs(options).items():
            with _reporting(options, failures):
                content = _result(options, source, os.path.splitext(os.path.basename(target))[0], data)
                if options.stdout:
                    _print(content)
                else:
                    _write(options, source, target, content)
    return 1 if failures else 0
