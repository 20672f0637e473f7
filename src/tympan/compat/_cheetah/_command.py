"""The flags of CT3's `cheetah` command, and the files that they name."""

import argparse
import ast
import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from typing import Any

from tympan.compat._cheetah.TemplateCmdLineIface import add_data_options

_EXAMPLES = """examples:
  tympan cheetah fill --json data.json page.tmpl      write page.html
  tympan cheetah compile -R --odir build templates    write a Python module for each template"""


def _suffix(text: str) -> str:
    return f".{text}" if text and not text.startswith(".") else text


def settings_in(text: str) -> dict[str, Any]:
    try:
        call: Any = ast.parse(f"dict({text})", mode="eval").body
        if call.args:
            raise ValueError
        return {each.arg: ast.literal_eval(each.value) for each in call.keywords}
    except (SyntaxError, ValueError, AttributeError):
        raise ValueError("--settings: expected literals such as useFilters=False,directiveStartToken='%'") from None


def parser_of_options() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tympan cheetah",
        usage="%(prog)s {compile,fill} [options] [FILE]...",
        description="Compile Cheetah templates to Python modules, or fill them, as CT3's command does.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="a template, with or without its suffix; - is standard input")
    add("--idir", default="", metavar="DIR", help="the folder that the files are in")
    add("--odir", default="", metavar="DIR", help="the folder to write to")
    add("--iext", type=_suffix, default=".tmpl", metavar="SUFFIX", help="the suffix of templates (.tmpl)")
    add("--oext", type=_suffix, metavar="SUFFIX", help="the suffix of results (.py or .html)")
    add("-R", dest="recurse", action="store_true", help="take every template under the folders given")
    add("-p", "--stdout", action="store_true", help="print the results and write no file")
    add("--flat", action="store_true", help="make no subfolders")
    add("--nobackup", action="store_true", help="keep no .bak copy of a file that is replaced")
    add("--quiet", dest="verbose", action="store_false", help="do not name each file")
    add("--debug", action="store_true", help="show Python's traceback for a failure")
    add_data_options(parser)
    add(
        "--settings",
        dest="compilerSettingsString",
        metavar="SETTINGS",
        default="",
        help="compiler settings, such as useFilters=False",
    )
    add("--print-settings", action="store_true", help="list the compiler settings")
    add(
        "--templateAPIClass",
        dest="templateClassName",
        metavar="CLASS",
        help="a subclass of Template to compile with, as module:Class",
    )
    add("--encoding", help="the encoding of the templates, and of filled files (UTF-8)")
    add("--shbang", help="the first line of compiled modules")
    add("--parallel", type=int, metavar="N", help="accepted and unused: one process does the work")
    return parser


def _templates(options: argparse.Namespace, names: list[str]) -> Iterator[str]:
    """The paths of the templates, from `--idir`."""
    for name in names or [os.curdir]:
        path = os.path.join(options.idir, name)
        if os.path.isfile(path + options.iext) and not os.path.isfile(path) and not options.recurse:
            yield name + options.iext
        elif not os.path.isdir(path):
            yield name if os.path.isfile(path) or name.endswith(options.iext) else name + options.iext
        elif not options.recurse:
            raise ValueError(f"{path} is a folder: add -R to take the templates in it")
        else:
            for folder, subfolders, files in os.walk(path):
                subfolders.sort()
                under = os.path.join(name, os.path.relpath(folder, path))
                wanted = (file for file in sorted(files) if file.lower().endswith(options.iext.lower()))
                yield from (os.path.normpath(os.path.join(under, file)) for file in wanted)


def jobs_of(options: argparse.Namespace, names: list[str]) -> dict[str, str]:
    """Each file to write, and its template."""
    jobs: dict[str, str] = {}
    for name in _templates(options, names):
        stem = name[: len(name) - len(options.iext)] if name.lower().endswith(options.iext.lower()) else name
        if options.flat or (options.odir and os.path.isabs(stem)):
            stem = os.path.basename(stem)
        source = os.path.normpath(os.path.join(options.idir, name))
        target = os.path.normpath(os.path.join(options.odir, stem + options.oext))
        if jobs.setdefault(target, source) != source and not options.stdout:
            raise ValueError(f"{jobs[target]} and {source} would both be written to {target}")
        if os.path.realpath(target) == os.path.realpath(source) and not options.stdout:
            raise ValueError(f"{source} would be replaced by its own result")
    return jobs


def _make_folder(folder: str, *, as_package: bool) -> None:
    if not folder or os.path.isdir(folder):
        return
    _make_folder(os.path.dirname(folder), as_package=as_package)
    os.makedirs(folder, exist_ok=True)
    if as_package:
        open(os.path.join(folder, "__init__.py"), "a").close()


def write(target: str, content: bytes, *, as_package: bool) -> None:
    """Replace a file in one step. With `as_package`, each new folder gets an `__init__.py`."""
    _make_folder(os.path.dirname(target), as_package=as_package)
    real_target = os.path.realpath(target)
    with tempfile.TemporaryDirectory(dir=os.path.dirname(real_target)) as folder:
        with open(draft := os.path.join(folder, "draft"), "wb") as file:
            file.write(content)
        with contextlib.suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        os.replace(draft, real_target)
