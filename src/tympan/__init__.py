"""One fast engine for the template languages Cheetah, Kid, Curtain, STL and PTL.

>>> import tympan
>>> tympan.Environment().from_string("Hello, $name!", "cheetah").render(name="world")
'Hello, world!'
"""

from typing import TYPE_CHECKING

from tympan._api.environment import Environment
from tympan._api.template import Template
from tympan._base import support as _support  # noqa: F401 - native code must never have to import it in mid-render.
from tympan._base.errors import NotFound, TemplateError, TemplateNotFoundError, TemplateSyntaxError
from tympan._base.markup import markup, script_json, trusted_code, trusted_url

__all__ = [
    "Environment",
    "NotFound",
    "Template",
    "TemplateError",
    "TemplateNotFoundError",
    "TemplateSyntaxError",
    "markup",
    "script_json",
    "trusted_code",
    "trusted_url",
]
__version__ = "0.1.0"


if TYPE_CHECKING:
    from tympan import compat as compat
else:

    def __getattr__(name: str) -> object:
        """`tympan.compat` is imported when it is first used, because the engine does not depend on it."""
        if name != "compat":
            raise AttributeError(f"module 'tympan' has no attribute {name!r}")
        return __import__("tympan.compat").compat
