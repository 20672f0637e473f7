"""The language, case by case. CT3 confirms which cases it agrees with."""

import pytest
from cheetah_cases import AS_IN_CT3, REJECTED, UNLIKE_CT3, Raises
from cheetah_grammar import context

import tympan

ALL = AS_IN_CT3 | UNLIKE_CT3


def result(render):
    try:
        return render()
    except Exception as error:
        is_rejected = type(error).__name__ in ("ParseError", "ForbiddenDirective")
        return REJECTED if is_rejected else Raises(type(error).__name__)


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(("source", "expected"), ALL.values(), ids=ALL)
def test_result(render, source, expected):
    assert result(lambda: render(source, context())) == expected


@pytest.mark.once
@pytest.mark.parametrize("name", ALL)
def test_ct3_agrees_unless_the_case_says_otherwise(ct3, name):
    source, expected = ALL[name]
    theirs = result(lambda: str(ct3.compile(source)(searchList=[context()])))
    if name in AS_IN_CT3:
        assert theirs == expected
    else:
        assert theirs != expected


def test_the_context_beats_names_that_ct3_keeps_for_itself(render):
    names = ["request", "session", "application", "sleep", "items", "pop", "transaction", "compile"]
    assert render(" ".join(f"${name}" for name in names), dict(zip(names, range(8), strict=True))) == "0 1 2 3 4 5 6 7"


def test_a_placeholder_is_evaluated_once(render):
    class Counter:
        count = 0

        @property
        def next(self):
            self.count += 1
            return self.count

    assert render("$next $next", Counter()) == "1 2"


def test_a_failing_key_falls_back_and_a_failing_property_is_not_found(render):
    class Odd:
        name = "attribute"

        def __getitem__(self, key):
            raise RuntimeError(key)

        @property
        def broken(self):
            return self.absent

    assert render("$o.name", {"o": Odd()}) == "attribute"
    with pytest.raises(LookupError, match="cannot find 'broken'"):
        render("$o.broken", {"o": Odd()})


@pytest.mark.parametrize(
    ("source", "by_ct3", "by_guide"),
    [
        ("$callable($getVar('d.items', 0, False))", "False", "True"),
        ("$len($d.items)", "3", "2"),
        ("$d.k", "v", "v"),
        ("#attr $a = 'attr'\n$a $self.a", "attr attr", "A attr"),
        ("#set global $a = 'global'\n$a", "global", "global"),
        ("foo #set $x = 2\nbar", "foo \nbar", "foo bar"),
        ("foo #set $x = 2 #\nbar", "foo \nbar", "foo \nbar"),
        ("a #raw\nb\n#end raw\nc", "\nb\nc", "a b\nc"),
    ],
)
def test_guide_rules(render, source, by_ct3, by_guide):
    names = {"a": "A", "d": {"items": "key", "k": "v"}}
    assert render(source, names) == by_ct3
    assert render(source, names, cheetah_rules="guide") == by_guide


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<% if c: %>$!x<% else: %>no<% end %>", ["no", "X"]),
        ("<% if c: %>$*x<% else: %>no<% end %>", ["no", "X"]),
        ("#errorCatcher Echo\n<% if c: %>$x<% else: %>no<% end %>", ["no", "X"]),
        ("#if $c\n$!x#else: no\n#end if\n", ["no\n", "X"]),
    ],
)
def test_else_continues_only_what_the_template_opened(render, source, expected):
    assert [render(f"#set c = {c}\n{source}", {"x": "X"}).lstrip() for c in (0, 1)] == expected


@pytest.mark.parametrize("parameters", ["a: int = 3", "self: object, a=3", "self: dict[str, int] = None, a=3"])
def test_parameters_may_have_annotations(render, parameters):
    assert render(f"#def f({parameters}): $a\n$f() $f(4)") == "3 4"


@pytest.mark.parametrize(
    "code",
    [
        "f = lambda a=(y := 1): a",
        "@(y := lambda f: 1)\ndef f(): pass\ny = y(f)",
        "def g():\n  f = lambda a=(z := 1): a\n  return z\ny = g()",
    ],
)
def test_a_definitions_heading_binds_names_around_it(render, code):
    assert render(f"<%\n{code}\n%>$y") == "1"


@pytest.mark.parametrize(
    "source", ["<% global %>", "<% global a, %>", "<% global (a) %>", '#i18n domain+"x": a', "#i18n domain=: a"]
)
def test_incomplete_declarations_are_refused(render, source):
    with pytest.raises(tympan.TemplateSyntaxError):
        render(source)


def test_a_catcher_is_told_the_column_in_a_long_line(render):
    report = "#echo self.errorCatcher().listErrors()[0]['lineCol']"
    assert render(f"#errorCatcher ListErrors\n{'é' * 700}$missing\n{report}").endswith("(2, 701)")


@pytest.mark.parametrize("placeholder", ["$a", "$!a", "$*a"])
@pytest.mark.parametrize("before", ["", "#errorCatcher Echo\n"])
def test_a_translation_may_move_a_placeholder_of_any_form(before, placeholder):
    environment = tympan.Environment(translate=lambda message, *_: message.removeprefix("dear ") + " san")
    assert environment.from_string(f"{before}#i18n: dear {placeholder}", "cheetah").render(a="Aki") == "Aki san"
