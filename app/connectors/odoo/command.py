"""`orderworth odoo`. Settings come from the environment, so that no key shows in a list of processes."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import TYPE_CHECKING

import click

from app.connectors.erp import BadRecord, Refused, Unreachable

if TYPE_CHECKING:
    from app.connectors.odoo.client import Client


@click.group("odoo")
def odoo_command() -> None:
    """Price Odoo's quotations, and keep the order book in step with its sales.

    Set ODOO_URL and ODOO_API_KEY, and ODOO_DATABASE if the server has several.
    """


@odoo_command.command()
def setup() -> None:
    """Add Orderworth's fields to Odoo's quotations. It needs an administrator's key, once."""
    from app.connectors.odoo.setup import set_up

    with _failures():
        click.echo("\n".join(set_up(_client())))


@odoo_command.command()
@click.option("--once", is_flag=True, help="Sync once and stop.")
@click.option("--dry-run", is_flag=True, help="Say what one sync would do, and write nothing.")
@click.option("--every", type=click.FloatRange(1, 86_400), default=30, show_default=True, help="Seconds between syncs.")
@click.option("--keep-forecast", is_flag=True, help="Import no past sales, and leave the forecast as it is.")
def sync(once: bool, dry_run: bool, every: float, keep_forecast: bool) -> None:
    """Read the shop, price the quotations, and book confirmed sales and their progress.

    Orderworth is at ORDERWORTH_URL (http://localhost:8000), with ORDERWORTH_API_KEY if it has keys. The resource is
    ORDERWORTH_RESOURCE (odoo). ODOO_COMPANY names the company, if it is not the user's own.
    """
    from app.connectors.odoo.adapter import OdooErp
    from app.connectors.orderworth import Orderworth
    from app.connectors.sync import Connector

    with _failures():
        url, key = _setting("ORDERWORTH_URL") or "http://localhost:8000", _setting("ORDERWORTH_API_KEY")
        orderworth = Orderworth(url, key, _setting("ORDERWORTH_RESOURCE") or "odoo")
        connector = Connector(OdooErp(_client(), _setting("ODOO_COMPANY")), orderworth, dry_run, not keep_forecast)
        if not once and not dry_run:
            click.echo(f"Syncing every {every:g} s. Press Ctrl+C to stop.")
            connector.keep_in_step(every, lambda line: _say(f"{datetime.now():%F %T} {line}"), _warn)
        elif not connector.sync(_say, _warn):
            click.echo("Nothing has changed.")


def _setting(name: str) -> str | None:
    return os.environ.get(name, "").strip() or None


def _client() -> "Client":
    from app.connectors.odoo.client import Client

    url, key = _setting("ODOO_URL"), _setting("ODOO_API_KEY")
    if not url or not key:
        raise Refused("Set ODOO_URL to Odoo's address, and ODOO_API_KEY to a key from a user's Security tab.")
    return Client(url, _setting("ODOO_DATABASE"), key)


@contextmanager
def _failures() -> Iterator[None]:
    try:
        yield
    except (Refused, Unreachable, BadRecord) as error:
        raise click.ClickException(_one_line(str(error))) from None


def _one_line(text: str) -> str:
    """Names come from the ERP, and must not start a line of their own in a log."""
    return "".join(each if each.isprintable() else " " for each in text)


def _say(line: str) -> None:
    click.echo(_one_line(line))


def _warn(warning: str) -> None:
    click.echo(f"Warning: {_one_line(warning)}", err=True)
