"""The web examples in a real browser, and the mail merge on a real cluster."""

import contextlib
import os
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import quote

import pytest
from browser import browser  # noqa: F401 - a fixture

import tympan

pytestmark = pytest.mark.once

EXAMPLES = Path(__file__).parents[2] / "examples"
ENVIRON = {**os.environ, "PYTHONPATH": str(Path(tympan.__file__).parent.parent), "PYTHONDONTWRITEBYTECODE": "1"}
HOSTILE = """"'></title></textarea><script>window.ran = 1</script><img src=x onerror="window.ran = 1"> &amp; é"""


@pytest.fixture
def page(browser):  # noqa: F811
    with browser.new_page(viewport={"width": 900, "height": 600}) as page:
        yield page


@contextlib.contextmanager
def serving(example, command, scratch):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    argv = [sys.executable, *command.format(port=port).split()]
    with subprocess.Popen(argv, cwd=EXAMPLES / example, env=ENVIRON | {"TMPDIR": str(scratch)}) as server:
        try:
            deadline = time.monotonic() + 60
            while not is_listening(port):
                assert server.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}/"
        finally:
            server.kill()


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def assert_sound(page, screenshot):
    page.screenshot(path=screenshot)
    assert page.evaluate("[window.ran, document.compatMode, document.characterSet]") == [None, "CSS1Compat", "UTF-8"]
    assert page.locator("script, img").count() == 0
    box = page.locator("body").bounding_box()
    assert (box["x"], box["width"]) == (162, 576), "the style sheet centres the page"


def test_django_guestbook(page, tmp_path):
    with serving("django", "guestbook.py runserver 127.0.0.1:{port} --noreload", tmp_path) as url:
        page.goto(url)
        assert (page.inner_text("h2"), page.locator("form").count()) == ("1 entry", 0)
        page.click("text=Log in")
        page.fill("[name=username]", "guest")
        page.fill("[name=password]", "guest")
        page.click("[type=submit]")
        page.fill("[name=message]", HOSTILE)
        page.fill("[name=link]", "javascript:window.ran = 1")
        with page.expect_navigation():
            page.click("#sign")
    entry = page.locator("li").nth(1)
    assert [page.title(), page.inner_text("#user"), page.inner_text("h2")] == ["Guestbook", "guest", "2 entries"]
    assert [entry.get_attribute("title"), entry.locator("p").inner_text()] == [HOSTILE] * 2
    assert entry.locator("a").get_attribute("href") == "about:invalid"
    assert entry.evaluate("item => getComputedStyle(item).borderLeftWidth") == "4px", "'>' in a selector survives"
    assert_sound(page, tmp_path / "django.png")


def test_flask_catalogue(page, tmp_path):
    with serving("flask", "-m flask --app catalogue run --port {port}", tmp_path) as url:
        page.goto(f"{url}?q=ink")
        assert page.locator("td").all_inner_texts() == ["Ink, black <1 kg>", "21.50", "Ink, vermilion", "27.00"]
        part = page.request.get(url, headers={"HX-Request": "true"}).text()
        assert part.lstrip().startswith('<div id="results">')
        page.goto(f"{url}?q={quote(HOSTILE)}")
    assert (page.input_value("[name=q]"), page.inner_text("q")) == (HOSTILE, HOSTILE)
    assert_sound(page, tmp_path / "flask.png")


def test_starlette_table(page, tmp_path):
    with serving("starlette", "-m uvicorn squares:app --port {port}", tmp_path) as url:
        response = page.goto(f"{url}?title={quote(HOSTILE)}")
        assert response.headers["transfer-encoding"] == "chunked"
    assert (page.title(), page.inner_text("h1")) == (HOSTILE, HOSTILE)
    assert (page.locator("tr").count(), page.locator("td").last.inner_text()) == (5001, "25000000")
    assert_sound(page, tmp_path / "starlette.png")


def test_mail_merge_on_dask_equals_the_command(tmp_path):
    for words in (
        ["merge.py", tmp_path / "dask"],
        ["-m", "tympan", "render", "letter.tmpl", "--each", "subscribers.csv", "-o", tmp_path / "each/{id}.txt"],
    ):
        subprocess.run([sys.executable, *words], cwd=EXAMPLES / "mail_merge", env=ENVIRON, check=True, timeout=300)
    dask, each = (
        {path.name: path.read_text("utf-8") for path in (tmp_path / way).iterdir()} for way in ("dask", "each")
    )
    assert (len(dask), dask) == (6, each)
    assert "in Kraków,\n\nyour copy of the spring issue is on its way.\nPlease pay" in dask["1004.txt"]
