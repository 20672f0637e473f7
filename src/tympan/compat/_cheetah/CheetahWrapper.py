"""The `cheetah` command. Build scripts call it from Python, and override its steps."""

import argparse
import contextlib
import keyword
import os
import pkgutil
import shutil
import sys
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

from tympan._base.report import describe, report_on
from tympan.compat._cheetah import _command
from tympan.compat._cheetah._build import DEFAULT_NAME
from tympan.compat._cheetah.Compiler import DEFAULT_COMPILER_SETTINGS
from tympan.compat._cheetah.Template import Template
from tympan.compat._cheetah.TemplateCmdLineIface import read_data
from tympan.compat._cheetah.Version import Version
from tympan.compat._finder import install
from tympan.compat._hooks import refuse

_COMMANDS = ("compile", "fill", "help", "options", "test", "version")
_OTHER_STEPS = (
    *("_checkForCollisions", "_compileOrFillBundle", "_compileOrFillStdin"),
    *("_expandSourceFiles", "_fixExts", "_getBundles"),
)


class Error(Exception):
    """What the method `error` raises."""


def _print(content: bytes) -> None:
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
    else:
        sys.stdout.write(content.decode(errors="replace"))


class CheetahWrapper:
    MAKE_BACKUPS = True
    BACKUP_SUFFIX = ".bak"
    _templateClass: Any = None
    _compilerSettings: dict[str, Any] | None = None

    def __init__(self) -> None:
        self.progName = self.command = ""
        self.isCompile = False
        self.parser = _command.parser_of_options()
        self.opts = argparse.Namespace()
        self.pathArgs: list[str] = []
        self.searchList: list[Any] = []
        self._has_failed = False

    def main(self, argv: Sequence[str] | None = None) -> None:
        """Exit with status 1 if any template failed. The others are still written."""
        program, *words = sys.argv if argv is None else argv
        self.progName = os.path.basename(program)
        # Flags may stand before the command too.
        has_flags_first = bool(words) and words[0].startswith("-")
        word = next(iter(self.parser.parse_intermixed_args(words).files if has_flags_first else words), "")
        self.command = next((each for each in _COMMANDS if word and each.startswith(word)), "")
        if not self.command:
            self.parser.error(f"expected one of the commands {', '.join(_COMMANDS)}, not {word!r}")
        words.remove(word)
        self.parseOpts(words)
        getattr(self, self.command)()

    def parseOpts(self, args: Sequence[str]) -> None:
        self.opts = options = self.parser.parse_intermixed_args(args)
        self.pathArgs = options.files
        self.isCompile = self.command.startswith("c")
        if options.oext is None:
            options.oext = ".py" if self.isCompile else ".html"
        if options.print_settings:
            print(*(f"{name} = {value!r}" for name, value in DEFAULT_COMPILER_SETTINGS.items()), sep="\n")
            sys.exit()
        try:
            _command.settings_in(options.compilerSettingsString)
        except ValueError as error:
            self.parser.error(str(error))
        install()
        # Templates import and extend the modules in the working directory, and so may a pickle.
        if os.getcwd() not in sys.path:
            sys.path.insert(0, os.getcwd())
        with self._reporting():
            self.searchList[:0] = read_data(options)
        if self._has_failed:
            sys.exit(1)

    def compile(self) -> None:
        self.isCompile = True
        self._compileOrFill()

    def fill(self) -> None:
        self._compileOrFill()

    def help(self) -> None:
        self.parser.print_help()

    def options(self) -> None:
        self.parser.print_help()

    def test(self) -> None:
        self.parser.error("the command 'test' is not supported: it runs the tests of CT3")

    def version(self) -> None:
        print(Version)

    def chatter(self, format: str, *args: object) -> None:
        if self.opts.verbose and not self.opts.stdout:
            print(format % args if args else format)

    def debug(self, format: str, *args: object) -> None:
        if self.opts.debug:
            self.warn(format, *args)

    def warn(self, format: str, *args: object) -> None:
        print(format % args if args else format, file=sys.stderr)

    def error(self, format: str, *args: object) -> NoReturn:
        raise Error(format % args if args else format)

    def _getTemplateClass(self) -> Any:
        name = self.opts.templateClassName
        return self._templateClass or (pkgutil.resolve_name(name) if name else Template)

    def _getCompilerSettings(self) -> dict[str, Any]:
        return self._compilerSettings or _command.settings_in(self.opts.compilerSettingsString)

    def _compileOrFill(self) -> None:
        refuse(self, _OTHER_STEPS, "Tympan's command has no such step")
        if not self.pathArgs and not self.opts.recurse:
            self.parser.error("name a template, or add -R to take them all")
        self._has_failed = False
        with self._reporting():
            if self.pathArgs == ["-"]:
                _print(self._result(getattr(sys.stdin, "buffer", sys.stdin), DEFAULT_NAME))
            else:
                for target, source in _command.jobs_of(self.opts, self.pathArgs).items():
                    with self._reporting():
                        self._make(source, target)
        if self._has_failed:
            sys.exit(1)

    def _result(self, file: Any, name: str) -> bytes:
        api, encoding = self._getTemplateClass(), self.opts.encoding
        settings = {**(self._getCompilerSettings() or {}), **({"encoding": encoding} if encoding else {})}
        if not self.isCompile:
            template = api.compile(file=file, compilerSettings=settings)(searchList=self.searchList)
            return str(template).encode(encoding or "utf-8")
        if not name.isidentifier() or keyword.iskeyword(name):
            self.error("%s: %r cannot be the name of a Python module", file, name)
        options = {"moduleName": name, "className": name, "commandlineopts": self.opts}
        return bytes(api.compile(file=file, returnAClass=False, compilerSettings=settings, **options))

    def _make(self, source: str, target: str) -> None:
        content = self._result(source, os.path.splitext(os.path.basename(target))[0])
        if self.opts.stdout:
            _print(content)
            return
        remark = ""
        if os.path.exists(target) and self.MAKE_BACKUPS and not self.opts.nobackup:
            remark = f" (backup {shutil.copy2(target, target + self.BACKUP_SUFFIX)})"
        _command.write(target, content, as_package=self.isCompile)
        self.chatter("%s %s -> %s%s", "Compiling" if self.isCompile else "Filling", source, target, remark)

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self.opts.debug:
                raise
            self._has_failed = True
            plain = str(error) if isinstance(error, Error | ValueError | OSError) else describe(error)
            self.warn("%s", report_on(error) or f"tympan cheetah: {plain}")


def main(argv: Sequence[str]) -> int:
    """`tympan cheetah`."""
    CheetahWrapper().main(["cheetah", *argv])
    return 0


def _cheetah() -> None:
    """This and the next are what the scripts `cheetah` and `cheetah-compile` call."""
    CheetahWrapper().main()


def _cheetah_compile() -> None:
    CheetahWrapper().main([sys.argv[0], "compile", *sys.argv[1:]])


if __name__ == "__main__":
    _cheetah()
