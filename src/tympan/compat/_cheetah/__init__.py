"""The package `Cheetah`, as an adapter over Tympan. A module here has the name of the original's."""

from tympan.compat._cheetah.Version import (
    MinCompatibleVersion,
    MinCompatibleVersionTuple,
    Version,
    VersionTuple,
    convertVersionStringToTuple,
)

__all__ = [
    "MinCompatibleVersion",
    "MinCompatibleVersionTuple",
    "Version",
    "VersionTuple",
    "convertVersionStringToTuple",
]
