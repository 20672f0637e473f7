import pickle

import pytest
import zope.component
from babel import Locale
from babel.messages import Catalog
from babel.messages.mofile import write_mo
from zope.i18n.gettextmessagecatalog import GettextMessageCatalog
from zope.i18n.interfaces import INegotiator, ITranslationDomain, IUserPreferredLanguages
from zope.i18n.negotiator import negotiator
from zope.i18n.translationdomain import TranslationDomain
from zope.interface import implementer

from tympan import Environment, TemplateError
from tympan.i18n import Gettext, zope_translate

CATALOGS = {
    ("de", "messages"): {"January": "Januar", "Yes": "Ja", "Ticket": "Fahrkarte", "Hi $name": "Hallo $name"},
    ("de_AT", "messages"): {"January": "Jänner", "Ticket": "Ticket"},
    ("de", "shop"): {"Yes": "Kaufen", "${n} items": "Artikel <${n}>"},
    ("zh_CN", "messages"): {"Yes": "是的"},
    ("zh_Hant", "messages"): {"Yes": "是"},
    ("sr@latin", "messages"): {"Yes": "Da"},
    ("en_GB", "messages"): {"Color": "Colour"},
}
CURTAIN = """<p xmlns:c="http://curtain.sourceforge.net/NS/curtain" c:domain="shop"
    c:translate=""><b c:name="n" c:cont="n"/> items</p>"""


@pytest.fixture
def folder(tmp_path):
    for (locale, domain), messages in CATALOGS.items():
        catalog = Catalog(locale.partition("@")[0], domain)
        for msgid, text in messages.items():
            catalog.add(msgid, text)
        path = tmp_path / "locale" / locale / "LC_MESSAGES" / f"{domain}.mo"
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            write_mo(file, catalog)
    return tmp_path / "locale"


@pytest.mark.once
@pytest.mark.parametrize(
    ("locale", "domain", "msgid", "expected"),
    [
        ("de", None, "January", "Januar"),
        ("de_AT", None, "January", "Jänner"),
        ("DE-at", None, "January", "Jänner"),
        ("de_AT.UTF-8@euro", None, "January", "Jänner"),
        (Locale("de", "AT"), None, "January", "Jänner"),
        ("de_AT", None, "Yes", "Ja"),
        ("de_AT", None, "Ticket", "Ticket"),
        ("de_CH", "shop", "Yes", "Kaufen"),
        ("de", "other", "Yes", "Yes"),
        ("de", None, "Unknown", "Unknown"),
        ("de", None, "", ""),
        (["fr", "de"], None, "Yes", "Ja"),
        (["en-US", "de"], None, "Yes", "Yes"),
        ("en_GB", None, "Color", "Colour"),
        ("fr", None, "Yes", "Yes"),
        ("../locale/de", None, "Yes", "Yes"),
        (None, None, "Yes", "Yes"),
    ],
)
def test_look_up(folder, locale, domain, msgid, expected):
    assert Gettext(folder)(msgid, domain, {"locale": locale}) == expected


@pytest.mark.once
def test_fixed_locale_and_default_domain_survive_pickling(folder):
    translate = Gettext(folder, "de", domain="shop")
    for each in (translate, pickle.loads(pickle.dumps(translate))):
        assert each("Yes", None, {"locale": "fr"}) == "Kaufen"


@pytest.mark.once
def test_missing_catalogs(folder):
    with pytest.raises(TemplateError, match=r"fr/LC_MESSAGES/DOMAIN\.mo; there are catalogs for de, de_AT, en_GB"):
        Gettext(folder, "fr")
    with pytest.raises(TemplateError, match="no catalog"):
        Gettext(folder / "de")
    with pytest.raises(TemplateError, match="does not exist"):
        Gettext(folder / "absent")
    assert Gettext(folder, "en")("Yes") == "Yes"


@pytest.mark.once
@pytest.mark.parametrize("length", [0, 10, 60])
def test_damaged_catalog(folder, length):
    path = folder / "de/LC_MESSAGES/messages.mo"
    path.write_bytes(path.read_bytes()[:length])
    with pytest.raises(TemplateError, match=r"messages\.mo is not a readable gettext catalog"):
        Gettext(folder, "de")("Yes")


