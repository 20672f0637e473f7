"""The flags of `tympan render`."""

import argparse
import contextlib
import os
import re

from tympan._cli.flags.shared import add_list, encoding_name

DATA_FORMATS = ("json", "jsonl", "yaml", "toml", "ini", "env", "csv")
EXAMPLES = """\
examples:
  tympan render hello.tmpl -D name=world
  tympan render page.kid -d site.yaml -d posts=posts.json --method html -o page.html
  tympan render page.ct -T layout=layout.ct --locale-dir locale --locale de
  tympan render letter.tmpl --each people.csv -o 'out/{id}.txt' -j 4
  tympan render site/ -d site.yaml -o public/ --watch
  tympan render app.yaml.tmpl -d base.yaml -d prod.yaml --merge -D app.replicas:=7 --escape json
  echo '{"name": "world"}' | tympan render hello.tmpl -d -"""


def _definition(argument: str) -> tuple[str, str]:
    name, equals, value = argument.partition("=")
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"expected a name, '=' and a value, not {argument!r}")
    return name, value


def decoded(text: str) -> str:
    """In an ASCII locale, Python leaves the bytes of other characters undecoded in arguments and the environment."""
    with contextlib.suppress(UnicodeError):
        return text.encode(errors="surrogateescape").decode()
    return text


def _value_definition(argument: str) -> tuple[list[str], object]:
    """The keys that lead to the value, and the value."""
    name, text = _definition(decoded(argument))
    keys = [key.replace("\\.", ".") for key in re.split(r"(?<!\\)\.", name.removesuffix(":"))]
    if not all(keys):
        raise argparse.ArgumentTypeError(f"expected a name, or names joined by dots, not {name!r}")
    if not name.endswith(":"):
        return keys, text
    import json  # noqa: PLC0415 - slow to import

    try:
        return keys, json.loads(text)
    except (ValueError, RecursionError):
        raise argparse.ArgumentTypeError(
            f"expected JSON after '{name}=', not {text!r}; for text, write '=' without ':'"
        ) from None


def _delimiter(argument: str) -> str:
    delimiter = "\t" if argument in ("tab", "\\t") else argument
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise argparse.ArgumentTypeError(f"expected one character, or 'tab', not {argument!r}")
    return delimiter


def _line_number(argument: str) -> int:
    if not argument.isdecimal() or not 0 < int(argument) < 1 << 32:
        raise argparse.ArgumentTypeError(f"expected a line's number, from 1, not {argument!r}")
    return int(argument)


def _data_file(argument: str) -> tuple[str | None, str]:
    name, equals, path = argument.partition("=")
    return (name, path) if equals and name.isidentifier() and not os.path.exists(argument) else (None, argument)


def _process_count(argument: str) -> int:
    if not argument.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a number of processes, not {argument!r}")
    return int(argument) or os.cpu_count() or 1


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("template", metavar="TEMPLATE", help="a file, a folder of files, or - for standard input")
    parser.add_argument(
        "-o", "--out-file", metavar="PATH", help="write here, replacing a file only after a complete render"
    )
    parser.add_argument(
        "-j", "--jobs", type=_process_count, default=1, metavar="N", help="use N processes, or with 0 one for each core"
    )
    parser.add_argument(
        "--each",
        metavar="RECORDS",
        help="render each row of a table or item of a list; -o is a pattern: 'out/{id}.txt'",
    )
    parser.add_argument("--watch", action="store_true", help="render again whenever a template or data file changes")
    parser.add_argument("--allow-urls", action="store_true", help="let Kid's document() fetch URLs")

    names = parser.add_argument_group("names for the template (-d, -D and -T can be repeated)")
    add_list(
        names,
        "-d",
        "--data",
        type=_data_file,
        metavar="[NAME=]FILE",
        help="JSON, JSON Lines, YAML, TOML, INI, .env, CSV, .xlsx or .ods, or - for standard input; "
        "NAME= names the whole file's value",
    )
    add_list(
        names,
        "-D",
        "--define",
        type=_value_definition,
        metavar="NAME=VALUE",
        help="text, or JSON after ':='; NAME can be nested, as in app.replicas:=7; it wins over -d",
    )
    add_list(
        names,
        "-T",
        "--template",
        dest="templates",
        type=_definition,
        metavar="NAME=FILE",
        help="another template as a value, such as a Curtain macro",
    )
    names.add_argument("--env", action="store_true", help="give the environment's variables as 'env'")
    names.add_argument(
        "--merge", action="store_true", help="merge the nested mappings of later files into earlier ones"
    )

    hints = parser.add_argument_group("what a data file leaves open")
    hints.add_argument(
        "--data-format", choices=DATA_FORMATS, help="of standard input, or where the suffix does not say"
    )
    hints.add_argument("--encoding", type=encoding_name, help="of files that are not Unicode, such as windows-1252")
    hints.add_argument("--delimiter", type=_delimiter, metavar="CHARACTER", help="between the values of CSV, or 'tab'")
    hints.add_argument("--heading-line", type=_line_number, metavar="N", help="the line that names a table's columns")
    hints.add_argument("--sheet", metavar="NAME", help="of a workbook (default: the first with a table)")

    translation = parser.add_argument_group("translation")
    translation.add_argument("--locale-dir", metavar="DIR", help="holds LOCALE/LC_MESSAGES/DOMAIN.mo")
    translation.add_argument("--locale", help="such as de or pt_BR (default: the name 'locale' in the data or record)")
    translation.add_argument("--domain", default="messages", help="of messages that name none (default: messages)")


def conflict_in(options: argparse.Namespace) -> str | None:
    files = [options.template, options.each, *(path for _, path in options.data + options.templates)]
    is_folder = os.path.isdir(options.template)
    conflicts = {
        "standard input can be read only once": files.count("-") > 1,
        "--watch cannot watch standard input": options.watch and "-" in files,
        "--each needs a pattern for the files, such as -o 'out/{id}.html'": options.each and not options.out_file,
        "-j needs --each or a folder": options.jobs > 1 and not (options.each or is_folder),
        "--each needs one template, not a folder": is_folder and options.each,
        "--dialect is for one file; in a folder, suffixes and tympan.toml decide": is_folder and options.dialect,
        "-j needs the templates in files": options.jobs > 1
        and "-" in [options.template, *dict(options.templates).values()],
        "--locale needs --locale-dir": options.locale and not options.locale_dir,
    }
    return next((message for message, arises in conflicts.items() if arises), None)
