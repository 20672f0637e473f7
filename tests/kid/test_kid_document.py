"""`document()` on files, and on URLs of a server on loopback."""

import contextlib
import http.server
import io
import threading
import urllib.error

import pytest

import tympan
from tympan._dialects.kid import predefined

SOURCE = "${document(name)}"


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.path == "/silent":
            self.server.stopping.wait()
            return
        self.send_response(404 if self.path == "/missing" else 200)
        self.end_headers()
        self.wfile.write('<?xml version="1.0" encoding="latin-1"?><a>é $x</a>'.encode("latin-1"))
        with contextlib.suppress(OSError):
            while self.path == "/trickle" and not self.server.stopping.wait(0.01):
                self.wfile.write(b" ")

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.stopping = [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        yield server
        server.stopping.set()
        server.shutdown()
        thread.join()


def test_a_file_is_found_beside_the_template(write, tmp_path):
    write({"sub/page.kid": SOURCE, "sub/d.xml": "<!--c-->\n<near>$x&nbsp;</near>\n", "d.xml": "<far/>"})
    template = tympan.Environment(tmp_path).get_template("sub/page.kid")
    assert template.fragment(name="d.xml") == "<r><!--c--><near>$x\xa0</near></r>"


def test_a_file_object(render):
    assert render(SOURCE, {"name": io.BytesIO("<a>é</a>".encode("utf-16"))}) == "<a>é</a>"


def test_a_fault_names_the_line_of_the_file(render, write):
    write({"d.xml": "\n\n<a><b></a>"})
    with pytest.raises(tympan.TemplateSyntaxError, match=r"d\.xml:3:9: "):
        render(SOURCE, {"name": "d.xml"})


def test_a_url(render, server):
    assert render(SOURCE, {"name": server.url}, allow_urls=True) == "<a>é $x</a>"


def test_nothing_is_fetched_without_the_option(render, server):
    with pytest.raises(tympan.TemplateError, match="allow_urls=True"):
        render(SOURCE, {"name": server.url})
    assert render(f'<!DOCTYPE r SYSTEM "{server.url}/r.dtd"><r KID/>', allow_urls=True) == "<r />"
    assert server.requests == []


def test_an_http_error(render, server):
    with pytest.raises(urllib.error.HTTPError, match="404") as caught:
        render(SOURCE, {"name": f"{server.url}/missing"}, allow_urls=True)
    caught.value.close()


@pytest.mark.parametrize("path", ["silent", "trickle"])
def test_a_slow_server_times_out(render, server, monkeypatch, path):
    monkeypatch.setattr(predefined, "URL_TIMEOUT_SECONDS", 0.1)
    with pytest.raises(TimeoutError, match=f"{path} took more than 0.1 seconds"):
        render(SOURCE, {"name": f"{server.url}/{path}"}, allow_urls=True)
