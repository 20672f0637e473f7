"""Words the error for a file that is in none of the folders searched."""

import contextlib
import os
from collections.abc import Iterable, Sequence

from tympan import _native
from tympan._base.errors import TemplateNotFoundError


def listed(folders: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(map(os.path.abspath, folders))) or "an empty search path"


def did_you_mean(word: str, candidates: Iterable[str]) -> str:
    """A hint with the candidate that `word` is likely a slip for, or ""."""
    nearest = _native.nearest(word, list(filter(str.isprintable, candidates))) if word.isprintable() else ""
    return f"did you mean '{nearest}'?" if nearest else ""


def nearest_file(name: str, folders: Iterable[str]) -> str:
    """The end of a message about a missing file: the file that was probably meant, or ""."""
    subfolder, base = os.path.split(name)
    neighbours: list[str] = []
    for folder in folders:
        with contextlib.suppress(OSError, ValueError):
            neighbours += filter(str.isprintable, os.listdir(os.path.join(folder, subfolder)))
    # `page` and `page.html` both lack the end of `page.html.tmpl`.
    nearest = min((each for each in sorted(neighbours) if each.startswith(base + ".")), key=len, default="")
    nearest = nearest or (_native.nearest(base, neighbours) if base.isprintable() else "")
    return f"; did you mean {os.path.join(subfolder, nearest)!r}?" if nearest else ""


def not_found(kind: str, name: str, folders: Sequence[str]) -> TemplateNotFoundError:
    return TemplateNotFoundError(f"no {kind} {name!r} in {listed(folders)}{nearest_file(name, folders)}")
