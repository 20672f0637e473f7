"""Says what is likely to cure an exception that a template raised as it ran."""

import itertools
import re
from collections.abc import Iterable, Mapping
from types import FrameType

from tympan._base import python2
from tympan._base.excerpt import Location
from tympan._base.habits import Habits
from tympan._base.missing import did_you_mean
from tympan._base.spelling import SPELLING_KEY
from tympan._base.tracebacks import DROP_IN_KEY, SOURCE_KEY, shown_name, template_entries

_MOST_CANDIDATES = 2000
_OLD_BUILTINS_LIKE_DATA = {"apply", "cmp", "intern", "long", "reduce"}
_OLD_METHODS = r"has_key|(?:iter|view)(?:keys|values|items)|next|decode"


def _names_in(holder: object) -> Iterable[object]:
    return holder if isinstance(holder, Mapping) else dir(holder)


def _suggestion(name: str, holders: Iterable[object]) -> str:
    names = itertools.islice(itertools.chain.from_iterable(map(_names_in, holders)), _MOST_CANDIDATES)
    return did_you_mean(name, (each for each in names if isinstance(each, str) and not each.startswith("_")))


def _is_old_method(holder: object, name: str) -> bool:
    return bool(re.fullmatch(_OLD_METHODS, name) and python2.find_old_method(holder, name))


def _variables_of(frame: FrameType) -> dict[str, object]:
    return {shown_name(name): value for name, value in frame.f_locals.items()}


class Hints:
    """`frame` is the template's that failed, at `location`."""

    def __init__(self, frame: FrameType, location: Location, contexts: tuple[object, ...]) -> None:
        self._frame = frame
        self._contexts = contexts
        self._habits = Habits(location, frame.f_globals[SOURCE_KEY], frame.f_globals[SPELLING_KEY])

    def _is_given(self, name: str) -> bool:
        return any(isinstance(context, Mapping) and name in context for context in self._contexts)

    def _for_python2(self, name: str, is_old: bool) -> str:
        if not is_old or not self._frame.f_globals[SPELLING_KEY].has_python:
            return ""
        option = "" if DROP_IN_KEY in self._frame.f_globals else ", or use Environment(python2=True) or --python2"
        return f"if this is Python 2's '{name}', rewrite it{option}"

    def _for_lookup(self, error: BaseException, name: str, holders: Iterable[object], is_first: bool) -> str:
        if not is_first:
            old = self._for_python2(name, any(_is_old_method(each, name) for each in holders))
            return old or _suggestion(name, holders) or self._for_builtin()
        *callers, _ = (entry.tb_frame for entry, _ in template_entries(error))
        if any(name in caller.f_locals for caller in callers):
            return f"'{name}' is a local of the caller: pass it as an argument, or set it as a global"
        return (
            self._for_python2(name, name in python2.RUNTIME_NAMES and self._habits.is_called(name))
            or _suggestion(name, [_variables_of(self._frame), *holders])
            or self._habits.for_missing(name)
        )

    def _for_name(self, error: NameError, unbound: str | None) -> str:
        if not (name := unbound or error.name):
            return ""
        frame = self._frame
        if self._is_given(name):
            fix = f": write {mark}{name}" if (mark := frame.f_globals[SPELLING_KEY].mark) and not unbound else ""
            return f"'{name}' is in the context, which a plain Python name cannot reach here{fix}"
        if unbound:
            return f"the template sets '{name}', but not on the way to this place"
        near_builtin = _suggestion(name, [frame.f_globals, frame.f_builtins])
        is_called = self._habits.is_called(name)
        is_old = name in python2.RUNTIME_NAMES and (is_called or name not in _OLD_BUILTINS_LIKE_DATA)
        likely = near_builtin if is_called else self._habits.for_module(name)
        return (
            self._habits.for_code()
            or _suggestion(name, [_variables_of(frame), *self._contexts])
            or self._for_python2(name, is_old)
            or "; ".join(filter(None, [likely, self._habits.for_missing(name)]))
            or near_builtin
        )

    def _for_builtin(self) -> str:
        variables = _variables_of(self._frame)
        for name in self._habits.builtins_as_data():
            builtin = self._frame.f_builtins[name]
            if variables.get(name, self._frame.f_globals.get(name, builtin)) is builtin and not self._is_given(name):
                return f"'{name}' is not in the data, so it means Python's builtin: give it a value"
        return ""

    def for_error(self, error: BaseException, unbound: str | None) -> str:
        """`unbound` is the variable that it read before it had set it, if that is the error."""
        if searched := getattr(error, "_tympan_searched", None):
            return self._for_lookup(error, *searched)
        if isinstance(error, NameError):
            return self._for_name(error, unbound)
        if isinstance(error, AttributeError) and error.name:
            if isinstance(error.obj, Mapping) and error.name in error.obj:
                return f"it is a key: write [{error.name!r}]"
            return (
                self._for_builtin()
                or self._for_python2(error.name, _is_old_method(error.obj, error.name))
                or _suggestion(error.name, [type(error.obj), getattr(error.obj, "__dict__", {})])
            )
        return (self._habits.for_code() or self._for_builtin()) if isinstance(error, TypeError) else ""
