"""The checker lists every error of a file, and none that only follows from another."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from namespaces import PY, STL, C

import tympan
from tympan._analysis.faults import errors_in
from tympan._analysis.inspection import Inspection
from tympan._base.source import Source
from tympan._tools.project import FileOptions

pytestmark = [pytest.mark.once, pytest.mark.filterwarnings("ignore::SyntaxWarning")]


def errors(dialect, text):
    return errors_in(Inspection.of(Source("t", text), dialect, FileOptions().loader()))


# Each faulty line ends in a `!`, which the test removes.
CASES = [
    ("cheetah", "${1 +}!\nfine $x\n#set $y =!\n${f(a=1, 2)}!\n#break!\n#set 1 = 2!"),
    ("cheetah", "#if $a && $b!\nx\n#elif $c ?!\n#else\n${(}!\n#end if\n#end if!"),
    ("cheetah", "#for $x!\n#break\n#end for\n#def 1!\n#return\n#end def\n#call!\n#arg a\n#end call"),
    ("cheetah", "#for $x in $y\n#break\n#else\n#break!\n#end for\n<% with a as b,: %>!\n<% end %>\n#set $q = 1 1!"),
    ("cheetah", "#if $a ?: one line!\n#while!\n#end while"),
    ("cheetah", "#for $x in $y\n#if $x\n#end for!\n#def f(a,,b)!\n#end def"),
    ("cheetah", "#for $x in $y\n#end if!\n#end for\n#for $x in $y\n#end while!"),
    ("cheetah", "#if 1\n#else\n#else!\n#end if\n#else!\n#end if"),
    ("cheetah", "#if 1!\n#for $a in $b!\n#def f($a $b)!\n#end def"),
    ("cheetah", "#import 1 2!\n#attr $a = 1 1!\n$f(!"),
    ("ptl", "<? 1 + ?>!\n<? if a: ?>!\n<? else ?>\n<? /if ?>\n<? /for ?>!\n<? a ?>\n<? 'b ?>!\n<? a b ?>!"),
    ("ptl", "<? for ?>!\n<? break ?>\n<? /for ?>\n<? try ?>\n<? except A, 1 ?>!\n<? /try ?>\n<? if a ?>!"),
    ("ptl", "<? for a in b ?>\n<? if a ?>\n<? /for ?>!\n<? block ?> a!\n<? /block ?>"),
    ("kid", f"<a {PY}>\n${{1 +}}!\n${{?}}!\n<b py:for='x'>!\n<?python break ?>\n<c py:if='a b'/>!\n</b></a>"),
    ("kid", f"<?python ( ?>!\n<a {PY}>\n<b py:def='1'>!\n<c py:layout='a'/>!\n</b></a>"),
    ("kid", "<a>\n</b>!"),
    ("curtain", f"<a {C}>\n<b c:use='('>!\n<c c:fill='x' c:cont='a b'/>!\n</b>\n<d c:loop='x'/>!\n</a>"),
    ("stl", f"<a {STL}>\n<b stl:repeat='x'>!\n<c stl:if=''/>!\n</b></a>"),
]


@pytest.mark.parametrize(("dialect", "marked"), CASES)
def test_each_faulty_line_and_no_other(dialect, marked):
    lines = marked.split("\n")
    found = errors(dialect, "\n".join(line.removesuffix("!") for line in lines))
    assert sorted(each.location.line for each in found) == [n for n, line in enumerate(lines, 1) if line.endswith("!")]


def test_the_list_has_an_end():
    assert 100 < len(errors("cheetah", "#end if\n" * 5000)) < 300
    assert len(errors("cheetah", "#if 1\n" * 5000)) == 1


PIECES = {
    "cheetah": "#if $a|#if|#elif 1|#else|#else: x|#end if|#end|#for $a in $b|#end for|#break|#def f(a)|#def f(,)"
    "|#end def|#try|#except|#finally|#end try"
    "|${a b}|$f(|#call f|#arg a|#end call|#i18n: ${(|<% if a: %>|<% end %>|<% else: %>"
    "|#set $a = [x for x in $b]|#closure g|#end closure|#block b: #end block|#@d|#return 1|#cache|#end cache|#raw|é#",
    "ptl": "<? if a ?>|<? if ?>|<? else ?>|<? /if ?>|<? try ?>|<? except ?>|<? /try ?>|<? for a in b ?>|<? /for ?>"
    "|<? break ?>|<? a b ?>|<?|<? block ?>|<? /block ?>|return|<? stmt del a ?>|<? ' ?>|<? [a for a in b] ?>",
}


@pytest.mark.parametrize("dialect", PIECES)
@settings(max_examples=150, deadline=None, derandomize=True)
@given(data=st.data())
def test_it_agrees_with_the_compiler(dialect, data):
    text = "\n".join(data.draw(st.lists(st.sampled_from(PIECES[dialect].split("|")), max_size=7)))
    found = errors(dialect, text)
    try:
        Inspection.of(Source("t", text), dialect, tympan.Environment()._loader)
    except tympan.TemplateSyntaxError:
        assert found
    else:
        assert not found
