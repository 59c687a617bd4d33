"""Odoo's JSON-2 API, with each failure put in words that say what to mend."""

import re
from collections.abc import Collection, Sequence
from typing import Any, TypeAlias

import httpx

from app.connectors.erp import BadRecord, Refused, Unreachable

Row: TypeAlias = dict[str, Any]

PAGE = 5000
NOT_SET_UP = "Odoo does not have Orderworth's fields yet. Run `orderworth odoo setup` with an administrator's key."
_APPS = "Orderworth needs Odoo's Sales and Manufacturing apps."


class NoRight(Refused):
    """The key is good, but its user may not do this."""


class Client:
    def __init__(self, url: str, database: str | None, key: str) -> None:
        key = key.strip()
        if not re.fullmatch(r"[!-~]+", key):
            raise Refused("ODOO_API_KEY is empty, or has characters that no key has.")
        if database and not re.fullmatch(r"[!-~]+", database):
            raise Refused("ODOO_DATABASE has characters that no database's name has.")
        self.url, self.database, self._key = _address(url), database, key
        self.context: Row = {}
        headers = {"Authorization": f"bearer {key}"} | ({"X-Odoo-Database": database} if database else {})
        local = httpx.URL(self.url).host in ("localhost", "127.0.0.1", "::1")
        self._http = httpx.Client(
            base_url=self.url, headers=headers, timeout=httpx.Timeout(120, connect=10), trust_env=not local
        )

    def close(self) -> None:
        self._http.close()

    def call(self, model: str, method: str, **arguments: Any) -> Any:
        arguments["context"] = self.context | arguments.get("context", {})
        response = self._send("POST", f"/json/2/{model}/{method}", json=arguments)
        try:
            answer = response.json()
        except ValueError:
            raise self._not_the_api(response) from None
        if response.is_success:
            return answer
        if not isinstance(answer, dict) or not {"name", "message"} <= answer.keys():
            raise self._not_the_api(response)
        raise self._failure(response.status_code, str(answer["name"]), str(answer["message"]), model)

    def read(self, model: str, domain: Sequence[Any], fields: str, *, archived: bool = False) -> list[Row]:
        """Every row, in the order of its id. A link is the bare id, which spares Odoo looking up its label."""
        rows: list[Row] = []
        while True:
            after = [("id", ">", rows[-1]["id"] if rows else 0)]
            arguments = {"domain": [*after, *domain], "fields": fields.split(), "order": "id", "limit": PAGE}
            try:
                page = self.call(model, "search_read", **arguments, load=None, context={"active_test": not archived})
            except BadRecord as error:
                # No one record is to blame. Most often a row was deleted while it was being read.
                raise Unreachable(f"Odoo could not read {model}. {error}") from None
            rows += page
            if len(page) < PAGE:
                return rows

    def read_among(self, model: str, field: str, ids: Collection[int], fields: str) -> list[Row]:
        return self.read(model, [(field, "in", sorted(ids))], fields, archived=True) if ids else []

    def _send(self, method: str, path: str, **options: Any) -> httpx.Response:
        try:
            return self._http.request(method, path, **options)
        except httpx.RequestError as error:
            why = self._without_key(str(error) or type(error).__name__)
            raise Unreachable(f"Odoo at {self.url} does not answer: {why}") from None

    def _without_key(self, text: str) -> str:
        return text.replace(self._key, "[key]")

    def _failure(self, status: int, name: str, message: str, model: str) -> Exception:
        message = " ".join(self._without_key(message).split())[:400]
        if status == 401:
            return Refused("Odoo does not accept ODOO_API_KEY. It is wrong, has expired, or is another database's.")
        if status == 403:
            return NoRight(
                f"The user of ODOO_API_KEY lacks a right to {model}. It needs Sales (User: All Documents) and "
                f"Manufacturing (User). Odoo says: {message}"
            )
        if name.endswith("NotFound") or "Invalid field" in message:
            if "x_orderworth" in model + message:
                return Refused(NOT_SET_UP)
            return Refused(f"{_APPS} It must be Odoo 19. Odoo says: {message}")
        if status == 404:
            return BadRecord("It was deleted in Odoo.")
        if status >= 500 and name.startswith("psycopg2."):
            return Unreachable(f"Odoo's database failed: {message}")
        return BadRecord(f"Odoo says: {message}")

    def _not_the_api(self, response: httpx.Response) -> Exception:
        status = response.status_code
        if status >= 500 or status in (408, 429):
            return Unreachable(f"Odoo at {self.url} is not available: it answers with status {status}.")
        version = self._version()
        if version is None:
            moved = " It redirects, so give the address that it leads to." if response.is_redirect else ""
            return Refused(f"ODOO_URL is not the address of an Odoo 19: {self.url} answers with {status}.{moved}")
        if version < 19:
            return Refused(f"{self.url} is Odoo {version}, and the connector needs the API of Odoo 19.")
        if self.database:
            return Refused(f"Odoo at {self.url} has no database called {self.database}. Check ODOO_DATABASE.")
        return Refused(f"Odoo at {self.url} cannot tell which database is meant. Set ODOO_DATABASE.")

    def _version(self) -> int | None:
        # Without the database's header, since an unknown database hides every route.
        request = self._http.build_request("GET", "/web/version")
        for name in ("Authorization", "X-Odoo-Database"):
            request.headers.pop(name, None)
        try:
            found = re.search(r"\d+", str(self._http.send(request).json()["version"]))
        except httpx.RequestError:
            raise Unreachable(f"Odoo at {self.url} has stopped answering.") from None
        except (ValueError, LookupError, TypeError):
            return None
        return int(found[0]) if found else None


def _address(url: str) -> str:
    """People copy it from the browser, where it goes on with /odoo or /web and the page."""
    try:
        parsed = httpx.URL(url.strip())
    except httpx.InvalidURL:
        parsed = httpx.URL()
    if parsed.scheme not in ("http", "https") or not parsed.host or parsed.userinfo:
        raise Refused("ODOO_URL must be an address such as https://odoo.example.com, without a user or a password.")
    path = re.sub(r"/(odoo|web)(/.*)?$", "", parsed.path).rstrip("/")
    return f"{parsed.scheme}://{parsed.netloc.decode()}{path}"
