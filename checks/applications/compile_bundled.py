"""Compiles each Cheetah template that WeeWX and Cobbler ship."""

import json
import sys
import time
from pathlib import Path

from Cheetah.Template import Template

packages = Path(sys.argv[1])
patterns = [
    *["weewx_data/**/*.tmpl", "weewx_data/**/*.inc", "etc/cobbler/**/*.template", "etc/cobbler/cheetah_macros"],
    *[f"var/lib/cobbler/{folder}/**/*" for folder in ("templates", "snippets", "scripts")],
]
sources = {path: path.read_text() for pattern in patterns for path in packages.glob(pattern) if path.is_file()}
sources = {path: text for path, text in sources.items() if text and not text.startswith("#template=jinja2")}


def compile_all(chosen):
    failed = {}
    started = time.perf_counter()
    for path, text in chosen.items():
        try:
            Template.compile(text, useCache=False)
        except Exception as error:
            failed[str(path)] = str(error)
    return time.perf_counter() - started, failed


# The modules that templates import are loaded before the clock starts.
compile_all({path: text for path, text in sources.items() if "import " in text})
seconds, failed = compile_all(sources)
engine = sys.modules["Cheetah.Template"].__name__
print(json.dumps({"engine": engine, "count": len(sources), "seconds": seconds, "failed": failed}))
