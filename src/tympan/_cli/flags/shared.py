"""The flags that several commands take."""

import argparse
import contextlib
import re
from typing import Any

from tympan import _dialects
from tympan._base.options import ESCAPE_MODES, OUTPUT_METHODS

_ESCAPES = {"none": False, "html": True, **{mode: mode for mode in ESCAPE_MODES}}


def _method(argument: str) -> str:
    if argument not in OUTPUT_METHODS:
        raise argparse.ArgumentTypeError(f"choose from {', '.join(OUTPUT_METHODS)}; to write a file, use -o {argument}")
    return argument


def _escape(argument: str) -> object:
    if argument not in _ESCAPES:
        raise argparse.ArgumentTypeError(f"choose from {', '.join(_ESCAPES)}")
    return _ESCAPES[argument]


def _settings(argument: str) -> dict[str, Any]:
    """A value is a Python literal, as for the `cheetah` command, or else plain text up to the next comma."""
    import ast  # noqa: PLC0415 - slow to import

    setting = re.compile(r"""\s*(\w+)\s*=\s*('.*?'|".*?"|\[.*?\]|\(.*?\)|[^,]*?)\s*(?:,\s*|$)""")
    settings, position = {}, 0
    while found := setting.match(argument, position):
        name, value = found.groups()
        settings[name] = {"true": True, "false": False}.get(value, value)
        with contextlib.suppress(SyntaxError, ValueError):
            settings[name] = ast.literal_eval(value)
        position = found.end()
    if position < len(argument):
        raise argparse.ArgumentTypeError(f"expected name=value, as in \"directiveStartToken='%'\", not {argument!r}")
    return settings


def encoding_name(argument: str) -> str:
    try:
        "text".encode(argument)
    except (LookupError, UnicodeError):
        raise argparse.ArgumentTypeError(f"unknown encoding {argument!r}") from None
    return argument


def add_list(group: Any, *flags: str, **details: Any) -> None:
    group.add_argument(*flags, action="append", default=[], **details)


def add_template_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how templates are read (tympan.toml can hold these)")
    group.add_argument(
        "--dialect", choices=list(_dialects.SUFFIXES.values()), help="the language, if the file's suffix does not say"
    )
    add_list(group, "-I", "--search-path", metavar="DIR", help="a folder of templates, bases and includes")
    group.add_argument(
        "--method",
        "--output",
        dest="output",
        type=_method,
        metavar=f"{{{','.join(OUTPUT_METHODS)}}}",
        help="how Kid, Curtain and STL write markup (default: xml)",
    )
    group.add_argument(
        "--autoescape",
        action=argparse.BooleanOptionalAction,
        help="escape values for HTML in Cheetah and PTL (default: for names like page.html.tmpl)",
    )
    group.add_argument(
        "--escape",
        dest="autoescape",
        type=_escape,
        metavar=f"{{{','.join(_ESCAPES)}}}",
        help="write each value as one value of this format; json suits YAML too, and context is HTML with its scripts",
    )
    group.add_argument(
        "--keep-indent",
        action=argparse.BooleanOptionalAction,
        help="give every line of a value or an include the indentation of the line where it stands",
    )
    group.add_argument("--python2", action="store_true", default=None, help="give code Python 2's run-time meaning")
    group.add_argument("--cheetah-rules", choices=["ct3", "guide"], help="what to follow where they differ")
    group.add_argument("--settings", type=_settings, metavar="NAME=VALUE,...", help="Cheetah's compiler settings")


def add_profile_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("profiling")
    group.add_argument("--profile", action="store_true", help="end with the costliest template lines")
    group.add_argument("--profile-file", metavar="FILE", help="also write folded stacks, for a flame-graph viewer")


def profiling(options: argparse.Namespace) -> contextlib.AbstractContextManager[None]:
    """What those flags ask for."""
    if not getattr(options, "profile", False) and not getattr(options, "profile_file", None):
        return contextlib.nullcontext()
    from tympan._cli import profile  # noqa: PLC0415 - most runs need none

    return profile.profiling(options)


def add_template_operand(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("template", metavar="TEMPLATE", help="a file, or - for standard input")
