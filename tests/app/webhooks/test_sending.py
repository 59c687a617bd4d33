import shutil
import socket
import ssl
import subprocess

import pytest

from app.webhooks import sending
from app.webhooks.routes import EXAMPLE
from app.webhooks.sending import Outcome
from tests.app.webhooks.receiver import Receiver
from tests.conftest import require_tool


@pytest.fixture(autouse=True)
def lookups(monkeypatch):
    """The names asked for. Each is on loopback, and no resolver hears of it."""
    asked = []

    def look_up(host, port, *_, **__):
        asked.append(host)
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", ("127.0.0.1", port or 0))]

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    return asked


def post(url, listed=("127.0.0.1",), seconds=60):
    return sending.post(url, {}, b"{}", listed, seconds)


def test_the_example_url_is_never_looked_up(lookups):
    assert "reserved for examples" in post(EXAMPLE["url"]).error
    assert lookups == []


def test_a_name_with_a_private_address_is_not_called(receiver):
    assert "not public" in post(f"https://erp.test:{receiver.server_port}/").error
    assert receiver.calls == []


def test_a_host_that_is_no_longer_listed_is_not_called(receiver):
    assert "ORDERWORTH_WEBHOOK_HOSTS" in post(receiver.url, listed=()).error
    assert receiver.calls == []


def test_tls_checks_the_name_while_the_address_is_looked_up_once(tmp_path, lookups, monkeypatch):
    require_tool(shutil.which("openssl"), "openssl")
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert"
    names = "-subj /CN=erp.test -addext subjectAltName=DNS:erp.test"
    subprocess.run(f"{command} {names}".split(), cwd=tmp_path, check=True, capture_output=True)
    tls, greeted = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), []
    tls.load_cert_chain(tmp_path / "cert", tmp_path / "key")
    tls.sni_callback = lambda _, name, __: greeted.append(name)
    monkeypatch.setattr(sending, "tls_context", sending.tls_context.__wrapped__)
    with Receiver(tls=tls) as receiver:
        port, listed = receiver.server_port, ("erp.test", "other.test")
        assert "certificate was refused" in post(f"https://erp.test:{port}/", listed).error
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert"))
        assert "Hostname mismatch" in post(f"https://other.test:{port}/", listed).error
        assert post(f"https://erp.test:{port}/", listed) == Outcome(204)
    assert lookups == greeted == ["erp.test", "other.test", "erp.test"]
    assert [call.headers["host"] for call in receiver.calls] == [f"erp.test:{port}"]


def test_neither_a_redirect_nor_a_proxy_is_followed(receiver, monkeypatch):
    for name in ("http_proxy", "all_proxy"):
        monkeypatch.setenv(name, receiver.url)
    monkeypatch.setenv("no_proxy", "")
    with Receiver((307, {"Location": receiver.url})) as moved:
        assert post(moved.url) == Outcome(307, "the receiver answered 307; redirects are not followed")
    assert receiver.calls == []


@pytest.mark.parametrize("answer", ["hang", "dribble"])
def test_the_deadline_covers_the_whole_try(answer):
    with Receiver(answer) as receiver:
        assert post(receiver.url, seconds=0.3) == Outcome(error="no answer within 0.3 seconds")


@pytest.mark.parametrize("answer", ["drop", "echo", "endless_headers"])
def test_an_answer_that_is_not_http_fails_and_is_not_quoted(answer):
    with Receiver(answer) as receiver:
        assert post(receiver.url + "?token=hunter2").error == "the connection ended without a valid HTTP answer"


def test_an_endless_body_is_cut_off(monkeypatch):
    monkeypatch.setattr(sending, "ANSWER_BODY_SECONDS", None)
    with Receiver("endless_body") as receiver:
        assert post(receiver.url, seconds=10**6) == Outcome(200)


def test_a_closed_port_is_named_as_the_cause():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        assert "refused" in post(f"http://127.0.0.1:{unused.getsockname()[1]}/").error
