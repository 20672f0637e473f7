"""What applications set: the attributes of the package `kid`, and the folders of templates."""

import os
import sys
from collections.abc import Iterable
from typing import Any

from tympan import _dialects
from tympan._base.options import Options, plans_enabled
from tympan._loading.loader import Loader

KID_EXT = ".kid"


def package() -> Any:
    """`kid` itself, whose attributes are settings that applications assign."""
    return sys.modules[__package__]


def options() -> Options:
    return Options(python2=package().python2, allow_urls=package().allow_urls, plans=plans_enabled())


class TemplatePath:
    """The folders in which a template's file name is looked for."""

    def __init__(self, paths: str | Iterable[str] | None = None) -> None:
        self.paths = [
            self._clean(each) for each in (paths.split(os.pathsep) if isinstance(paths, str) else paths or ())
        ]

    @staticmethod
    def _clean(path: str) -> str:
        return os.path.abspath(os.path.expanduser(path))

    def insert(self, path: str, pos: int = 0) -> None:
        self.paths.insert(pos, self._clean(path))

    def append(self, path: str) -> None:
        self.paths.append(self._clean(path))

    def remove(self, path: str) -> None:
        self.paths = [each for each in self.paths if each != self._clean(path)]

    def _folders(self) -> list[str]:
        return [os.curdir, *self.paths]

    def find(self, path: str, rel: str | None = None) -> str | None:
        """The file of this name, whose suffix may be left out. `rel` is a file that it may stand beside."""
        folders = [*self._folders(), *([os.path.dirname(rel)] if rel else [])]
        locate = Loader(_dialects.named, Options()).locate
        return locate(path, folders) or locate(path + KID_EXT, folders)


path = TemplatePath(filter(None, os.environ.get("KID_TEMPLATE_PATH", "").split(os.pathsep)))
