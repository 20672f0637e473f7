"""YAML, through PyYAML's safe constructor."""

import re
from collections.abc import Iterator
from typing import Any

import yaml
from yaml.composer import Composer
from yaml.constructor import ConstructorError
from yaml.reader import ReaderError

from tympan._cli.data.file import INVISIBLE, DataFile, Record, invisible_in, record_of

_Base: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# Where a writer meant a space, and YAML reads text.
_MISTAKEN_SPACE = re.compile(rf"^(?:-|[\w-]+:)?[{INVISIBLE}]|[\xa0\u200b\ufeff]$")


class _Loader(_Base, Composer):  # type: ignore[misc]
    """libyaml's fast parser under the Python composer, because the C one overflows the stack on deep nesting."""

    check_node = Composer.check_node
    get_node = Composer.get_node

    def __init__(self, file: DataFile) -> None:
        _Base.__init__(self, file.read_text())
        Composer.__init__(self)
        self._file = file

    def compose_scalar_node(self, anchor: Any) -> yaml.ScalarNode:
        node = super().compose_scalar_node(anchor)
        if not node.style and (found := _MISTAKEN_SPACE.search(node.value)):
            self._file.warn(node.start_mark.line + 1, f"{invisible_in(found[0])} is read as text, not as a space")
        return node

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if (key.tag, key.value) in seen:
                    self._file.warn(key.start_mark.line + 1, f"{key.value!r} is given twice, and the later value wins")
                seen.add((key.tag, key.value))
        return node

    def construct_object(self, node: yaml.Node, deep: bool = False) -> object:
        try:
            return super().construct_object(node, deep)
        except (ValueError, LookupError, AttributeError) as error:
            # A date such as 2024-13-01, or a value that does not fit its tag.
            raise ConstructorError(None, None, f"cannot read this value ({error})", node.start_mark) from None


def _documents(file: DataFile) -> list[tuple[yaml.Node, Any]]:
    """The node and the value of each document that is not empty."""
    documents = []
    try:
        loader = _Loader(file)
        while loader.check_node():
            node = loader.get_node()
            assert node is not None
            documents.append((node, loader.construct_document(node)))
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line, column = (mark.line + 1, mark.column + 1) if mark else (1, 1)
        message = ", ".join(filter(None, [error.context, error.problem]))
        raise file.fault(f"invalid YAML: {message}", line, column, suspects="\t") from None
    except ReaderError as error:
        before = file.text.partition(chr(error.character))[0].split("\n")
        message = f"invalid YAML: the character U+{error.character:04X} is not allowed"
        raise file.fault(message, len(before), len(before[-1]) + 1) from None
    return [(node, content) for node, content in documents if content is not None]


def value(file: DataFile) -> object:
    """Several documents make a list."""
    values = [content for _, content in _documents(file)]
    return values if len(values) > 1 else next(iter(values), None)


def records(file: DataFile) -> Iterator[Record]:
    items = _documents(file)
    if len(items) == 1:
        node, content = items[0]
        if not isinstance(content, list):
            raise file.refusal(None, f"--each needs a list of records, and this is a {type(content).__name__}")
        items = list(zip(node.value, content, strict=True))
    return (record_of(node.start_mark.line + 1, item) for node, item in items)
