"""A real HTTP server on loopback, which answers as a test tells it to and remembers what it was asked."""

import json
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


@dataclass
class Request:
    target: str
    headers: dict
    body: bytes
    at: float = field(default_factory=time.monotonic)

    @property
    def path(self):
        return urlsplit(self.target).path

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.target).query))


@dataclass
class Answer:
    """`body` is bytes, text or a JSON value. `cut` hangs up half-way; `drip_s` passes between bytes."""

    body: object = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    cut: bool = False
    drip_s: float = 0

    @property
    def content(self):
        if isinstance(self.body, bytes):
            return self.body
        return (self.body if isinstance(self.body, str) else json.dumps(self.body)).encode()


def in_turn(*answers):
    """Each answer once, and the last one from then on. An answer may itself be a function of the request."""
    left = list(answers)
    return lambda request: _answer(left.pop(0) if len(left) > 1 else left[0], request)


def redirect(url):
    return Answer(status=302, headers={"Location": url})


def _answer(given, request):
    given = given(request) if callable(given) else given
    return given if isinstance(given, Answer) else Answer(given)


class Site:
    """`site["/path"] = ...` takes a body, an `Answer`, or a function from the request to either."""

    def __init__(self):
        self.routes, self.requests = {}, []
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.site = self
        self.host = f"127.0.0.1:{self._server.server_port}"
        self.url = f"http://{self.host}"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def __setitem__(self, path, answer):
        self.routes[path] = answer

    def asked(self, path):
        return [request for request in self.requests if request.path == path]

    def close(self):
        self._server.shutdown()
        self._server.server_close()


class _Handler(BaseHTTPRequestHandler):
    def answer(self):
        site = self.server.site
        request = Request(
            self.path, dict(self.headers), self.rfile.read(int(self.headers.get("Content-Length", 0)))
        )
        site.requests.append(request)
        answer = _answer(site.routes.get(request.path, Answer("no such page", 404)), request)
        content = answer.content
        with suppress(ConnectionError):
            self.send_response(answer.status)
            for name, value in ({"Content-Length": len(content)} | answer.headers).items():
                self.send_header(name, str(value))
            self.end_headers()
            content = content[: len(content) // 2] if answer.cut else content
            for piece in [bytes([byte]) for byte in content] if answer.drip_s else [content]:
                self.wfile.write(piece)
                threading.Event().wait(answer.drip_s)

    do_GET = do_POST = answer  # noqa: N815

    def log_message(self, *_):
        pass