def test_each_render_picks_its_locale(folder):
    template = Environment(translate=Gettext(folder)).from_string("#i18n: Hi $name", "cheetah")
    template = pickle.loads(pickle.dumps(template))
    assert [template.render({"name": "A"}, locale=each) for each in ("de", "en")] == ["Hallo A", "Hi A"]


@implementer(IUserPreferredLanguages)
class GermanRequest:
    def getPreferredLanguages(self):
        return ["fr", "de"]


@pytest.fixture
def zope_domain(folder):
    domain = TranslationDomain("shop")
    domain.addCatalog(GettextMessageCatalog("de", "shop", str(folder / "de/LC_MESSAGES/shop.mo")))
    registry = zope.component.getGlobalSiteManager()
    utilities = [(domain, ITranslationDomain, "shop"), (negotiator, INegotiator, "")]
    for utility in utilities:
        registry.registerUtility(*utility)
    yield
    for utility in utilities:
        registry.unregisterUtility(*utility)


@pytest.mark.usefixtures("zope_domain")
@pytest.mark.parametrize(
    ("context", "expected"),
    [
        ({"locale": "de"}, "<p>Artikel &lt;<b>3</b>"),
        ({"request": GermanRequest()}, "<p>Artikel &lt;<b>3</b>"),
        ({"locale": "fr"}, "<p><b>3</b> items"),
        ({}, "<p><b>3</b> items"),
    ],
)
def test_zope(context, expected):
    template = Environment(translate=zope_translate).from_string(CURTAIN, "curtain")
    assert template.fragment(context, n=3).startswith(expected)


@pytest.mark.once
def test_a_locale_may_name_its_script(folder):
    wanted = [Locale.parse("zh_CN"), "zh-Hans", "zh_SG", Locale.parse("zh_TW"), "zh_HK", Locale.parse("sr_Latn_RS")]
    assert [Gettext(folder)("Yes", None, {"locale": each}) for each in wanted] == ["是的"] * 3 + ["是"] * 2 + ["Da"]


@pytest.mark.parametrize(
    ("dialect", "source"),
    [
        ("cheetah", "#def f\n${CALL}#slurp\n#end def\n<p>$f</p>"),
        ("ptl", "<p><? CALL ?></p>"),
        ("kid", "<p>${CALL}</p>"),
        ("curtain", '<p xmlns:c="http://curtain.sourceforge.net/NS/curtain" c:cont="CALL"/>'),
    ],
)
def test_templates_have_gettexts_functions(tmp_path, dialect, source):
    catalog = Catalog("pl")
    catalog.add("May", "może&")
    catalog.add("May", "maj", context="month")
    catalog.add(("file", "files"), ("plik", "pliki", "plików"))
    (tmp_path / "pl/LC_MESSAGES").mkdir(parents=True)
    with (tmp_path / "pl/LC_MESSAGES/messages.mo").open("wb") as file:
        write_mo(file, catalog)
    environment = Environment(translate=Gettext(tmp_path), autoescape=True)
    for call, polish, english in [
        ("_('May')", "może&amp;", "May"),
        ("pgettext('month', 'May')", "maj", "May"),
        ("ngettext('file', 'files', 5)", "plików", "files"),
        ("npgettext('other', 'file', 'files', 1)", "file", "file"),
    ]:
        template = pickle.loads(pickle.dumps(environment.from_string(source.replace("CALL", call), dialect)))
        assert template.render({"locale": "pl_PL"}).endswith(f"<p>{polish}</p>")
        assert "".join(template.stream(locale="en")).endswith(f"<p>{english}</p>")
        assert not template.variables()


def test_any_translate_function_gives_them_too_unless_they_are_hidden():
    environment = Environment(translate=lambda msgid, _, context: msgid + context["mark"], globals={"gettext": len})
    template = environment.from_string("$_('a') $ngettext('b', 'c', 2) $gettext('d') $pgettext", "cheetah")
    assert template.render(mark="!", pgettext="own") == "a! c! 1 own"
