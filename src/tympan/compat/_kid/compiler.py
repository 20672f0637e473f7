"""Checks templates, and stores each as a module that imports without the hook."""

import importlib.util
import marshal
import os
import sys
from collections.abc import Iterator

from tympan._base.errors import TemplateError
from tympan._base.source import Source
from tympan._dialects import kid
from tympan._loading.module import check_python
from tympan.compat._kid import _modules
from tympan.compat._kid._settings import KID_EXT

_FORMAT = 1
# Stored modules hold this call, so it must keep working.
_STUB = "__import__('tympan.compat._kid.compiler', fromlist=['*'])._load_stored(__name__, {format}, {file!r}, {text!r})"
_HEADER = importlib.util.MAGIC_NUMBER + bytes(12)


def _load_stored(name: str, format: int, file: str, text: str) -> None:
    """The template beside the stored module is used if it is there, so that an edit is never ignored."""
    module = sys.modules[name]
    if format != _FORMAT:
        raise TemplateError(f"{module.__file__} is from a later release of Tympan: compile it again")
    folder = os.path.dirname(os.path.abspath(str(module.__file__)))
    filename = os.path.join(folder, file)
    if os.path.isfile(filename):
        _modules.define_from_file(module, filename)
    else:
        _modules.define(module, Source(filename, text, folder))


def _holds(path: str, data: bytes) -> bool:
    try:
        with open(path, "rb") as file:
            return file.read() == data
    except FileNotFoundError:
        return False


def compile_file(
    file: str, force: bool = False, source: bool = False, encoding: str | None = None, strip_dest_dir: str | None = None
) -> bool:
    """Write `page.pyc` beside `page.kid`, and say whether that changed it. None of the template's code runs.

    `source` and `strip_dest_dir` are accepted and unused: the module holds no generated code and no path.
    """
    template = _modules.read(os.path.abspath(file), encoding)
    check_python(kid.compile_source(template, _modules.current_loader().options))
    name = os.path.basename(file)
    stub = compile(_STUB.format(format=_FORMAT, file=name, text=template.text), name, "exec")
    # Version 2 has no back references, so the same code always gives the same bytes.
    data = _HEADER + marshal.dumps(stub, 2)
    target = os.path.splitext(file)[0] + ".pyc"
    if not force and _holds(target, data):
        return False
    with open(target, "wb") as stored:
        stored.write(data)
    return True


def compile_dir(
    dir: str,
    maxlevels: int = 10,
    force: bool = False,
    source: bool = False,
    encoding: str | None = None,
    strip_dest_dir: str | None = None,
) -> Iterator[tuple[bool | Exception, str]]:
    """Yield the result of `compile_file`, or its error, with the name of each template under a folder."""
    for name in sorted(os.listdir(dir)):
        path = os.path.join(dir, name)
        if os.path.isdir(path):
            if maxlevels > 0 and not os.path.islink(path):
                yield from compile_dir(path, maxlevels - 1, force, source, encoding, strip_dest_dir)
        elif name.lower().endswith(KID_EXT):
            try:
                yield compile_file(path, force, source, encoding, strip_dest_dir), path
            except (TemplateError, OSError) as error:
                yield error, path
