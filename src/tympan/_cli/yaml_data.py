"""YAML, through PyYAML's safe constructor."""

from typing import Any

import yaml
from yaml.composer import Composer
from yaml.constructor import ConstructorError
from yaml.reader import ReaderError

from tympan._base.source import Source
from tympan._cli.inputs import fault

_Base: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_Base, Composer):  # type: ignore[misc]
    """libyaml's fast parser under the Python composer, because the C one overflows the stack on deep nesting."""

    get_single_node = Composer.get_single_node

    def __init__(self, text: str) -> None:
        _Base.__init__(self, text)
        Composer.__init__(self)

    def construct_object(self, node: yaml.Node, deep: bool = False) -> object:
        try:
            return super().construct_object(node, deep)
        except (ValueError, LookupError, AttributeError) as error:
            # A date such as 2024-13-01, or a value that does not fit its tag.
            raise ConstructorError(None, None, f"cannot read this value ({error})", node.start_mark) from None


def parse(source: Source) -> object:
    try:
        return _Loader(source.text).get_single_data()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line, column = (mark.line + 1, mark.column + 1) if mark else (1, 1)
        message = ", ".join(filter(None, [error.context, error.problem]))
        raise fault(source, f"invalid YAML: {message}", line, column) from None
    except ReaderError as error:
        before = source.text.partition(chr(error.character))[0].split("\n")
        message = f"invalid YAML: the character U+{error.character:04X} is not allowed"
        raise fault(source, message, len(before), len(before[-1]) + 1) from None
