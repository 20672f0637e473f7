"""`tympan lsp`."""

from argparse import Namespace

from tympan._cli.console import CommandError


def run(_options: Namespace) -> int:
    try:
        from tympan._tools.lsp import server  # noqa: PLC0415 - it needs an extra
    except ImportError as error:
        raise CommandError(f"{error}: pip install 'tympan[lsp]'") from None
    server.serve()
    return 0
