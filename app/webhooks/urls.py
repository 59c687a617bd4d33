"""Where a webhook may point. Nothing here uses the network, and no message repeats more of a URL than its host."""

import re
from collections.abc import Collection
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

import httpx

from app.shared.settings import plain_host
from solvers.common.checks import require
from solvers.common.errors import InvalidInput

MAX_URL = 2000
HIDDEN = "***"
UNLESS_LISTED = "unless ORDERWORTH_WEBHOOK_HOSTS lists the host"

_LABELS = re.compile(r"([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}")
# Resolvers read names such as 127.1 and 0x7f000001 as addresses.
_ENDS_IN_NUMBER = re.compile(r"(.*\.)?(\d+|0x[0-9a-f]*)")
_UNICAST = ip_network("2000::/3")
_NAT64 = ip_network("64:ff9b::/96")
# Tunnels and reserved ranges that some versions of Python count as global.
_SPECIAL = [ip_network(each) for each in ("192.0.0.0/24", "192.88.99.0/24", "2001::/23", "2002::/16", "3fff::/20")]


def is_public(address: IPv4Address | IPv6Address) -> bool:
    if address in _NAT64:
        return is_public(IPv4Address(address.packed[-4:]))
    if address.version == 6 and address not in _UNICAST:
        return False
    return address.is_global and not address.is_multicast and not any(address in each for each in _SPECIAL)


def literal_address(host: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(host)
    except ValueError:
        return None


def host_of(url: httpx.URL) -> str:
    return plain_host(url.raw_host.decode("ascii"))


def parse(text: str) -> httpx.URL:
    require(len(text) <= MAX_URL, "url", f"is longer than the limit of {MAX_URL:,} characters")
    require(text.isprintable() and " " not in text, "url", "must not hold a space or a control character")
    require("#" not in text, "url", "must not hold '#'; in a password or a query, write it as %23")
    try:
        url = httpx.URL(text)
        host = url.host and host_of(url)
    except (httpx.InvalidURL, ValueError):
        raise InvalidInput("url", "is not a URL with a valid host and port") from None
    require(url.scheme in ("http", "https") and host, "url", "must start with https:// and a host")
    # A password with a bare '/' or '?' would otherwise be read as a port and a path, and be shown.
    require(b"@" not in url.raw_path, "url", "has '@' after its host; write it as %40, and a password's '/' as %2F")
    require(url.port is None or 0 < url.port < 65536, "url", "must have a port from 1 to 65535")
    is_name = len(host) <= 253 and _LABELS.fullmatch(host) and not _ENDS_IN_NUMBER.fullmatch(host)
    require(is_name or literal_address(host), "url", "must have a host name or a whole IP address")
    return url


def require_allowed(url: httpx.URL, listed: Collection[str]) -> None:
    """As far as the URL itself tells. A name's addresses are checked at each delivery."""
    host = host_of(url)
    if host in listed:
        return
    address = literal_address(host)
    public = is_public(address) if address else host.rpartition(".")[2] != "localhost"
    require(public, "url", f"must be on a public address, {UNLESS_LISTED} {host!r}")
    require(url.scheme == "https", "url", f"must start with https://, {UNLESS_LISTED} {host!r}")


def shown(text: str) -> str:
    """With the user, the password and the query hidden."""
    url = httpx.URL(text)
    user, query = f"{HIDDEN}@" * bool(url.userinfo), f"?{HIDDEN}" * bool(url.query)
    if not (user or query):
        return text
    return f"{url.scheme}://{user}{url.netloc.decode()}{url.raw_path.partition(b'?')[0].decode()}{query}"


def has_hidden_parts(url: httpx.URL) -> bool:
    return HIDDEN in (url.username, url.query.decode())
