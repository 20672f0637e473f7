"""INI files, through `configparser`. Keys keep their case, and may stand before the first section."""

import configparser
import re
from typing import Any

from tympan._cli.data.file import DataFile, invisible_in

_TOP = "\0"


def _bare(file: DataFile, name: str, text: str) -> str:
    """A value without its quotes and its comment, as Windows, Git and PHP read it."""
    if quoted := re.fullmatch(r"""("[^"]*"|'[^']*')(?:[ \t]*[;#].*)?""", text):
        return quoted[1][1:-1]
    if swallowed := re.match(r".+\n([\w.-]+) *=(?!=)", text):
        file.warn(None, f"{swallowed[1]!r} is indented, so its line is read as part of the value of {name}")
    if comment := re.search(r"(?:(?:^|[ \t])[;#][ \t]|[ \t];).*\Z", text):
        file.warn(None, f"{comment[0].strip()!r} after {name} is read as a comment; quote the value to keep it", "note")
        return text[: comment.start()].rstrip()
    return text


def value(file: DataFile) -> dict[str, Any]:
    text = file.read_text(may_be_ansi=True)
    parser = configparser.ConfigParser(interpolation=None)
    parser.optionxform = str  # type: ignore[assignment,method-assign]
    # In MySQL's files, a name alone turns an option on. Elsewhere it is a slip.
    if re.search(r"(?m)^\[(?:mysql|mariadb)", text):
        text = re.sub(r"(?m)^([\w-]+)[ \t]*$", r"\1 = true", text)
    # The added heading moves each line down by one.
    try:
        parser.read_string(f"[{_TOP}]\n{text}")
    except configparser.ParsingError as error:
        raise file.fault("invalid INI: expected [section] or name = value", error.errors[0][0] - 1, 1) from None
    except (configparser.DuplicateOptionError, configparser.DuplicateSectionError) as error:
        name = getattr(error, "option", error.section)
        raise file.fault(f"invalid INI: {name!r} is given twice", (error.lineno or 2) - 1, 1) from None
    for number, line in enumerate(text.split("\n"), 1):
        found = re.match(r"\s*+([^#;\[][^=:]*)[=:]", line)
        if found and (invisible := invisible_in(found[1].strip())):
            file.warn(number, f"the name {found[1].strip()!r} holds {invisible}")
    sections = {
        heading: {name: _bare(file, name, text) for name, text in section.items()}
        for heading, section in parser.items()
        if section or heading != "DEFAULT"
    }
    return {**sections.pop(_TOP), **sections}
