"""The commands and their help."""

import argparse
import os
from collections.abc import Sequence
from typing import Any

import tympan
from tympan._cli.flags import check as check_flags
from tympan._cli.flags import render as render_flags
from tympan._cli.flags.shared import add_profile_flags, add_template_flags, add_template_operand

_EXAMPLES = """\
examples:
  tympan render page.kid -d site.yaml -o page.html
  tympan render letter.tmpl --each people.csv -o 'out/{id}.txt'
  tympan check templates/
  tympan vars page.kid

'tympan COMMAND --help' has each command's flags."""


def _formatter(prog: str, **options: Any) -> argparse.HelpFormatter:
    """argparse makes one for each flag, and would import `shutil` and its compressors just to learn the width."""
    columns = os.environ.get("COLUMNS", "")
    width = int(columns) if columns.isdecimal() else os.get_terminal_size(1).columns if os.isatty(1) else 0
    return argparse.RawDescriptionHelpFormatter(prog, width=(width or 80) - 2, **options)


_STYLE: dict[str, Any] = {"formatter_class": _formatter, "allow_abbrev": False}


def _add_command(commands: Any, name: str, operands: str, summary: str, examples: str) -> Any:
    usage = f"tympan {name} {operands} [options]"
    description = f"{summary[0].upper()}{summary[1:]}."
    return commands.add_parser(name, usage=usage, help=summary, description=description, epilog=examples, **_STYLE)


def _add_other_commands(commands: Any) -> None:
    check = _add_command(
        commands, "check", "PATH...", "find faults in templates without running their code", check_flags.EXAMPLES
    )
    check_flags.add_flags(check)
    names = _add_command(
        commands, "vars", "TEMPLATE", "list the names that a template needs", "example:\n  tympan vars page.kid"
    )
    add_template_operand(names)
    explain = _add_command(
        commands,
        "explain",
        "TEMPLATE",
        "show what a template compiles to",
        "example:\n  tympan explain page.kid --method html",
    )
    add_template_operand(explain)
    for command in (check, names, explain):
        add_template_flags(command)
    lsp = _add_command(
        commands, "lsp", "", "serve an editor, as a language server", "An editor starts this command itself."
    )
    lsp.add_argument("--stdio", action="store_true", help="use standard input and output, as it always does")
    commands.add_parser("run", help="run a Python program with Tympan in place of the original engines")
    commands.add_parser("switch", help="put Tympan in their place for every program of this environment")
    commands.add_parser("cheetah", help="fill or compile templates, with the flags of the 'cheetah' command")
    commands.add_parser("kid", help="render a template, with the flags of the 'kid' command")


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "tympan", description="Render Cheetah, Kid, Curtain, STL and PTL templates.", epilog=_EXAMPLES, **_STYLE
    )
    parser.add_argument("--version", action="version", version=f"tympan {tympan.__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", prog="tympan")

    render = _add_command(commands, "render", "TEMPLATE", "render a template with data", render_flags.EXAMPLES)
    render_flags.add_flags(render)
    add_profile_flags(render)
    add_template_flags(render)
    # Building them takes longer than most renders.
    if list(words[:1]) != ["render"]:
        _add_other_commands(commands)

    options = parser.parse_args(words)
    if options.command is None:
        parser.exit(2, parser.format_help())
    if options.command == "render" and (conflict := render_flags.conflict_in(options)):
        render.error(conflict)
    return options
