"""The output filters. An application's own derive from `Filter`."""

from tympan._dialects.cheetah.filters import (
    CodeHighlighter,
    EncodeUnicode,
    Filter,
    Markdown,
    MaxLen,
    RawOrEncodedUnicode,
    Shell,
    Strip,
    StripSqueeze,
    WebSafe,
    webSafeEntities,
)

__all__ = [
    "CodeHighlighter",
    "EncodeUnicode",
    "Filter",
    "Markdown",
    "MaxLen",
    "RawOrEncodedUnicode",
    "Shell",
    "Strip",
    "StripSqueeze",
    "WebSafe",
    "webSafeEntities",
]
