"""Pickles name these here, so this module must stay."""

from tympan._base.markup import Markup, _restore

__all__ = ["Markup", "_restore"]
