import asyncio
import itertools

import pytest
from fastapi import FastAPI, Request
from starlette.testclient import TestClient

from tympan.starlette import Templates

ROWS = "<? for row in rows ?><? row ?>\n<? /for ?>"


@pytest.fixture
def templates(tmp_path):
    (tmp_path / "page.kid").write_text("""<a href="${url_for('page', name='x')}">$site $q ${request.method}<br/></a>""")
    (tmp_path / "parts.tmpl").write_text("a\n#block b\n$q\n#end block\n")
    (tmp_path / "rows.ptl").write_text(ROWS)
    return Templates(tmp_path, context_processors=[lambda request: {"site": request.url.hostname, "q": "unused"}])


@pytest.fixture
def client(templates):
    app = FastAPI()

    @app.get("/page/{name}")
    async def page(request: Request, name: str, q: str = "", part: str | None = None):
        return templates.TemplateResponse(request, name, {"q": q}, status_code=201, headers={"x-a": "b"}, part=part)

    @app.get("/rows")
    def rows(request: Request, count: int | None = None):
        return templates.StreamingTemplateResponse(request, "rows.ptl", {"rows": count and range(count)})

    return TestClient(app, raise_server_exceptions=False)


def test_page(client):
    response = client.get("/page/page.kid?q=<")
    assert response.text.endswith('<a href="http://testserver/page/x">testserver &lt; GET<br></a>')
    assert (response.status_code, response.headers["x-a"]) == (201, "b")
    assert response.headers["content-type"] == "text/html; charset=utf-8"


def test_part(client):
    assert client.get("/page/parts.tmpl?q=<&part=b").text == "&lt;\n"


def test_stream(client):
    response = client.get("/rows?count=100000")
    assert response.text == "".join(f"{n}\n" for n in range(100_000))
    assert response.headers["content-type"] == "text/html; charset=utf-8"


def test_early_error_in_a_stream_sets_the_status(client):
    assert client.get("/rows").status_code == 500


def test_endless_stream_ends_when_the_client_leaves(templates):
    events = []

    def rows():
        try:
            yield from itertools.count()
        finally:
            events.append("closed")

    async def visit():
        left = asyncio.Event()

        async def send(message):
            events.append(message["type"])
            if len(events) > 3:
                left.set()

        async def receive():
            await left.wait()
            return {"type": "http.disconnect"}

        scope = {"type": "http", "headers": [], "path": "/"}
        response = templates.StreamingTemplateResponse(Request(scope), "rows.ptl", {"rows": rows()})
        await response(scope, receive, send)
        assert events[:2] == ["http.response.start", "http.response.body"]
        assert events[-1] == "closed"

    asyncio.run(visit())


def test_what_users_of_jinja2templates_expect(templates, client):
    templates.env.globals["url_for"] = lambda *_, **__: "own"
    response = client.get("/page/page?q=1")
    assert (response.template.name, response.context["q"]) == ("page.kid", "1")
    assert response.template is templates.get_template("page.kid")
    assert 'href="own"' in response.text
