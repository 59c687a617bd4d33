"""A webhook receiver on loopback, whose answers a test chooses."""

import json
import threading
from contextlib import suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook


@dataclass
class Call:
    path: str
    headers: dict
    body: bytes
    status: int | None = None

    @property
    def event(self):
        return json.loads(self.body)

    def verified(self, secret):
        return Webhook(secret).verify(self.body, self.headers)


class Receiver(ThreadingHTTPServer):
    """Answers each call as the next entry of `script` says, and then as `usual` does.

    An answer is a status, a status with headers, or the name of one of `Handler`'s methods.
    """

    def __init__(self, *script, usual=204, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.script, self.usual, self.calls, self.released = list(script), usual, [], threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}/hook"

    def accepted(self):
        return [call.event for call in self.calls if call.status == 204]

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,)).start()
        return self

    def __exit__(self, *_):
        self.released.set()
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        self.call = Call(self.path, {name.lower(): value for name, value in self.headers.items()}, body)
        answer = self.server.script.pop(0) if self.server.script else self.server.usual
        self.server.calls.append(self.call)
        with suppress(OSError):
            if isinstance(answer, str):
                getattr(self, answer)()
            else:
                self.answer(*answer if isinstance(answer, tuple) else (answer, {}))

    def answer(self, status, headers):
        self.call.status = status
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

    def hang(self):
        self.server.released.wait()

    def late(self):
        self.hang()
        self.answer(204, {})

    def late_gone(self):
        self.hang()
        self.answer(410, {})

    def drop(self):
        pass

    def echo(self):
        self.wfile.write(f"{self.path}\r\n\r\n".encode())

    def dribble(self):
        self.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
        while not self.server.released.wait(0.02):
            self.wfile.write(b"a")

    def endless_headers(self):
        self.wfile.write(b"HTTP/1.1 200 OK\r\nX-Long: ")
        self._flood()

    def endless_body(self):
        self.answer(200, {})
        self._flood()

    def _flood(self):
        while not self.server.released.is_set():
            self.wfile.write(b"a" * 65536)

    def log_message(self, *_):
        pass
