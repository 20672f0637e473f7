"""Spells names in a namespace."""


class Namespace:
    """`Namespace(uri).title` is `{uri}title`."""

    def __init__(self, uri: str | None, prefix: str | None = None) -> None:
        self.uri = uri
        self.prefix = prefix

    def clarkname(self, name: str) -> str:
        return f"{{{self.uri}}}{name}" if self.uri else name

    def qname(self, name: str) -> str:
        return f"{self.prefix}:{name}" if self.prefix else name

    __getitem__ = clarkname

    def __getattr__(self, name: str) -> str:
        if name.startswith("__"):
            raise AttributeError(name)
        return self.clarkname(name)

    def __str__(self) -> str:
        return self.uri or ""

    def __repr__(self) -> str:
        return f"Namespace({self.uri!r}, {self.prefix!r})"


xml = Namespace("http://www.w3.org/XML/1998/namespace", "xml")
xhtml = Namespace("http://www.w3.org/1999/xhtml", "html")
atom = Namespace("http://purl.org/atom/ns#", "atom")
rdf = Namespace("http://www.w3.org/1999/02/22-rdf-syntax-ns#", "rdf")
rss = Namespace("http://purl.org/rss/1.0/", "rss")
nons = Namespace(None)
