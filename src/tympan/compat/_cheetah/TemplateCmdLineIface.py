"""The command line of a compiled module that is run as a script."""

import argparse
import json
import os
import pickle
import sys
from collections.abc import Sequence
from typing import Any


def add_data_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--env", action="store_true", help="put the environment in the search list")
    parser.add_argument("--pickle", metavar="FILE", help="put this pickle in the search list; - is standard input")
    parser.add_argument("--json", metavar="FILE", help="put this JSON in the search list; - is standard input")


def read_data(options: argparse.Namespace) -> list[Any]:
    """The search list that the options ask for."""
    holders: list[Any] = []
    for path, kind in [(options.json, json), (options.pickle, pickle)]:
        if path is None:
            continue
        with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
            try:
                holders.append(kind.loads(file.read()))
            except (ValueError, EOFError, pickle.UnpicklingError) as error:
                raise ValueError(f"cannot read {path}: {error}") from None
    return [*holders, os.environ] if options.env else holders


class CmdLineIface:
    def __init__(
        self, templateObj: Any, scriptName: str | None = None, cmdLineArgs: Sequence[str] | None = None
    ) -> None:
        self._template = templateObj
        self._name = scriptName
        self._arguments = cmdLineArgs

    def run(self) -> None:
        parser = argparse.ArgumentParser(self._name, description="Print this template's output.")
        add_data_options(parser)
        self._template.searchList()[:0] = read_data(parser.parse_args(self._arguments))
        print(self._template)
