"""Templates as pickles.

A pickle holds source text and settings, never compiled code, so every later release can open it.
`restore` must keep its name and place, and go on reading every format.
"""

from typing import Any

from tympan._errors import TemplateError
from tympan._inspection import Inspection
from tympan._loader import Loader
from tympan._module import Module
from tympan._options import Options, plans_enabled
from tympan._source import Source
from tympan._template import Template

FORMAT = 1


def state_of(module: Module) -> dict[str, Any]:
    """All but the environment's globals, which may hold the template itself."""
    loader, source = module.loader, module.source
    options = loader.options
    related = [member.source for member, _ in Inspection(module.program, source, module.dialect, loader).family]
    return {
        "dialect": module.dialect,
        "name": source.name,
        "text": source.text,
        "folder": source.folder,
        "files": {each.name: each.text for each in [*related, *module.sources] if each.folder is not None},
        "search_path": list(loader.search_path),
        "options": {
            "output": options.output,
            "autoescape": options.autoescape,
            "python2": options.python2,
            "follows_guide": options.follows_guide,
            "translate": options.translate,
            "allow_urls": options.allow_urls,
        },
    }


def restore(version: int, state: dict[str, Any]) -> Template:
    if version != FORMAT:
        raise TemplateError(f"this template was pickled in format {version}, which needs a later release of Tympan")
    loader = Loader(Options(**state["options"], plans=plans_enabled()), state["search_path"])
    loader.carried.update(state["files"])
    return Template._of(loader.load_source(Source(state["name"], state["text"], state["folder"]), state["dialect"]))
