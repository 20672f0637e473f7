import re
from pathlib import Path

import django
import pytest
from django import forms
from django.conf import settings
from django.http import StreamingHttpResponse
from django.shortcuts import render
from django.template import TemplateDoesNotExist, TemplateSyntaxError, engines, loader
from django.test import Client, RequestFactory, override_settings
from django.urls import path
from django.utils import translation
from django.utils.functional import SimpleLazyObject
from django.utils.safestring import mark_safe
from namespaces import C

VALUE_IN = {
    "tmpl": "<p>$NAME<br></p>",
    "ptl": "<p><? NAME ?><br></p>",
    "kid": "<p>${NAME}<br/></p>",
    "stl": "<p>${NAME}<br/></p>",
    "ct": f'<p {C}><c:c c:cont="NAME"/><br/></p>',
}


def site_names(request):
    return {"site": "from processor", "where": request.path}


urlpatterns = [
    path("page/<name>", lambda request, name: render(request, name, {"value": request.GET.get("v")})),
    path("stream/<name>", lambda request, name: StreamingHttpResponse(loader.get_template(name).stream({}, request))),
]


@pytest.fixture
def write(tmp_path):
    if not settings.configured:
        settings.configure(SECRET_KEY="test", ALLOWED_HOSTS=["testserver"])
        django.setup()
    backends = [
        {
            "BACKEND": "tympan.django.Tympan",
            "NAME": "tympan",
            "DIRS": [tmp_path / "templates"],
            "APP_DIRS": True,
            "OPTIONS": {"context_processors": [f"{__name__}.site_names"]},
        },
        {"BACKEND": "django.template.backends.django.DjangoTemplates", "DIRS": [tmp_path / "templates"]},
    ]
    (tmp_path / "templates").mkdir()
    middleware = ["django.middleware.csrf.CsrfViewMiddleware"]
    with override_settings(TEMPLATES=backends, ROOT_URLCONF=__name__, MIDDLEWARE=middleware):
        yield lambda name, text: (tmp_path / "templates" / name).write_text(text, "utf-8")


@pytest.mark.parametrize("suffix", VALUE_IN)
def test_escapes_and_writes_html(write, suffix):
    write(f"t.{suffix}", VALUE_IN[suffix].replace("NAME", "value"))
    assert re.search(
        r"<p>&lt;b(>|&gt;)&amp;<br></p>", Client().get(f"/page/t.{suffix}", {"v": "<b>&"}).content.decode()
    )
    assert "<p><b>&nbsp;<br></p>" in loader.render_to_string(f"t.{suffix}", {"value": mark_safe("<b>&nbsp;")})


@pytest.mark.parametrize("suffix", VALUE_IN)
def test_form_and_csrf_token(write, suffix):
    class Search(forms.Form):
        query = forms.CharField()

    write(f"t.{suffix}", VALUE_IN[suffix].replace("NAME", "value"))
    assert '<input type="text" name="query"' in loader.render_to_string(f"t.{suffix}", {"value": Search()})

    write(f"csrf.{suffix}", VALUE_IN[suffix].replace("NAME", "csrf_input"))
    write(f"token.{suffix}", VALUE_IN[suffix].replace("NAME", "csrf_token"))
    for name, pattern in [
        ("csrf", r'<input type="hidden" name="csrfmiddlewaretoken" value="(\w+)"'),
        ("token", r"<p>(\w+)"),
    ]:
        client, url = Client(enforce_csrf_checks=True), f"/page/{name}.{suffix}"
        token = re.search(pattern, client.get(url).content.decode())[1]
        assert client.post(url).status_code == 403
        assert client.post(url, {"csrfmiddlewaretoken": token}).status_code == 200


def test_page_without_a_form_sets_no_cookie(write):
    write("t.kid", "<p/>")
    assert not Client().get("/page/t.kid").cookies


@pytest.mark.usefixtures("write")
def test_context_processors_yield_to_the_view():
    template = engines["tympan"].from_string("$site $where $request.method")
    context = {"site": "from view"}
    assert template.render(None, RequestFactory().get("/a")) == "from processor /a GET"
    assert template.render(context, RequestFactory().get("/a")) == "from view /a GET"
    assert context == {"site": "from view"}


