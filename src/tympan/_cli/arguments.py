"""The command's flags and help."""

import argparse
import contextlib
import os
import re
from collections.abc import Sequence
from typing import Any

import tympan
from tympan import _dialects
from tympan._base.options import OUTPUT_METHODS

_EXAMPLES = """\
examples:
  tympan render page.kid -d site.yaml -o page.html
  tympan render letter.tmpl --each people.csv -o 'out/{id}.txt'
  tympan check templates/
  tympan vars page.kid

'tympan COMMAND --help' has each command's flags."""

_RENDER_EXAMPLES = """\
examples:
  tympan render hello.tmpl -D name=world
  tympan render page.kid -d site.yaml -d posts=posts.json --method html -o page.html
  tympan render page.ct -T layout=layout.ct --locale-dir locale --locale de
  tympan render letter.tmpl --each people.csv -o 'out/{id}.txt' -j 4
  tympan render page.kid -d site.yaml -o page.html --watch
  echo '{"name": "world"}' | tympan render hello.tmpl -d -"""

_CHECK_EXAMPLES = """\
examples:
  tympan check templates/
  tympan check --strict --format json page.kid letter.tmpl
  tympan check --dialect stl ui/*.xml.en"""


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
    if argument not in OUTPUT_METHODS:
        raise argparse.ArgumentTypeError(f"choose from {', '.join(OUTPUT_METHODS)}; to write a file, use -o {argument}")
    return argument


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


def _process_count(argument: str) -> int:
    if not argument.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a number of processes, not {argument!r}")
    return int(argument) or os.cpu_count() or 1


def _add_list(group: Any, *flags: str, **details: Any) -> None:
    group.add_argument(*flags, action="append", default=[], **details)


def _add_template_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how templates are read (tympan.toml can hold these)")
    group.add_argument(
        "--dialect", choices=list(_dialects.SUFFIXES.values()), help="the language, if the file's suffix does not say"
    )
    _add_list(group, "-I", "--search-path", metavar="DIR", help="a folder of templates, bases and includes")
    group.add_argument(
        "--method",
        "--output",
        dest="output",
        type=_method,
        metavar="{xml,xhtml,html}",
        help="how Kid, Curtain and STL write markup (default: xml)",
    )
    group.add_argument(
        "--autoescape",
        action=argparse.BooleanOptionalAction,
        help="escape values for HTML in Cheetah and PTL (default: for names like page.html.tmpl)",
    )
    group.add_argument("--python2", action="store_true", default=None, help="give code Python 2's run-time meaning")
    group.add_argument("--cheetah-rules", choices=["ct3", "guide"], help="what to follow where they differ")
    group.add_argument("--settings", type=_settings, metavar="NAME=VALUE,...", help="Cheetah's compiler settings")


def _add_template_operand(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("template", metavar="TEMPLATE", help="a file, or - for standard input")


def _add_check_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a template, or a folder to search for templates")
    parser.add_argument("--format", choices=["text", "json"], default="text", help="how findings are written")
    parser.add_argument("--strict", action="store_true", help="exit with 1 after a warning too")


def _add_render_flags(parser: argparse.ArgumentParser) -> None:
    _add_template_operand(parser)
    parser.add_argument(
        "-o", "--out-file", metavar="FILE", help="write here, replacing the file only after a complete render"
    )
    parser.add_argument("--watch", action="store_true", help="render again whenever a template or data file changes")
    parser.add_argument("--allow-urls", action="store_true", help="let Kid's document() fetch URLs")

    names = parser.add_argument_group("names for the template (each flag can be repeated)")
    _add_list(
        names,
        "-d",
        "--data",
        type=_data_file,
        metavar="[NAME=]FILE",
        help="JSON, YAML, TOML, CSV or JSON Lines, or - for standard input; NAME= names the whole file's value",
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

    many = parser.add_argument_group("one file for each record")
    many.add_argument(
        "--each", metavar="RECORDS", help="a CSV or JSON Lines file; -o is then a pattern: 'out/{id}.txt'"
    )
    many.add_argument(
        "-j", "--jobs", type=_process_count, default=1, metavar="N", help="use N processes, or with 0 one for each core"
    )
    many.add_argument("--encoding", type=encoding_name, help="of records that are not Unicode, such as windows-1252")

    translation = parser.add_argument_group("translation")
    translation.add_argument("--locale-dir", metavar="DIR", help="holds LOCALE/LC_MESSAGES/DOMAIN.mo")
    translation.add_argument("--locale", help="such as de or pt_BR (default: the name 'locale' in the data or record)")
    translation.add_argument("--domain", default="messages", help="of messages that name none (default: messages)")


def _check_render_flags(options: argparse.Namespace) -> str | None:
    files = [options.template, options.each, *(path for _, path in options.data + options.templates)]
    conflicts = {
        "standard input can be read only once": files.count("-") > 1,
        "--watch cannot watch standard input": options.watch and "-" in files,
        "--each needs a pattern for the files, such as -o 'out/{id}.html'": options.each and not options.out_file,
        "-j needs --each": options.jobs > 1 and not options.each,
        "-j needs the templates in files": options.jobs > 1
        and "-" in [options.template, *dict(options.templates).values()],
        "--locale needs --locale-dir": options.locale and not options.locale_dir,
    }
    return next((message for message, arises in conflicts.items() if arises), None)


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
    check = add_command("check", "PATH...", "find faults in templates without running their code", _CHECK_EXAMPLES)
    _add_check_flags(check)
    names = add_command("vars", "TEMPLATE", "list the names that a template needs", "example:\n  tympan vars page.kid")
    _add_template_operand(names)
    explain = add_command(
        "explain", "TEMPLATE", "show what a template compiles to", "example:\n  tympan explain page.kid --method html"
    )
    _add_template_operand(explain)
    for command in (render, check, names, explain):
        _add_template_flags(command)
    commands.add_parser("run", help="run a Python program with Tympan in place of the original engines")
    commands.add_parser("switch", help="put Tympan in their place for every program of this environment")
    commands.add_parser("cheetah", help="fill or compile templates, with the flags of the 'cheetah' command")
    commands.add_parser("kid", help="render a template, with the flags of the 'kid' command")

    options = parser.parse_args(words)
    if options.command is None:
        parser.exit(2, parser.format_help())
    if options.command == "render" and (conflict := _check_render_flags(options)):
        render.error(conflict)
    return options
