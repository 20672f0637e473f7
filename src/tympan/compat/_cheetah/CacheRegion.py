"""Every module that CT3 compiled imports this name, whether or not it uses `#cache`."""

from tympan._dialects.cheetah.state import CacheEntry

CacheRegion = dict[str, CacheEntry]
