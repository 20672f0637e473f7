"""One fast engine for the template languages Cheetah, Kid, Curtain, STL and PTL.

>>> import tympan
>>> tympan.Environment().from_string("Hello, $name!", "cheetah").render(name="world")
'Hello, world!'
"""

from tympan import _support as _support  # Native code must never have to import it in mid-render.
from tympan._environment import Environment
from tympan._errors import TemplateError, TemplateNotFoundError, TemplateSyntaxError
from tympan._markup import markup, script_json
from tympan._template import Template

__all__ = [
    "Environment",
    "Template",
    "TemplateError",
    "TemplateNotFoundError",
    "TemplateSyntaxError",
    "markup",
    "script_json",
]
__version__ = "0.1.0"


def __getattr__(name: str) -> object:
    """`tympan.compat` is imported when it is first used, because the engine does not depend on it."""
    if name != "compat":
        raise AttributeError(f"module 'tympan' has no attribute {name!r}")
    return __import__("tympan.compat").compat
