"""What makes a new Python process use the drop-ins. Its other files run there on their own, outside this package."""

import os

FOLDER = os.path.dirname(__file__)
TRIGGER = os.path.join(FOLDER, "_tympan_trigger.py")


def cover_children(*, compares: bool) -> None:
    """Make the Python processes that this one starts use the drop-ins too, or compare them with CT3."""
    os.environ.pop("TYMPAN_COMPARE", None)
    if compares:
        os.environ["TYMPAN_COMPARE"] = "1"
    others = [each for each in os.environ.get("PYTHONPATH", "").split(os.pathsep) if each != FOLDER]
    os.environ["PYTHONPATH"] = os.pathsep.join([FOLDER, *others] if any(others) else [FOLDER])
