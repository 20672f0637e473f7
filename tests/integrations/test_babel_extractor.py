import io

import pytest
from babel.messages.extract import extract

from tympan import TemplateSyntaxError, _babel

pytestmark = pytest.mark.once

CURTAIN = """\
<div xmlns:c="http://curtain.sourceforge.net/NS/curtain">
  <!-- NOTE: a greeting -->
  <p c:translate="">Hello,
     <b c:name="who" c:translate="">dear reader</b></p>
  <p c:domain="shop" c:translate="">Café</p>
  <img c:attr="alt _('Logo')"/>
</div>"""


def messages(source, dialect, encoding="utf-8", **options):
    file = io.BytesIO(source.encode(encoding))
    found = extract(_babel.extract, file, comment_tags=["NOTE:"], options={"dialect": dialect, **options})
    return [(line, message, *comments) for line, message, comments, _ in found]


def test_html5():
    assert messages("<p>\n<input required title=${_('Name')}></p>", "kid") == [(2, "Name")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_curtain(encoding):
    assert messages(CURTAIN, "curtain", encoding) == [
        (3, "Hello, ${who}", "NOTE: a greeting"),
        (4, "dear reader"),
        (5, "Café"),
        (6, "Logo"),
    ]


def test_domain_option():
    assert messages(CURTAIN, "curtain", domain="shop") == [(5, "Café")]
    assert [line for line, *_ in messages(CURTAIN, "curtain", domain="messages")] == [3, 4, 6]


def test_cheetah():
    source = """\
## $_("commented out")
## NOTE: a title
#i18n: Dear $name
it's $_("Price (net)") and $ngettext('a day', '%d days', $n) isn't
$not_("this") $_($name)
"""
    assert messages(source, "cheetah") == [
        (3, "Dear $name", "NOTE: a title"),
        (4, "Price (net)"),
        (4, ("a day", "%d days")),
    ]


def test_comment_marks_inside_a_string_hide_no_message():
    source = """$pad("##") $_("one")\n$pad('#*') $_("two") *#\n"""
    assert messages(source, "cheetah") == [(1, "one"), (2, "two")]


def test_kid_and_ptl():
    kid = """<p title="${_(&quot;R&amp;D&quot;)}"><!-- ${_('no')} -->\n${_('Straße') + _("two")}</p>"""
    assert messages(kid, "kid") == [(1, "R&D"), (2, "Straße"), (2, "two")]
    assert messages("\n<? gettext('a' 'b') ?>", "ptl") == [(2, "ab")]


def test_faulty_template_is_not_skipped():
    with pytest.raises(TemplateSyntaxError):
        messages("<p>", "curtain")