def test_names_of_other_backends_and_of_django_itself(write, tmp_path):
    write("own.html", "{{ 1|add:1 }}")
    write("404.html.tmpl", "no $request_path")
    (tmp_path / "secret.tmpl").write_text("secret")
    assert loader.render_to_string("own.html") == "2"
    assert Client().get("/absent").content == b"no /absent"
    for name in ("absent.kid", "../secret.tmpl", str(tmp_path / "secret.tmpl")):
        with pytest.raises(TemplateDoesNotExist):
            engines["tympan"].get_template(name)


@pytest.mark.once
@pytest.mark.usefixtures("write")
def test_application_folders(tmp_path, monkeypatch):
    (tmp_path / "shop_app/tympan").mkdir(parents=True)
    (tmp_path / "shop_app/tympan/cart.tmpl").write_text("cart")
    monkeypatch.syspath_prepend(tmp_path)
    with override_settings(INSTALLED_APPS=["shop_app"], TEMPLATES=settings.TEMPLATES):
        assert loader.render_to_string("cart.tmpl") == "cart"


@pytest.mark.parametrize(
    ("fault", "kind", "marked"),
    [("<b> $absent</b>", LookupError, "$absent"), ("<b> #end if#</b>", TemplateSyntaxError, "#end")],
)
def test_debug_page_shows_the_faulty_line(write, tmp_path, fault, kind, marked):
    write("page.tmpl", '#include "part.tmpl"')
    write("part.tmpl", "filler\n" * 30 + fault + "\nlast line")
    with pytest.raises(kind):
        loader.render_to_string("page.tmpl")
    with override_settings(DEBUG=True):
        response = Client(raise_request_exception=False).get("/page/page.tmpl", headers={"Accept": "text/html"})
    page = response.content.decode()
    assert f"<code>{tmp_path}/templates/part.tmpl</code>, error at line <strong>31</strong>" in page
    assert f'&lt;b&gt; <span class="specific">{marked}' in page
    assert "last line" in page


@pytest.mark.usefixtures("write")
def test_messages_use_the_active_language():
    template = engines["tympan"].from_string("#i18n: Monday")
    with translation.override("de"):
        assert template.render() == "Montag"


def test_part_and_stream(write):
    write("t.tmpl", "a\n#block b\n$where\n#end block\n")
    assert loader.get_template("t.tmpl").render_part("b", {"where": "<"}) == "&lt;\n"
    assert b"".join(Client().get("/stream/t.tmpl").streaming_content) == b"a\n/stream/t.tmpl\n"


def test_a_name_may_be_a_path_or_lazy(write):
    write("page.html.tmpl", "page")
    with pytest.raises(TemplateDoesNotExist):
        loader.get_template(Path("absent.html"))
    assert loader.render_to_string(Path("page.html")) == "page"
    assert loader.render_to_string(translation.gettext_lazy("page.html.tmpl")) == "page"


def test_the_test_client_sees_the_template_and_its_context(write):
    write("t.tmpl", "")
    response = Client().get("/page/t.tmpl", {"v": "1"})
    assert ([each.name for each in response.templates], response.context["value"]) == (["t.tmpl"], "1")


@pytest.mark.usefixtures("write")
def test_gettext_functions_are_djangos():
    source = "$_('Monday') $pgettext('abbrev. month', 'March') $ngettext('%(num)d day', '%(num)d days', 2)"
    with translation.override("de"):
        assert engines["tympan"].from_string(source).render() == "Montag März %(num)d Tage"


@pytest.mark.parametrize("suffix", VALUE_IN)
def test_lazy_objects_are_values(write, suffix):
    write(f"t.{suffix}", VALUE_IN[suffix].replace("NAME", "value"))
    for value in (SimpleLazyObject(lambda: Path("a")), SimpleLazyObject(lambda: "a"), translation.gettext_lazy("a")):
        assert "<p>a<br></p>" in loader.render_to_string(f"t.{suffix}", {"value": value})


def test_an_stl_path_reaches_the_fields_of_a_form(write):
    class Search(forms.Form):
        query = forms.CharField(label="Find")

    write("t.stl", "${form/query/label} ${form/query}")
    assert loader.render_to_string("t.stl", {"form": Search()}).startswith('Find <input type="text" name="query"')
