"""Writes the tables of entities.cpp, from Python's own lists of HTML's named characters. The build runs it."""

import html.entities
import pathlib
import sys


def table(name: str, entities: dict[str, str]) -> str:
    rows = (f'{{"{key}", {{{", ".join(str(ord(c)) for c in text)}}}}},\n' for key, text in sorted(entities.items()))
    return f"constexpr std::array<Entity, {len(entities)}> {name}{{{{\n{''.join(rows)}}}}};\n"


html4 = {f"{name};": chr(code) for name, code in html.entities.name2codepoint.items()}
tables = table("html4_entities", html4) + table("html5_entities", html.entities.html5)
target = pathlib.Path(sys.argv[1])
# A build for another Python then does not compile the core again.
if not target.exists() or target.read_text() != tables:
    target.write_text(tables)
