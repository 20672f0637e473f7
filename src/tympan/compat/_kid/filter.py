"""Filters take a stream and its template, and give a stream."""

from typing import Any

from tympan.compat._kid._events import ElementStream
from tympan.compat._kid._template import BaseTemplate

__all__ = ["transform_filter"]


def transform_filter(stream: Any, template: BaseTemplate) -> ElementStream:
    """Apply the template's `py:match`es."""
    return ElementStream(template._tympan_matched(ElementStream.ensure(stream)))
