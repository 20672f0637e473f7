"""The release of CT3 whose behaviour this package has."""

import re

_STAGES = {"a": "alpha", "b": "beta", "rc": "candidate", "post": "post", "dev": "dev", None: "final"}


def convertVersionStringToTuple(s: str) -> tuple[int, int, int, str, int]:
    found = re.fullmatch(r"(\d+)(?:\.(\d+))?(?:\.(\d+))?(?:\.?(a|b|rc|post|dev)(\d+))?", s)
    if found is None:
        raise ValueError(f"{s!r} is not a version")
    major, minor, micro, stage, serial = found.groups()
    return int(major), int(minor or 0), int(micro or 0), _STAGES[stage], int(serial or 0)


Version = "3.4.0"
VersionTuple = convertVersionStringToTuple(Version)
MinCompatibleVersion = "3.0.0a1"
MinCompatibleVersionTuple = convertVersionStringToTuple(MinCompatibleVersion)
