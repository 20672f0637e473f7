"""`.env` files, through python-dotenv's parser. `dotenv_values` would skip a faulty line."""

import io
import os
import re

from dotenv.parser import parse_stream
from dotenv.variables import Variable, parse_variables

from tympan._cli.data.file import DataFile, invisible_in


def value(file: DataFile) -> dict[str, str]:
    names: dict[str, str] = {}
    for name, text, (statement, first_line), is_faulty in parse_stream(io.StringIO(file.read_text(may_be_ansi=True))):
        line = first_line + statement[: -len(statement.lstrip())].count("\n")
        if is_faulty or (name and invisible_in(name)):
            raise file.fault("invalid .env file: expected NAME=value, with any quotes closed", line, 1)
        if name is None:
            continue
        known = os.environ | names
        if text is not None and statement.partition("=")[2].lstrip().startswith("'"):
            names[name] = text
            continue
        # A shell and Docker Compose read these otherwise.
        if "\\$" in (text or ""):
            file.warn(line, f"'\\' does not escape the '$' in {name}; put the value in single quotes")
        elif bare := next((each for each in re.findall(r"\$(\w+)", text or "") if each in known), None):
            file.warn(line, f"${bare} in {name} is kept as text; write ${{{bare}}}, or put the value in single quotes")
        # As for Docker, a name alone takes the environment's value.
        parts = [Variable(name, None)] if text is None else list(parse_variables(text))
        for part in parts:
            if isinstance(part, Variable) and part.default is None and part.name not in known:
                file.warn(line, f"{part.name} is not set, so it is empty")
        names[name] = "".join(part.resolve(known) for part in parts)
    return names
