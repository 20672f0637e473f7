"""Templates as pickles.

A pickle holds source text and settings, never compiled code, so every later release can open it.
`load` must go on reading every format.
"""

import contextlib
from typing import Any

from tympan import _dialects
from tympan._analysis.inspection import Inspection
from tympan._base.errors import TemplateError
from tympan._base.options import Options, plans_enabled
from tympan._base.source import Source
from tympan._loading.loader import Loader
from tympan._loading.module import Module

FORMAT = 1


def state_of(module: Module, loader: Loader) -> dict[str, Any]:
    """All but the environment's globals, which may hold the template itself."""
    source = module.source
    options = loader.options
    related = [member.source for member, _ in Inspection.of_loaded(module, loader).family]
    # What its code imported may include files too.
    for loaded in module.sources:
        if all(loaded.name != each.name for each in related):
            with contextlib.suppress(TemplateError):
                related += [member.source for member, _ in Inspection.of(loaded, module.dialect, loader).family]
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
            "cheetah_settings": options.cheetah_settings,
            "keep_indent": options.keep_indent,
            "reads_doctype": options.reads_doctype,
            "auto_reload": options.auto_reload,
        },
    }


def load(version: int, state: dict[str, Any]) -> tuple[Module, Loader]:
    if version != FORMAT:
        raise TemplateError(f"this template was pickled in format {version}, which needs a later release of Tympan")
    loader = Loader(_dialects.named, Options(**state["options"], plans=plans_enabled()), state["search_path"])
    loader.carried.update(state["files"])
    return loader.load_source(Source(state["name"], state["text"], state["folder"]), state["dialect"]), loader
