"""From `pybabel extract` to a translated render."""

import subprocess
import sys

import pytest
from babel.messages.pofile import read_po, write_po

pytestmark = pytest.mark.once

PAGE = """\
<p xmlns:c="http://curtain.sourceforge.net/NS/curtain"
   c:translate="">Hello, <b c:name="who" c:cont="who"/>!</p>"""
GERMAN = {"Hello, ${who}!": "${who}, grüß dich & willkommen!", "Goodbye, $who": "Tschüss, $who"}


def pybabel(cli, *words):
    argv = [sys.executable, "-m", "babel.messages.frontend", "-q", *words]
    subprocess.run(argv, cwd=cli.folder, env=cli.environ, check=True)


@pytest.fixture
def site(cli):
    cli.write("templates/page.ct", PAGE)
    cli.write("templates/mail.tmpl", "#i18n: Goodbye, $who")
    cli.write("babel.cfg", "[extractors]\ntympan = tympan._babel:extract\n\n[tympan: templates/**]\n")
    pybabel(cli, "extract", "-F", "babel.cfg", "-o", "messages.pot", ".")
    pybabel(cli, "init", "-i", "messages.pot", "-d", "locale", "-l", "de")
    path = cli.folder / "locale/de/LC_MESSAGES/messages.po"
    with path.open("rb") as file:
        catalog = read_po(file)
    assert {message.id for message in catalog if message.id} == set(GERMAN)
    for msgid, text in GERMAN.items():
        catalog[msgid].string = text
    with path.open("wb") as file:
        write_po(file, catalog)
    return cli


def test_extract_compile_and_render(site):
    flags = ("--locale-dir", "locale", "--locale", "de_AT", "-D", "who=<Du>")
    assert "pybabel compile -d locale" in site.error("render", "templates/page.ct", *flags)
    pybabel(site, "compile", "-d", "locale")
    assert site.output("render", "templates/mail.tmpl", *flags) == "Tschüss, <Du>"
    page = site.output("render", "templates/page.ct", *flags)
    assert page.replace("&gt;", ">").endswith("<p><b>&lt;Du></b>, grüß dich &amp; willkommen!</p>")
    assert "there are catalogs for de" in site.error("render", "templates/page.ct", *flags, "--locale", "fr")


def test_gettexts_functions(site):
    pybabel(site, "compile", "-d", "locale")
    site.write("calls.ptl", '<?_("Goodbye, $who")?> <?ngettext("cat", "cats", 2)?> <?pgettext("menu", "Open")?>')
    assert site.output("render", "calls.ptl", "--locale-dir", "locale", "--locale", "de") == "Tschüss, $who cats Open"


def test_each_record_has_its_own_locale(site):
    pybabel(site, "compile", "-d", "locale")
    site.write("r.csv", "who,locale\nA,de\nB,en\n")
    site.output("render", "templates/mail.tmpl", "--locale-dir", "locale", "--each", "r.csv", "-o", "{who}", "-j", "2")
    assert (site.read("A"), site.read("B")) == ("Tschüss, A", "Goodbye, B")
