"""The real command, run against the tests' Odoo and Orderworth."""

import os
import re
import subprocess
import threading
from collections import Counter
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

from tests.servers import COMMAND

_WRITES = re.compile(r"^(PUT|PATCH) |/(progress|complete|cancel|create|write|message_post)$")


class Connector:
    def __init__(self, odoo, service, resource):
        self.api, self.resource, self.path = service.client, resource, f"/v1/resources/{resource}"
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("ODOO_", "ORDERWORTH_"))}
        self.environment = inherited | {
            "ODOO_URL": odoo.url,
            "ODOO_DATABASE": odoo.database,
            "ODOO_API_KEY": odoo.keys["connector"],
            "ORDERWORTH_URL": service.url,
            "ORDERWORTH_RESOURCE": resource,
            "NO_PROXY": "127.0.0.1",
        }
        self._seen = 0

    def run(self, *arguments, **settings):
        command, environment = [*COMMAND, "odoo", *arguments], self.environment | settings
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)

    def sync(self, *flags):
        done = self.run("sync", "--once", *flags)
        assert done.returncode == 0, done.stderr
        return done

    @contextmanager
    def running(self, log, *flags, **settings):
        with log.open("a") as output:
            command, environment = [*COMMAND, "odoo", "sync", *flags], self.environment | settings
            process = subprocess.Popen(command, env=environment, stdout=output, stderr=output)
        try:
            yield process
        finally:
            process.kill()
            process.wait()

    def get(self, path="", **query):
        return self.api.get(self.path + path, params=query).raise_for_status().json()

    def new_events(self):
        """How many of each type there have been since the last call."""
        page = self.api.get("/v1/events", params={"resource": self.resource, "limit": 500}).raise_for_status()
        events = page.json()["items"]
        new, self._seen = events[self._seen :], len(events)
        return Counter(event["type"] for event in new)

    def new_order_events(self):
        return {name[6:]: count for name, count in self.new_events().items() if name.startswith("order.")}


@contextmanager
def relay(target, after_write):
    """Passes requests on. When the target has carried out a write, `after_write` is called in place of answering."""

    class Handler(BaseHTTPRequestHandler):
        def pass_on(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            headers = {name: value for name, value in self.headers.items() if name.lower() != "host"}
            answer = client.request(self.command, self.path, content=body, headers=headers)
            if answer.is_success and _WRITES.search(f"{self.command} {self.path}") and "/parts/" not in self.path:
                return after_write()
            self.send_response(answer.status_code)
            for name in answer.headers.keys() & {"content-type", "etag"}:
                self.send_header(name, answer.headers[name])
            self.end_headers()
            self.wfile.write(answer.content)

        do_GET = do_POST = do_PUT = do_PATCH = pass_on

        def log_message(self, *_):
            pass

    with (
        httpx.Client(base_url=target, timeout=150, trust_env=False) as client,
        ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server,
    ):
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
