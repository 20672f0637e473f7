"""What a template's method takes as `trans`."""

from tympan._dialects.cheetah.transaction import DummyResponse, DummyTransaction

__all__ = ["DummyResponse", "DummyTransaction"]
