"""`tympan run` puts this folder on PYTHONPATH, so that each Python that the program starts runs this first."""

import os
import sys

# The child may be any Python, even one that cannot parse the trigger.
if sys.version_info >= (3, 11) and "TYMPAN_COMPARE" not in os.environ:
    __import__("_tympan_trigger")
elif sys.version_info >= (3, 11):  # noqa: UP036
    try:  # noqa: SIM105 - `contextlib` is slow to import
        __import__("tympan.compat._compare").compat._compare.start(is_child=True)
    except ImportError:
        pass  # This is another environment's Python.

# Give way to the module of this name that the installation has, if any.
sys.path[:] = [each for each in sys.path if each != os.path.dirname(__file__)]
_this = sys.modules.pop(__name__)
try:
    __import__(__name__)
except ImportError as error:
    if getattr(error, "name", __name__) != __name__:
        raise
finally:
    sys.modules.setdefault(__name__, _this)
