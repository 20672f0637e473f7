"""Pickles name this function here, so this module must stay."""

from tympan._api.template import restore

__all__ = ["restore"]
