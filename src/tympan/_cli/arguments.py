"""The command's flags and help."""

import argparse
import contextlib
import os
from collections.abc import Sequence
from typing import Any

import tympan
from tympan import _dialects

_METHODS = ("xml", "xhtml", "html")

_EXAMPLES = """\
examples:
  tympan render page.kid -d site.yaml -o page.html

'tympan COMMAND --help' has each command's flags."""

_RENDER_EXAMPLES = """\
examples:
  tympan render hello.tmpl -D name=world
  tympan render page.kid -d site.yaml -d posts=posts.json --method html -o page.html
  tympan render page.ct -T layout=layout.ct
  echo '{"name": "world"}' | tympan render hello.tmpl -d -"""


def _definition(argument: str) -> tuple[str, str]:
    name, equals, value = argument.partition("=")
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"expected a name, '=' and a value, not {argument!r}")
    return name, value


def _text_definition(argument: str) -> tuple[str, str]:
    # In an ASCII locale, Python leaves the bytes of other characters undecoded.
    with contextlib.suppress(UnicodeError):
        argument = argument.encode(errors="surrogateescape").decode()
    return _definition(argument)


def _data_file(argument: str) -> tuple[str | None, str]:
    name, equals, path = argument.partition("=")
    return (name, path) if equals and name.isidentifier() and not os.path.exists(argument) else (None, argument)


def _method(argument: str) -> str:
    if argument not in _METHODS:
        raise argparse.ArgumentTypeError(f"choose from {', '.join(_METHODS)}; to write a file, use -o {argument}")
    return argument


def _add_list(group: Any, *flags: str, **details: Any) -> None:
    group.add_argument(*flags, action="append", default=[], **details)


def _add_template_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how templates are read")
    group.add_argument(
        "--dialect", choices=list(_dialects.SUFFIXES.values()), help="the language, if the file's suffix does not say"
    )
    _add_list(group, "-I", "--search-path", metavar="DIR", help="a folder of templates, bases and includes")
    group.add_argument(
        "--method",
        "--output",
        dest="output",
        type=_method,
        default="xml",
        metavar="{xml,xhtml,html}",
        help="how Kid, Curtain and STL write markup (default: xml)",
    )
    group.add_argument(
        "--autoescape",
        action=argparse.BooleanOptionalAction,
        help="escape values for HTML in Cheetah and PTL (default: for names like page.html.tmpl)",
    )
    group.add_argument("--python2", action="store_true", help="give code Python 2's run-time meaning")
    group.add_argument(
        "--cheetah-rules", choices=["ct3", "guide"], default="ct3", help="what to follow where they differ"
    )


def _add_render_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("template", metavar="TEMPLATE", help="a file, or - for standard input")
    parser.add_argument(
        "-o", "--out-file", metavar="FILE", help="write here, replacing the file only after a complete render"
    )
    parser.add_argument("--allow-urls", action="store_true", help="let Kid's document() fetch URLs")

    names = parser.add_argument_group("names for the template (each flag can be repeated)")
    _add_list(
        names,
        "-d",
        "--data",
        type=_data_file,
        metavar="[NAME=]FILE",
        help="JSON, YAML or TOML, or - for standard input; NAME= names the whole file's value",
    )
    _add_list(names, "-D", "--define", type=_text_definition, metavar="NAME=VALUE", help="a string; it wins over -d")
    _add_list(
        names,
        "-T",
        "--template",
        dest="templates",
        type=_definition,
        metavar="NAME=FILE",
        help="another template as a value, such as a Curtain macro",
    )


def _check_render_flags(options: argparse.Namespace) -> str | None:
    files = [options.template, *(path for _, path in options.data + options.templates)]
    if files.count("-") > 1:
        return "standard input can be read only once"
    return None


def parse(words: Sequence[str]) -> argparse.Namespace:
    style: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    parser = argparse.ArgumentParser(
        "tympan", description="Render Cheetah, Kid, Curtain, STL and PTL templates.", epilog=_EXAMPLES, **style
    )
    parser.add_argument("--version", action="version", version=f"tympan {tympan.__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND")

    def add_command(name: str, operands: str, summary: str, examples: str) -> argparse.ArgumentParser:
        usage = f"tympan {name} {operands} [options]"
        description = f"{summary[0].upper()}{summary[1:]}."
        return commands.add_parser(name, usage=usage, help=summary, description=description, epilog=examples, **style)

    render = add_command("render", "TEMPLATE", "render a template with data", _RENDER_EXAMPLES)
    _add_render_flags(render)
    _add_template_flags(render)
    commands.add_parser("run", help="run a Python program with Tympan in place of the original engines")
    commands.add_parser("cheetah", help="fill or compile templates, with the flags of the 'cheetah' command")
    commands.add_parser("kid", help="render a template, with the flags of the 'kid' command")

    options = parser.parse_args(words)
    if options.command is None:
        parser.exit(2, parser.format_help())
    if options.command == "render" and (conflict := _check_render_flags(options)):
        render.error(conflict)
    return options
