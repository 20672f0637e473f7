"""Templates as editors and other systems save them."""

import os
import subprocess
import sys

import pytest

import tympan

SAMPLES = {
    "page.tmpl": "#for $n in [1, 2]\n$n: {text}\n#end for\n#set $s = '''{text}\n'''\n$s",
    "page.ptl": "<? for n in 1, 2 ?><? n ?>: {text}\n<? /for ?><? block ?>\ns = '''{text}\n'''\n<? /block ?><? s ?>",
}
DECLARATIONS = {"page.tmpl": "#encoding {}\n", "page.ptl": '<?xml version="1.0" encoding="{}"?>'}


@pytest.fixture
def load(tmp_path):
    def load(name, data):
        (tmp_path / name).write_bytes(data)
        return tympan.Environment(tmp_path).get_template(name)

    return load


def expected(text):
    return f"1: {text}\n2: {text}\n{text}\n"


@pytest.mark.parametrize("name", SAMPLES)
class TestEachDialect:
    @pytest.mark.parametrize("mark", ["", "\ufeff"])
    @pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
    @pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
    def test_unicode_forms(self, load, name, mark, encoding, newline):
        source = mark + SAMPLES[name].format(text="é語😀").replace("\n", newline)
        assert load(name, source.encode(encoding)).render() == expected("é語😀")

    @pytest.mark.parametrize(
        ("label", "encoding", "text"),
        [
            ("windows-1252", "cp1252", "“5 €”"),
            ("ISO-8859-1", "latin-1", "«é»"),
            ("ISO-8859-15", "iso8859-15", "€"),
            ("Shift_JIS", "shift_jis", "表ソ"),
            ("Shift_JIS", "cp932", "①"),
            ("Windows-31J", "cp932", "①"),
            ("koi8-r", "koi8-r", "да"),
            # An editor converted these files and left their declarations.
            ("windows-1252", "utf-8-sig", "語"),
            ("utf-8", "utf-16", "語"),
            ("utf-16", "utf-8", "語"),
        ],
    )
    def test_declared_encodings(self, load, name, label, encoding, text):
        source = DECLARATIONS[name].format(label) + SAMPLES[name].format(text=text)
        assert load(name, source.encode(encoding)).render().split("?>")[-1] == expected(text)

    def test_undeclared_bytes_are_placed_and_explained(self, load, name):
        with pytest.raises(tympan.TemplateSyntaxError, match="byte 0xE9 is not valid UTF-8") as caught:
            load(name, b"one\r\ntwo\r\ncaf\xe9 au lait\r\n")
        assert (caught.value.lineno, caught.value.offset, caught.value.text) == (3, 4, "caf\ufffd au lait")
        assert DECLARATIONS[name].format("windows-1252").strip() in caught.value.hint

    @pytest.mark.parametrize("label", ["klingon", "hex", "rot13", "idna", "undefined"])
    def test_an_unknown_encoding_is_named(self, load, name, label):
        with pytest.raises(tympan.TemplateSyntaxError, match=f"unknown encoding '{label}'"):
            load(name, DECLARATIONS[name].format(label).encode())

    def test_a_wrong_declaration_is_placed(self, load, name):
        with pytest.raises(tympan.TemplateSyntaxError, match="byte 0x81 is not valid cp1252") as caught:
            load(name, DECLARATIONS[name].format("windows-1252").strip().encode() + b"\n\xe9\x81")
        assert (caught.value.lineno, caught.value.text) == (2, "é\ufffd")

    def test_a_cut_utf16_file_is_an_error(self, load, name):
        with pytest.raises(tympan.TemplateSyntaxError, match="not valid utf-16"):
            load(name, "text".encode("utf-16")[:-1])

    @pytest.mark.parametrize("data", [b"", b"\xef\xbb\xbf", b"\xff\xfe"])
    def test_empty_files(self, load, name, data):
        assert load(name, data).render() == ""


@pytest.mark.parametrize("source", ["\ufeffé", "é".encode(), "é".encode("utf-16")])
def test_from_string_takes_what_a_file_holds(source):
    assert tympan.Environment().from_string(source, "ptl").render() == "é"


@pytest.mark.once
def test_the_locale_does_not_matter(tmp_path):
    (tmp_path / "page.ptl").write_bytes("é <? 1.5 ?>".encode())
    code = "import sys, tympan; tympan.Environment().get_template('page.ptl').render_to(sys.stdout.buffer)"
    ascii_locale = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=ascii_locale) == "é 1.5".encode()
