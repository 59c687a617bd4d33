"""One POST to a checked address, within a deadline.

Errors are put in our own words, since a library's may quote the URL or what the receiver sent.
"""

import asyncio
import base64
import socket
import ssl
import threading
import time
from collections.abc import Collection
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from ipaddress import ip_address

import httpx

from app.webhooks import urls
from solvers.common.errors import InvalidInput

MAX_ANSWER_BYTES = 64 << 10
ANSWER_BODY_SECONDS = 0.5
MAX_ADDRESSES = 4


@dataclass(frozen=True)
class Outcome:
    status: int | None = None
    error: str | None = None
    """None for a success."""
    retry_after: str = ""


class Undeliverable(Exception):
    pass


def post(text: str, headers: dict[str, str], body: bytes, listed: Collection[str], seconds: float) -> Outcome:
    """`listed` are the hosts that need not be public. `seconds` covers everything, from the name's lookup on."""
    deadline = time.monotonic() + seconds
    try:
        url = urls.parse(text)
        urls.require_allowed(url, listed)
        addresses = _checked_addresses(urls.host_of(url), listed, seconds)
        return asyncio.run(_post(url, addresses, headers, body, deadline - time.monotonic()))
    except (InvalidInput, Undeliverable) as error:
        return Outcome(error=str(error))
    except (TimeoutError, httpx.TimeoutException):
        return Outcome(error=f"no answer within {seconds:g} seconds")
    except Exception as error:
        return Outcome(error=_explained(error))


def _checked_addresses(host: str, listed: Collection[str], seconds: float) -> list[str]:
    addresses = [host] if urls.literal_address(host) else _look_up(host, seconds)
    if host not in listed and not all(urls.is_public(ip_address(each)) for each in addresses):
        raise Undeliverable(f"{host!r} has an address that is not public, which is refused {urls.UNLESS_LISTED}")
    return addresses[:MAX_ADDRESSES]


def _look_up(host: str, seconds: float) -> list[str]:
    if host.rpartition(".")[2] == "invalid":
        raise Undeliverable(f"the name {host!r} does not exist: .invalid is reserved for examples")
    found: Future[list[str]] = Future()

    def ask() -> None:
        try:
            found.set_result([str(each[4][0]) for each in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)])
        except (OSError, ValueError):
            found.set_result([])

    # A lookup cannot be interrupted, so it gets a thread that can be left behind.
    threading.Thread(target=ask, name="webhook-lookup", daemon=True).start()
    with suppress(TimeoutError):
        if addresses := found.result(seconds):
            return list(dict.fromkeys(addresses))
    raise Undeliverable(f"the name {host!r} could not be resolved")


@cache
def tls_context() -> ssl.SSLContext:
    return ssl.create_default_context()


async def _post(url: httpx.URL, addresses: list[str], headers: dict[str, str], body: bytes, seconds: float) -> Outcome:
    headers = headers | {"host": url.netloc.decode(), "content-type": "application/json", "user-agent": "Orderworth"}
    if url.userinfo:
        headers["authorization"] = "Basic " + base64.b64encode(f"{url.username}:{url.password}".encode()).decode()
    extensions = {"sni_hostname": urls.host_of(url), "timeout": {"connect": seconds / len(addresses)}}
    outcome = None
    try:
        # Unlike a client, a bare transport follows no redirect, takes no proxy from the environment and logs no URL.
        async with asyncio.timeout(seconds), httpx.AsyncHTTPTransport(verify=tls_context()) as transport:
            for address in addresses:
                target = url.copy_with(host=address, userinfo=b"")
                request = httpx.Request("POST", target, headers=headers, content=body, extensions=extensions)
                try:
                    response = await transport.handle_async_request(request)
                except (httpx.ConnectError, httpx.ConnectTimeout):
                    if address == addresses[-1]:
                        raise
                else:
                    outcome = _outcome(response)
                    await _discard_body(response)
                    break
    except (TimeoutError, httpx.TransportError, OSError):
        # Once the status has come, it alone counts.
        if outcome is None:
            raise
    assert outcome
    return outcome


def _outcome(response: httpx.Response) -> Outcome:
    status = response.status_code
    if response.is_success:
        return Outcome(status)
    error = f"the receiver answered {status}" + "; redirects are not followed" * (300 <= status < 400)
    return Outcome(status, error, response.headers.get("retry-after", ""))


async def _discard_body(response: httpx.Response) -> None:
    """Closing at once would give the receiver an error while it still writes."""
    async with asyncio.timeout(ANSWER_BODY_SECONDS):
        async for _ in response.aiter_raw():
            if response.num_bytes_downloaded >= MAX_ANSWER_BYTES:
                return


def _explained(error: Exception) -> str:
    cause: BaseException | None = error
    while cause:
        if isinstance(cause, ssl.SSLCertVerificationError):
            return f"the certificate was refused: {cause.verify_message}"
        if isinstance(cause, ssl.SSLError) and isinstance(error, httpx.ConnectError):
            return "the TLS handshake failed"
        cause = cause.__cause__ or cause.__context__
    if isinstance(error, httpx.ConnectError):
        return "the connection was refused, or the host cannot be reached"
    if isinstance(error, httpx.TransportError):
        return "the connection ended without a valid HTTP answer"
    return f"the call could not be made ({type(error).__name__})"
