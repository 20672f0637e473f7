"""Where output goes: standard output, a device, or a file that is replaced only when its new text is complete."""

import contextlib
import errno
import os
import re
import signal
import stat
import sys
import threading
from collections.abc import Iterator
from typing import BinaryIO

from tympan._cli.console import CommandError, ReaderGoneError, short_path

_STANDARD_DESCRIPTORS = {"/dev/stdout": 1, "/dev/stderr": 2}


@contextlib.contextmanager
def _writing(name: str) -> Iterator[None]:
    """Tell a failure to write from the errors of the template's own code."""
    try:
        yield
    except BrokenPipeError:
        raise ReaderGoneError(f"the reader of {name} has stopped") from None
    except OSError as error:
        raise CommandError(f"cannot write {short_path(name)}: {error.strerror}") from None


class Destination:
    """Writes text as UTF-8, whatever the locale."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self._file = file
        self._name = name

    def write(self, text: str) -> None:
        try:
            data = text.encode()
        except UnicodeEncodeError as error:
            raise CommandError(
                f"the output holds the lone surrogate U+{ord(text[error.start]):04X}, which UTF-8 cannot encode"
            ) from None
        self.write_bytes(data)

    def write_bytes(self, content: bytes) -> None:
        data = memoryview(content)
        with _writing(self._name):
            while data:
                data = data[self._file.write(data) or 0 :]
            self._file.flush()


def standard_output() -> Destination:
    if sys.stdout is None:
        raise CommandError("cannot write standard output: it is closed")
    return Destination(sys.stdout.buffer, "standard output")


@contextlib.contextmanager
def opened(path: str | None) -> Iterator[Destination]:
    """The destination that `-o` names. A file keeps its old text unless the block ends without an exception."""
    if path is None or path == "-":
        yield standard_output()
        return
    with contextlib.ExitStack() as stack:
        with _writing(path):
            file = stack.enter_context(_open_device(path) or _replacement(path))
        yield Destination(file, path)
        with _writing(path):
            stack.close()


def _open_device(path: str) -> BinaryIO | None:
    # Opening a descriptor by name would lose its position in a file that the shell has redirected it to.
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d{1,9})", path)
    descriptor = int(numbered[1]) if numbered else _STANDARD_DESCRIPTORS.get(path)
    if descriptor is not None:
        return open(descriptor, "wb", buffering=0, closefd=False)
    if path.endswith(os.sep) or (os.path.exists(path) and not os.path.isfile(path)):
        return open(path, "wb", buffering=0)
    return None


@contextlib.contextmanager
def _replacement(path: str) -> Iterator[BinaryIO]:
    path = os.path.realpath(path)
    try:
        old = os.stat(path)
    except FileNotFoundError:
        old = None
    if old and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    draft = os.path.join(os.path.dirname(path), f".tympan-{os.urandom(8).hex()}.tmp")
    mode = 0o600 if old else 0o666
    try:
        with open(draft, "xb", buffering=0, opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
        if old:
            if hasattr(os, "chown"):
                with contextlib.suppress(OSError):
                    os.chown(draft, old.st_uid, old.st_gid)
            os.chmod(draft, stat.S_IMODE(old.st_mode))
        os.replace(draft, path)
    except BaseException:
        with contextlib.suppress(OSError):
            os.unlink(draft)
        raise


class Terminated(SystemExit):
    """SIGTERM has come."""


def _raise_terminated(number: int, _frame: object) -> None:
    raise Terminated(128 + number)


@contextlib.contextmanager
def unwinding_on_sigterm() -> Iterator[None]:
    """Turn SIGTERM into an exception, so that no draft is left behind."""
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, _raise_terminated))
        yield
