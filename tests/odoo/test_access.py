"""Setting up, and what a wrong key, database, address or right is told."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from app.connectors.erp import Answer, Refused, Unreachable
from app.connectors.odoo.adapter import OdooErp
from app.connectors.odoo.client import Client, NoRight
from app.connectors.odoo.setup import set_up


def test_setup_is_asked_for_and_then_done_once(first_setup, client_of, odoo_rows):
    told_before, done = first_setup
    assert "orderworth odoo setup" in told_before
    assert len(done) == 4 and "x_orderworth_lowest_price" in done[2]
    before = odoo_rows()
    assert set_up(client_of["admin"]) == ["Odoo was already set up, so nothing was changed."]
    assert odoo_rows() == before


def test_the_form_shows_the_answer_to_a_seller(first_setup, client_of):
    form = client_of["seller"].call("sale.order", "get_views", views=[[False, "form"]])["views"]["form"]["arch"]
    assert all(f'name="x_orderworth_{name}"' in form for name in ("decision", "lowest_price", "earliest_date"))


def test_setup_needs_an_administrator(client_of):
    with pytest.raises(Refused, match="key of an Odoo administrator"):
        set_up(client_of["connector"])


def test_a_customer_reads_the_quotation_but_not_its_answer(shop, erp, client_of):
    [user] = shop.client.read("res.users", [("login", "=", "customer")], "partner_id")
    quotation = shop.quotation((shop.frame, 1, 500), partner_id=user["partner_id"])
    shop.call("sale.order", "action_quotation_sent", ids=[quotation])
    erp.plant()
    erp.write_answer(next(erp.sales([str(quotation)])), Answer("accept", 123.45))

    def read(user, field):
        return client_of[user].call("sale.order", "read", ids=[quotation], fields=[field])[0][field]

    assert read("seller", "x_orderworth_lowest_price") == 123.45
    assert read("customer", "amount_untaxed") == 500
    with pytest.raises(NoRight):
        read("customer", "x_orderworth_lowest_price")


@pytest.mark.parametrize("key", ["0123456789abcdef", "two words", "schlüssel"])
def test_a_wrong_key_is_named_but_not_shown(odoo, key):
    with pytest.raises(Refused, match="ODOO_API_KEY") as refusal:
        OdooErp(Client(odoo.url, odoo.database, key), None).plant()
    assert key not in str(refusal.value)


def test_a_wrong_database(odoo):
    with pytest.raises(Refused, match="no database called other"):
        OdooErp(Client(odoo.url, "other", odoo.keys["connector"]), None).plant()


@pytest.mark.parametrize("user", ["seller", "own_documents"])
def test_a_user_who_would_not_see_everything_is_told_the_rights(shop, client_of, user):
    with pytest.raises(Refused, match=r"Sales \(User: All Documents\) and Manufacturing \(User\)"):
        OdooErp(client_of[user], None).plant()


def test_an_address_from_the_browser_needs_no_database(odoo, shop):
    client = Client(f"{odoo.url}/odoo/sales?debug=1", None, odoo.keys["connector"])
    assert OdooErp(client, "my company").plant().name == "My Company"
    with pytest.raises(Refused, match="works only for: My Company"):
        OdooErp(client, "Other Works").plant()


@pytest.mark.parametrize("url", ["", "odoo.invalid", "ftp://odoo.invalid", "https://me:secret@odoo.invalid"])
def test_what_is_no_address(url):
    with pytest.raises(Refused, match="ODOO_URL must be") as refusal:
        Client(url, None, "key")
    assert "secret" not in str(refusal.value)


@contextmanager
def server_that_answers(status, body, version):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.answer(status, body)

        def do_GET(self):
            self.answer(200, version)

        def answer(self, status, body):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body.encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.mark.parametrize(
    ("status", "body", "version", "failure", "words"),
    [
        (404, "<html>", '{"version": "18.0"}', Refused, "is Odoo 18"),
        (404, "<html>", '{"version": "19.0"}', Refused, "Set ODOO_DATABASE"),
        (200, "<html>", "<html>", Refused, "not the address of an Odoo 19"),
        (404, '{"detail": "Not Found"}', "[]", Refused, "not the address of an Odoo 19"),
        (502, "Bad Gateway", "", Unreachable, "status 502"),
        (403, '{"name": "AccessError", "message": "no: the-key"}', "", Refused, r"no: \[key\]"),
    ],
)
def test_a_server_that_is_not_the_api(status, body, version, failure, words):
    with server_that_answers(status, body, version) as url, pytest.raises(failure, match=words):
        Client(url, None, "the-key").call("res.users", "context_get")
