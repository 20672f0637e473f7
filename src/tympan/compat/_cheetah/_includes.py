"""`#include`, through the methods that applications override to steer it."""

import errno
import functools
import os
from typing import Any

from tympan._base.errors import TemplateNotFoundError
from tympan._dialects.cheetah.includes import Includer, Part, verbatim
from tympan.compat._hooks import STOCK, are_stock


class MissingIncludeError(TemplateNotFoundError):
    """Has the `errno`, `filename` and `args` of the error that CT3 gets from the system, and says more."""

    explanation = ""

    def _message(self) -> str:
        return self.explanation


class ClassIncluder(Includer):
    def class_for_file(self, template: Any, name: str) -> Any:
        return template._tympan_class_to_include(None, name, functools.partial(self._path, template, name))

    def class_for_text(self, template: Any, text: str) -> Any:
        return template._tympan_class_to_include(text, None, lambda: None)

    def raw_file(self, template: Any, name: Any) -> Part:
        if hasattr(name, "read"):
            return super().raw_file(template, name)
        return verbatim(template.getFileContents(self._path(template, self._as_name(name))))

    def _path(self, template: Any, name: str) -> str:
        """A hook may have an answer for a file that is missing."""
        if not are_stock(template, "serverSidePath"):
            return str(template.serverSidePath(name))
        try:
            return self._locate(name.replace("\\", "/"))
        except TemplateNotFoundError as error:
            path: str = template.serverSidePath(name) or name
            if not are_stock(template, *_MAY_ANSWER):
                return path
            missing = MissingIncludeError(errno.ENOENT, os.strerror(errno.ENOENT), path)
            missing.explanation = error.args[0]
        raise missing


_MAY_ANSWER = ("compile", "getFileContents", "_getTemplateAPIClassForIncludeDirectiveCompilation")


def _hooked(find: Any, origin: str, *, raw: bool) -> Any:
    def part(includer: ClassIncluder, template: Any, given: object) -> Any:
        if type(template)._handleCheetahInclude in STOCK:
            return find(includer, template, given)
        return functools.partial(template._handleCheetahInclude, given, includeFrom=origin, raw=raw)

    return part


class HookedIncluder(ClassIncluder):
    """What a template's code calls. An override of `_handleCheetahInclude` takes over from it."""

    find_file = _hooked(ClassIncluder.find_file, "file", raw=False)
    source = _hooked(ClassIncluder.source, "str", raw=False)
    raw_file = _hooked(ClassIncluder.raw_file, "file", raw=True)
    raw_source = _hooked(ClassIncluder.raw_source, "str", raw=True)
