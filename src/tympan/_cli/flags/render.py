"""The flags of `tympan render`."""

import argparse
import contextlib
import os

from tympan._cli.flags.shared import add_list, add_template_operand, encoding_name

EXAMPLES = """\
examples:
  tympan render hello.tmpl -D name=world
  tympan render page.kid -d site.yaml -d posts=posts.json --method html -o page.html
  tympan render page.ct -T layout=layout.ct --locale-dir locale --locale de
  tympan render letter.tmpl --each people.csv -o 'out/{id}.txt' -j 4
  tympan render page.kid -d site.yaml -o page.html --watch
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


def _process_count(argument: str) -> int:
    if not argument.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a number of processes, not {argument!r}")
    return int(argument) or os.cpu_count() or 1


def add_flags(parser: argparse.ArgumentParser) -> None:
    add_template_operand(parser)
    parser.add_argument(
        "-o", "--out-file", metavar="FILE", help="write here, replacing the file only after a complete render"
    )
    parser.add_argument("--watch", action="store_true", help="render again whenever a template or data file changes")
    parser.add_argument("--allow-urls", action="store_true", help="let Kid's document() fetch URLs")

    names = parser.add_argument_group("names for the template (each flag can be repeated)")
    add_list(
        names,
        "-d",
        "--data",
        type=_data_file,
        metavar="[NAME=]FILE",
        help="JSON, YAML, TOML, CSV or JSON Lines, or - for standard input; NAME= names the whole file's value",
    )
    add_list(names, "-D", "--define", type=_text_definition, metavar="NAME=VALUE", help="a string; it wins over -d")
    add_list(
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


def conflict_in(options: argparse.Namespace) -> str | None:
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
