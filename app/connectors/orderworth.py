"""One resource of an Orderworth service, over HTTP."""

import time
from collections.abc import Iterator
from typing import Any, TypeAlias
from urllib.parse import quote

import httpx

from app.connectors.erp import BadRecord, Refused, Unreachable

Json: TypeAlias = dict[str, Any]

WAIT_SECONDS = 60
_BUSY_TRIES = 5


class Orderworth:
    def __init__(self, url: str, key: str | None, resource: str) -> None:
        try:
            address = httpx.URL(url)
        except httpx.InvalidURL:
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise Refused("ORDERWORTH_URL must be an address such as http://localhost:8000.")
        if key and not (key.isascii() and key.isprintable() and key == key.strip()):
            raise Refused("ORDERWORTH_API_KEY has a space, a line break or another character that no key has.")
        headers = {"Prefer": f"wait={WAIT_SECONDS}"} | ({"Authorization": f"Bearer {key}"} if key else {})
        self._http = httpx.Client(base_url=url, headers=headers, timeout=httpx.Timeout(2 * WAIT_SECONDS, connect=10))
        self._place = f"Orderworth at {address.scheme}://{address.netloc.decode()}"
        self.resource, self._path = resource, f"/v1/resources/{segment(resource)}"

    def send(self, method: str, path: str = "", body: Any = None, **options: Any) -> Json:
        """`path` is below the resource. A refusal of the request itself is a `BadRecord`."""
        return self._json(self._request(method, self._path + path, json=body, **options))

    def find(self, path: str = "") -> tuple[Json, str] | None:
        """A stored thing and its ETag."""
        response = self._request("GET", self._path + path)
        if response.status_code == 404 and _is_problem(response):
            return None
        return self._json(response), response.headers.get("ETag", "")

    def listed(self, path: str, **query: str) -> Iterator[Json]:
        page = self.send("GET", path, params=query | {"limit": "500"})
        yield from page["items"]
        while page["next"]:
            page = self.send("GET", path, params=query | {"limit": "500", "after": page["next"]})
            yield from page["items"]

    def solve(self, path: str, body: Json) -> Json:
        """For a call that may become a job."""
        response = self._request("POST", self._path + path, json=body)
        job = self._json(response)
        if response.status_code != 202:
            return job
        while job["status"] in ("queued", "running"):
            time.sleep(1)
            job = self._json(self._request("GET", f"/v1/jobs/{job['id']}"))
        if job["status"] != "succeeded":
            raise BadRecord((job["error"] or {}).get("detail", "The job was cancelled."))
        result: Json = job["result"]
        return result

    def _request(self, method: str, path: str, **options: Any) -> httpx.Response:
        for _ in range(_BUSY_TRIES):
            try:
                response = self._http.request(method, path, **options)
            except httpx.HTTPError as error:
                raise Unreachable(f"{self._place} does not answer ({type(error).__name__}).") from None
            if response.status_code not in (429, 503):
                break
            pause = response.headers.get("Retry-After", "")
            time.sleep(min(int(pause), 10) if pause.isdecimal() else 1)
        return response

    def _json(self, response: httpx.Response) -> Json:
        status = response.status_code
        if response.is_success and (status == 204 or "json" in response.headers.get("Content-Type", "")):
            return {} if status == 204 else dict(response.json())
        detail = response.json()["detail"] if _is_problem(response) else ""
        if status in (401, 403):
            raise Refused(f"{self._place} refuses ORDERWORTH_API_KEY, which needs the admin scope. {detail}".strip())
        if status == 429 or status > 500:
            raise Unreachable(f"{self._place} is not ready ({status}). {detail}".strip())
        if not detail:
            raise Refused(f"{self._place} answers {status}, and not as Orderworth does. Check ORDERWORTH_URL.")
        raise BadRecord(detail)


def segment(name: str) -> str:
    """A name as part of a path. Dots are escaped too, or a client would take `..` for a step up."""
    return quote(name, safe="").replace(".", "%2E")


def is_within(wanted: object, stored: object) -> bool:
    """Whether what is stored says all that is wanted. It has more fields, with their defaults."""
    if isinstance(wanted, dict) and isinstance(stored, dict):
        return all(is_within(value, stored.get(name)) for name, value in wanted.items())
    if isinstance(wanted, list) and isinstance(stored, list):
        return len(wanted) == len(stored) and all(map(is_within, wanted, stored))
    return wanted == stored


def _is_problem(response: httpx.Response) -> bool:
    return response.headers.get("Content-Type") == "application/problem+json"
