"""Makes the numbered requests, and compares each answer with one that it works out without Tympan."""

import html
import http.client
import json
import socket
import struct
from typing import Any

from application.pages import ROWS, text_of
from servers import HOST

# Their lengths have no common factor, so each kind meets each dialect and each application.
KINDS = ["page"] * 82 + ["fail"] * 8 + ["stream"] * 5 + ["cut"] * 2 + ["cancel"] * 3 + ["compile"]
SUFFIXES = ["tmpl", "ptl", "kid", "ct", "stl"]
FAILING_LINES = {"tmpl": 5, "ptl": 1, "kid": 2, "ct": 2, "stl": 2}
KID_DOCTYPE = '<!DOCTYPE HTML PUBLIC "-//W3C//DTD HTML 4.01 Transitional//EN" "http://www.w3.org/TR/html4/loose.dtd">\n'


class WrongAnswerError(Exception):
    pass


def kind_of(number: int) -> str:
    return KINDS[number * 37 % len(KINDS)]


def page_of(suffix: str, number: int, rows: int) -> bytes:
    texts = [html.escape(text_of(number, index)) for index in range(rows)]
    items = "".join(f'<li title="{text}"><b>{text}</b></li>' for text in texts)
    return f"{KID_DOCTYPE if suffix == 'kid' else ''}<ul>{items}</ul>".encode()


class Client:
    def __init__(self, port: int, mounts: tuple[str, ...]) -> None:
        self._connection = http.client.HTTPConnection(HOST, port, timeout=30)
        self._mounts = mounts

    def close(self) -> None:
        self._connection.close()

    def statuses(self) -> list[dict[str, Any]]:
        return [json.load(self._get(f"{mount}/status/ptl/0")) for mount in self._mounts]

    def check(self, number: int) -> None:
        kind, suffix = kind_of(number), SUFFIXES[number % len(SUFFIXES)]
        path = f"{self._mounts[number % len(self._mounts)]}/{kind}/{suffix}/{number}"
        # After a failure, mod_wsgi would leave the connection open with nothing more to send.
        response = self._get(path, "close" if kind == "cut" else "keep-alive")
        if kind == "cancel":
            body = response.read(600)
            is_right = body == page_of(suffix, number, 30)[:600]
            self._hang_up()
        elif kind == "cut":
            body, is_whole = self._read_cut_short(response)
            is_right = not is_whole and body != b"" and page_of(suffix, number, 29).startswith(body)
        elif kind == "fail":
            body = response.read()
            place = f"page.{suffix}:{FAILING_LINES[suffix]}:"
            is_right = body.startswith(place.encode()) and body.endswith(f"RowError: {number}".encode())
        else:
            body = response.read()
            is_right = body == page_of(suffix, number, ROWS[kind][0])
        if not is_right or response.status != (500 if kind == "fail" else 200):
            raise WrongAnswerError(f"{path} gave {response.status} and {body!r}")

    def _get(self, path: str, connection: str = "keep-alive") -> http.client.HTTPResponse:
        self._connection.request("GET", path, headers={"Connection": connection})
        return self._connection.getresponse()

    def _hang_up(self) -> None:
        """With a reset, so that the server's next write fails."""
        if self._connection.sock is not None:
            self._connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.close()

    def _read_cut_short(self, response: http.client.HTTPResponse) -> tuple[bytes, bool]:
        try:
            return response.read(), True
        except http.client.IncompleteRead as error:
            return error.partial, False
        finally:
            self.close()
