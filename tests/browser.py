"""Headless Chromium, which can reach only this machine."""

import contextlib
import http.server
import shutil
import threading

import pytest


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("Chromium is not installed")
    sync_playwright = pytest.importorskip("playwright.sync_api").sync_playwright

    only_loopback = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with pytest.MonkeyPatch.context() as patch, contextlib.ExitStack() as stack:
        # A sanitizer that is preloaded for Tympan must not get into the browser.
        patch.delenv("LD_PRELOAD", raising=False)
        playwright = stack.enter_context(sync_playwright())
        patch.undo()
        yield playwright.chromium.launch(executable_path=chromium, args=only_loopback)


@contextlib.contextmanager
def serving_pages(pages):
    """Serves HTML by its path, and gives the site's address."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.path in pages else 404)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.end_headers()
            self.wfile.write(pages.get(self.path, "").encode())

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
