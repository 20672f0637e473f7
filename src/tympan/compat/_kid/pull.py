"""The old name of `kid.parser`."""

from tympan.compat._kid.parser import *  # noqa: F403
