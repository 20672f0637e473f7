"""The original engines' interfaces, for applications that were written for them."""

from typing import Any

from tympan.compat._finder import install

__all__ = ["install", "load_cheetah_module"]


def load_cheetah_module(namespace: dict[str, Any], /, *, format: int, **stored: Any) -> type:
    """Define the class of a compiled Cheetah template. Only the modules that Tympan writes call this."""
    # `install` alone must not load a dialect.
    from tympan.compat._cheetah import Template, _stored  # noqa: PLC0415

    return _stored.load(namespace, format, stored, Template.Template)
