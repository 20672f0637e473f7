"""Data that logs all that a template does to it, and can fail at any step."""

import io
import os
import traceback
from typing import NamedTuple
from unittest import mock

import tympan

OPERATORS = "add sub mul truediv floordiv mod pow and or xor lshift rshift"


class FuseError(Exception):
    pass


class Log(list):
    """The side effects so far. The one numbered `fuse` raises."""

    def __init__(self, fuse=None):
        self.fuse = fuse

    def note(self, what, *values):
        self.append(f"{what}({', '.join(map(describe, values))})")
        if len(self) - 1 == self.fuse:
            raise FuseError(what)
        if len(self) > 2000:
            raise OverflowError("the template does too much")


def describe(value):
    """A name for a value, found without side effects."""
    if type(value) in (tuple, list):
        return f"{type(value).__name__}[{', '.join(map(describe, value))}]"
    if type(value) is slice:
        return describe((value.start, value.stop, value.step))
    if type(value) is Spy:
        return value._name
    return repr(value) if type(value) in (int, float, str, bool, type(None)) else type(value).__name__


class Spy:
    """Supports every operation. Its answers depend on what has happened, so a step too many shows in the output too."""

    def __init__(self, log, name):
        vars(self).update(_log=log, _name=name)

    def _do(self, what, *values):
        self._log.note(what, self, *values)
        return Spy(self._log, f"v{len(self._log)}")

    def __getattr__(self, name):
        result = self._do("getattr", name)
        if name not in ("p", "q"):
            raise AttributeError(name)
        return result

    def __call__(self, *arguments, **keywords):
        return self._do("call", *arguments, *keywords.items())

    def __bool__(self):
        self._do("bool")
        return len(self._log) % 5 < 3

    def __contains__(self, item):
        self._do("contains", item)
        return len(self._log) % 2 == 0

    def __iter__(self):
        self._do("iter")
        items = (self._do("next") for _ in range(2))
        # Kid flattens iterables, so the nesting must end.
        return map(describe, items) if self._name.startswith("v") else items

    def __len__(self):
        self._do("len")
        return 2

    def __hash__(self):
        self._do("hash")
        return 1

    def __str__(self):
        return f"<{self._do('str')._name}>"

    def __repr__(self):
        return f"'{self._do('repr')._name}'"

    def __format__(self, spec):
        return self._do("format", spec)._name


for _name in [
    *["getitem", "setitem", "setattr", "neg", "pos", "invert", "eq", "ne", "lt", "le", "gt", "ge"],
    *[side + operator for operator in OPERATORS.split() for side in ("", "r", "i")],
]:
    setattr(Spy, f"__{_name}__", lambda self, *values, what=_name: self._do(what, *values))


def loud(base, value, log):
    """An instance of a subclass of `base`, which no fast path may take for the real thing."""

    def logged(name):
        def method(self, *arguments):
            log.note(f"{base.__name__}.{name}", *arguments)
            return "<loud>" if name == "__str__" else getattr(base, name)(self, *arguments)

        return method

    names = [name for name in ("__str__", "__iter__", "__getitem__", "__bool__", "upper", "get") if hasattr(base, name)]
    return type("Loud", (base,), {name: logged(name) for name in names})(value)


class Actions:
    """Methods that every dialect can call, STL included."""

    def __init__(self, log, items, table, inner):
        self._log, self._items, self._table, self._inner = log, items, table, inner

    def grow(self):
        self._log.note("grow")
        if len(self._log) < 30:
            self._items.append(Spy(self._log, "new"))
        return len(self._items)

    def shrink(self):
        self._log.note("shrink")
        return self._items.pop(0) if self._items else None

    def clear(self):
        self._items.clear()

    def insert(self):
        self._table[f"k{len(self._table)}"] = 1

    def generate(self):
        try:
            for number in range(2):
                self._log.note("yield")
                yield number
        finally:
            self._log.append("closed")

    def nested(self):
        return self._inner.render(x=Spy(self._log, "inner"), items=self._items)

    def fail(self):
        raise KeyError("fail")

    def stop(self):
        raise StopIteration


def context(log, inner):
    items = [Spy(log, "first"), 7, "a<b"]
    table = {"p": Spy(log, "entry"), "q": "é&\n\n"}
    return {
        **{name: Spy(log, name) for name in "abxy"},
        "items": items,
        "table": table,
        "pairs": [(Spy(log, "key"), 1), [2.5, Spy(log, "value")], Spy(log, "pair")],
        "number": 3,
        "text": "t\"'<€",
        "nothing": None,
        "loud_int": loud(int, 1, log),
        "loud_str": loud(str, "s<", log),
        "loud_list": loud(list, [1, Spy(log, "member")], log),
        "loud_dict": loud(dict, {"p": 1}, log),
        "tuple": lambda items: [type(items).__name__, *items],
        "do": Actions(log, items, table, inner),
    }


class Outcome(NamedTuple):
    output: str | None
    error: str | None
    places: list
    effects: list


def environment(plans, **options):
    with mock.patch.dict(os.environ, TYMPAN_PLANS=str(int(plans))):
        return tympan.Environment(**options)


def written(template, names):
    file = io.StringIO()
    template.render_to(file, names)
    return file.getvalue()


WAYS = {
    "render": lambda template, names: template.render(names),
    "render_to": written,
    "stream": lambda template, names: "".join(template.stream(names)),
    "fragment": lambda template, names: template.fragment(names).__html__(),
}


def places_of(error):
    frames = traceback.walk_tb(error.__traceback__)
    return [(f.f_code.co_filename, line) for f, line in frames if not f.f_code.co_filename.endswith(".py")]


def outcome(template, names, log, way="render"):
    try:
        return Outcome(WAYS[way](template, names), None, [], list(log))
    except Exception as raised:
        # No iterator can raise StopIteration as an error, so Python wraps it when it leaves a stream.
        is_wrapped = way == "stream" and type(raised.__cause__) is StopIteration and not places_of(raised)
        error = raised.__cause__ if is_wrapped else raised
        is_in_generator = any(f.f_code.co_name == "<genexpr>" for f, _ in traceback.walk_tb(error.__traceback__))
        # The traceback of a generator expression keeps its iterator open, which a plan frees at once.
        while log[-1:] == ["closed"] and is_in_generator:
            log.pop()
        return Outcome(None, type(error).__name__, places_of(error), list(log))


def explain(template):
    """Whether the template's body is one plan, and its Python source."""
    entry = template._module.entry
    return (entry.respond if isinstance(entry, type) else entry)._explain()


def item_reader(source, dialect):
    """A function that gives what a template, which writes `<i>` for each of its `items`, shows of each argument."""
    template = tympan.Environment().from_string(source, dialect)

    def render(*items):
        # Each item comes often enough for the plan to adapt to it, and then follows one that it has adapted to.
        text = template.render(items=[item for item in items for _ in range(70)])
        found = text.split("<r><i>")[1].split("</i></r>")[0].split("</i><i>")
        assert found == [name for name in found[::70] for _ in range(70)]
        return found[::70]

    return render
