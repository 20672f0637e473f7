"""Kid, Curtain and STL templates as editors and other systems save them."""

import os
import subprocess
import sys
from xml.etree import ElementTree as ET

import pytest
from spellings import KID, XML_DIALECTS

import tympan

pytestmark = pytest.mark.once
each_dialect = pytest.mark.parametrize("dialect", XML_DIALECTS, ids=str)
DECLARATION = '<?xml version="1.0" encoding="{}"?>\n'


def sample(dialect, text):
    return dialect.document(f'\n<p title="{text}"\n>{dialect.value("x")}\n{text}</p><!-- {text}\n-->\n') + "\n"


@pytest.fixture
def render(tmp_path):
    def render(dialect, data):
        (tmp_path / f"page{dialect.suffix}").write_bytes(data)
        return tympan.Environment(tmp_path).get_template(f"page{dialect.suffix}").render(x=1)

    return render


@each_dialect
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
def test_unicode_forms(render, dialect, encoding):
    for label in ("", DECLARATION):
        clean = render(dialect, (label.format("utf-8") + sample(dialect, "é語😀")).encode())
        assert ET.fromstring(clean)[0].text == "1\né語😀"
        for mark in ("", "\ufeff"):
            for newline in ("\n", "\r\n", "\r"):
                source = mark + label.format(encoding[:6]) + sample(dialect, "é語😀")
                assert render(dialect, source.replace("\n", newline).encode(encoding)) == clean


@each_dialect
@pytest.mark.parametrize(
    ("label", "encoding", "text"),
    [
        ("windows-1252", "cp1252", "“5 €”"),
        ("ISO-8859-1", "latin-1", "«é»"),
        ("Shift_JIS", "shift_jis", "表ソ"),
        ("Shift_JIS", "cp932", "①"),
        ("EUC-JP", "euc-jp", "語"),
        ("windows-1252", "utf-8-sig", "語"),
        ("UTF-16", "utf-8", "語"),
    ],
)
def test_declared_encodings(render, dialect, label, encoding, text):
    clean = render(dialect, (DECLARATION.format("utf-8") + sample(dialect, text)).encode())
    assert render(dialect, (DECLARATION.format(label) + sample(dialect, text)).encode(encoding)) == clean
    assert ET.fromstring(clean.encode())[0].get("title") == text


@each_dialect
def test_undeclared_bytes_are_placed_and_explained(render, dialect):
    with pytest.raises(tympan.TemplateSyntaxError, match="byte 0xE9 is not valid UTF-8") as caught:
        render(dialect, b"<a>\r\n\r\ncaf\xe9</a>")
    assert (caught.value.lineno, caught.value.offset) == (3, 4)
    assert DECLARATION.format("windows-1252").strip() in caught.value.hint


@each_dialect
def test_an_error_in_a_crlf_file_has_its_line(render, dialect):
    with pytest.raises((NameError, LookupError)) as caught:
        render(dialect, dialect.document(f"\r\n\r\n{dialect.value('missing')}").encode("utf-16"))
    assert f"page{dialect.suffix}:3:" in caught.value.__notes__[0]


@each_dialect
def test_suffixes_match_in_any_case_and_any_locale(tmp_path, dialect):
    (tmp_path / f"page{dialect.suffix.upper()}").write_bytes(sample(dialect, "é").encode())
    template = f"tympan.Environment().get_template('page{dialect.suffix}')"
    code = f"import sys, tympan; {template}.render_to(sys.stdout.buffer, x=1.5)"
    ascii_locale = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    written = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=ascii_locale)
    assert ET.fromstring(written)[0].text == "1.5\né"


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: (DECLARATION.format("windows-1252") + text).encode("cp1252"),
    ],
)
def test_the_files_that_kid_reads_itself(render, tmp_path, save):
    (tmp_path / "base.kid").write_bytes(
        save('<?python\nif 1:\n  s = "é"\n?>' + KID.document('<b py:def="f">$s\n€</b>'))
    )
    (tmp_path / "part.xml").write_bytes(save("<i>é\n€</i>"))
    page = f"""<a{KID.declaration} py:extends="'base.kid'">${{f()}}${{document('part.xml')}}</a>"""
    assert [each.text for each in ET.fromstring(render(KID, page.encode()))] == ["é\n€", "é\n€"]
