"""Calls `tympan.compat.install()` when one of the original engines is first imported, and loads nothing before.

This text runs as Python starts. `tympan switch on` copies it to where it outlives an upgrade or a removal of Tympan, so
it may use only the public interface.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class TympanTrigger:
    def find_spec(self, name: str, path: object = None, target: object = None) -> object:
        if name not in ("Cheetah", "curtain", "itools", "itools.stl", "kid"):
            return None
        # An installed itools stays, but for its `stl`.
        if (name == "itools" and self._is_installed(name)) or not self._is_installed("tympan"):
            return None
        from tympan.compat import install  # noqa: PLC0415 - this is the moment that was waited for

        sys.meta_path[:] = self._other_finders()
        install()
        return sys.meta_path[0].find_spec(name, path, target)  # type: ignore[arg-type]

    def _other_finders(self) -> "list[Any]":
        return [finder for finder in sys.meta_path if type(finder).__name__ != "TympanTrigger"]

    def _is_installed(self, package: str) -> bool:
        """A folder that an uninstaller left behind has a spec too, but no origin."""
        specs = (finder.find_spec(package, None) for finder in self._other_finders() if hasattr(finder, "find_spec"))
        return any(spec and spec.origin for spec in specs)


sys.meta_path.insert(0, TympanTrigger())  # type: ignore[arg-type]
