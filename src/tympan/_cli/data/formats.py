"""Tells a data file's format: by its suffix, by --data-format, or else by its first lines."""

import os
import re

from tympan._cli.data.file import INVISIBLE, DataFile
from tympan._cli.flags.render import DATA_FORMATS

# fmt: off
_SUFFIXES = {
    ".csv": "csv", ".tsv": "csv", ".env": "env", ".ini": "ini", ".json": "json", ".jsonl": "jsonl", ".ndjson": "jsonl",
    ".toml": "toml", ".yaml": "yaml", ".yml": "yaml",
}
# fmt: on
_SAMPLE_LINES = 20
_TOML_KEY = r"""(?:[\w.\- \t]|"[^"]*"|'[^']*')+"""
_SECTION = rf"\[\[?{_TOML_KEY}\]\]?\s*(?:#|$)"
_YAML_START = r"""(?:---|\.\.\.|[-?:])(?:\s|$)|%YAML|[|>][-+\d]*$|[&!]\S"""
_YAML_KEY = rf"""(?:"[^"]*"|'[^']*'|[^{{0}}]+?) *:(?:[\s{INVISIBLE}]|$)"""


def _is_yaml(lines: list[str]) -> bool:
    """Whether the outermost lines are keys and items. Most is enough, so that a slip is not read as a table."""
    if re.match(_YAML_START, lines[0].lstrip()) or (len(lines) == 1 and not re.search(r"[,;|]\S|\t", lines[0])):
        return True
    depth = len(lines[0]) - len(lines[0].lstrip())
    outermost = [line[depth:] for line in lines if line[depth : depth + 1].strip()]
    if all(re.match(f"- |[]}}]|{_YAML_KEY.format(chr(0))}", line) for line in outermost):
        return True
    # The last row of a table is no key, even if the titles above it look like some.
    keys = [bool(re.match(f"- |{_YAML_KEY.format(',;|')}", line)) for line in outermost]
    return keys[0] and ((sum(keys) > 1 and keys[-1]) or not re.search("[,;|\t]", outermost[-1]))


def _by_text(lines: list[str], *, for_records: bool) -> str:
    """The first statement decides, so that a slip in one format is never read as good text in another."""
    first = lines[0].strip() if lines else ""
    if for_records:
        if re.match(r"\{|\[\s*(?:[{\]]|$)", first):
            return "json"
        return "yaml" if re.match(r"---(?:\s|$)|-(?: |$)|%YAML", first) else "csv"
    if re.match(r'"?sep=.\W*$', first, re.IGNORECASE):
        return "csv"
    if not lines or re.match(rf"(?!- ){_TOML_KEY}=", first) or (re.match(_SECTION, first) and len(lines) > 1):
        return "toml"
    if first.startswith(("{", "[")):
        return "json"
    return "yaml" if _is_yaml(lines) else "csv"


def _is_toml(file: DataFile) -> bool:
    import tomllib  # noqa: PLC0415 - slow to import

    try:
        tomllib.loads(file.start(None))
    except (ValueError, RecursionError):
        return False
    return True


def _guess(file: DataFile, name: str, *, for_records: bool) -> str:
    # JSON Lines can come slowly through a pipe, so its first line must do.
    start = file.start(1 if file.head(1).startswith(b"{") else _SAMPLE_LINES)
    lines = re.findall(r"^[ \t]*[^#\s].*", start, re.MULTILINE)[:_SAMPLE_LINES]
    guess = _by_text(lines, for_records=for_records)
    if name.endswith((".cfg", ".conf")) and re.search(r"^\[.*\]\s*$", start, re.MULTILINE) and not _is_toml(file):
        return "ini"
    if guess == "toml" and lines and re.match(r"(?:export +)?[A-Z_][A-Z\d_]*=", lines[0]) and not _is_toml(file):
        return "env"
    return guess


def format_of(file: DataFile, *, for_records: bool) -> str:
    name = os.path.basename(file.name).lower()
    head = file.head(1)
    if head.startswith(b"PK\x03\x04"):
        return "ods" if b"vnd.oasis.opendocument" in head[:100] or name.endswith(".ods") else "xlsx"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise file.refusal(None, "this is an old .xls workbook, or one with a password; save it as .xlsx or as CSV")
    found = _SUFFIXES.get(name[name.rfind(".") :]) or file.hints.data_format
    if found == "jsonl" and re.match(r"\s*\[\s*(\{|$)", file.start(1)):
        return "json"
    if found or name.startswith(".env"):
        return found or "env"
    guess = _guess(file, name, for_records=for_records)
    file.format_advice = f"if this is not {guess.upper()}, name its format with --data-format {'|'.join(DATA_FORMATS)}"
    return guess
