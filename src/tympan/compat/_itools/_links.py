"""Changes the URIs in a stream of events."""

import posixpath
import re
from collections.abc import Callable, Iterable, Iterator
from urllib.parse import urljoin

from tympan.compat._itools._events import START_ELEMENT, Event
from tympan.compat._xml import XHTML

_NOT_RELATIVE = re.compile(r"/|\$\{|[A-Za-z][A-Za-z0-9+.-]*:")
_HAS_HOST = re.compile(r"([A-Za-z][A-Za-z0-9+.-]*:)?//")


def rewrite_uris(stream: Iterable[Event], rewrite: Callable[[str], str], ns_uri: str = XHTML) -> Iterator[Event]:
    """Pass each `href` and `src` through `rewrite`, on the elements of this namespace or of none."""
    for kind, value, line in stream:
        if kind != START_ELEMENT or value[0] not in (ns_uri, None):
            yield kind, value, line
            continue
        uri, tag, attributes = value
        is_movie = tag == "param" and attributes.get((None, "name")) == "movie"
        links = [(None, "value")] if is_movie else [(None, "href"), (None, "src")]
        changed = {name: rewrite(attributes[name]) for name in links if name in attributes}
        yield kind, (uri, tag, attributes | changed), line


def set_prefix(stream: Iterable[Event], prefix: object, ns_uri: str = XHTML) -> Iterator[Event]:
    """Resolve the relative links against `prefix`, which may be relative itself."""
    base = str(prefix)
    return rewrite_uris(stream, lambda link: _resolved(base, link), ns_uri)


def _resolved(base: str, link: str) -> str:
    if _NOT_RELATIVE.match(link):
        return link
    if _HAS_HOST.match(base):
        return urljoin(base, link)
    # `urljoin` would drop the `..` that a relative result starts with.
    path = re.split("[?#]", link)[0]
    joined = posixpath.join(posixpath.dirname(base), path)
    if not joined:
        return link
    is_folder = posixpath.basename(joined) in {"", ".", ".."}
    tidy = posixpath.normpath(joined)
    return (tidy.removesuffix("/") + "/" if is_folder else tidy) + link.removeprefix(path)
