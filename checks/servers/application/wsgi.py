"""The application for gunicorn and mod_wsgi. It has no framework, so that most of each request is Tympan's."""

from collections.abc import Iterable, Iterator
from wsgiref.types import StartResponse, WSGIEnvironment

import pages

import tympan

environment = tympan.Environment([pages.FOLDER], **pages.OPTIONS)


def streamed(template: tympan.Template, rows: pages.Rows) -> Iterator[bytes]:
    for chunk in template.stream(rows=rows):
        yield chunk.encode()


def application(request: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    *_, kind, suffix, number = request["PATH_INFO"].split("/")
    template, rows = environment.get_template(f"page.{suffix}"), pages.Rows(kind, int(number))
    headers = [("Content-Type", "text/html; charset=utf-8")]
    if kind in pages.STREAMED:
        start_response("200 OK", headers)
        return streamed(template, rows)
    status = "200 OK"
    try:
        if kind == "status":
            text = pages.status()
        elif kind == "compile":
            text = pages.compile_and_render(environment, suffix, int(number))
        else:
            text = template.render(rows=rows)
    except pages.RowError as error:
        status, text = "500 Internal Server Error", pages.report(error)
    body = text.encode()
    start_response(status, [*headers, ("Content-Length", str(len(body)))])
    return [body]
