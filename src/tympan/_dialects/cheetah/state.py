"""What `#cache` and `#indent` keep for each template instance."""

import time
from collections.abc import Hashable


class CacheEntry:
    def __init__(self) -> None:
        self.text: str | None = None
        self.seconds: float | None = None
        self._stored_at = 0.0

    def store(self, text: str) -> None:
        self.text = text
        self._stored_at = time.monotonic()

    def has_expired(self) -> bool:
        return self.seconds is not None and time.monotonic() - self._stored_at > self.seconds


def cache_regions(template: object) -> dict[Hashable, dict[Hashable, CacheEntry]]:
    regions: dict[Hashable, dict[Hashable, CacheEntry]] = vars(template).setdefault("_tympan_cache", {})
    return regions


def cache_entry(
    template: object,
    site: Hashable,
    *,
    seconds: float | None = None,
    name: str | None = None,
    is_stale: object = False,
    variant: Hashable = None,
) -> CacheEntry:
    """The entry for a region, whose text is None if the region must run."""
    entry = cache_regions(template).setdefault(name or site, {}).setdefault(str(variant), CacheEntry())
    entry.seconds = seconds or None
    if is_stale or entry.has_expired():
        entry.text = None
    return entry


class Indenter:
    def __init__(self) -> None:
        self.level = 0
        self.chars = "    "
        self._is_on = True
        self._saved: list[int] = []

    def on(self) -> None:
        self._is_on = True

    def off(self) -> None:
        self._is_on = False

    def move(self, levels: int) -> None:
        self.level = max(self.level + levels, 0)

    def push(self) -> None:
        self._saved.append(self.level)

    def pop(self) -> None:
        self.level = self._saved.pop() if self._saved else 0

    def indentation(self, written: int) -> str:
        return self.chars * self.level if self._is_on else " " * written


def indenter(template: object) -> Indenter:
    found: Indenter = vars(template).setdefault("_tympan_indenter", Indenter())
    return found
