"""The `orderworth` command. Heavy modules are imported by the command that needs them, so that each starts quickly."""

import gc
import json
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.connectors.odoo.command import odoo_command
from app.history.command import backtest_command
from solvers.common.errors import InvalidInput

if TYPE_CHECKING:
    from app.shared.services import Services

data_dir_option = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where the database and the cache are kept.  [default: ./orderworth-data]",
)


class Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InvalidInput, PermissionError, FileNotFoundError, NotADirectoryError) as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=Commands)
@click.version_option(package_name="orderworth", prog_name="orderworth")
def main() -> None:
    """Accept or reject, the lowest price and the plan for every RFQ of a make-to-order shop."""
    # Loading the libraries makes a great many objects and no garbage; at the default, collecting slows every start.
    gc.set_threshold(50_000)


main.add_command(backtest_command)
main.add_command(odoo_command)


@contextmanager
def _services(data_dir: Path | None, existing: bool = False) -> Iterator["Services"]:
    """Connected to a database whose tables are up to date."""
    from app import migrations
    from app.shared import logs
    from app.shared.services import Services
    from app.shared.settings import Settings

    # As an exception, a request to stop still runs every clean-up.
    for request in (signal.SIGTERM, signal.SIGINT):
        signal.signal(request, lambda *_: sys.exit(0))
    settings = Settings.from_environment()
    logs.configure(settings.log_level)
    settings = replace(settings, data_dir=data_dir or settings.data_dir)
    if existing and not (settings.database_url or settings.data_dir.exists()):
        raise click.ClickException(f"there is no data in {settings.data_dir}; give the service's --data-dir")
    services = Services(settings)
    try:
        migrations.upgrade(services.database)
        yield services
    finally:
        services.database.close()


@main.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="Any but loopback needs an API key.")
@click.option("--port", default=8000, show_default=True, type=click.IntRange(0, 65535))
@data_dir_option
@click.option("--demo", is_flag=True, help="Load a synthetic machine shop as the resource `demo`.")
@click.option("--no-worker", is_flag=True, help="Leave the solving to `orderworth worker`.")
def serve(host: str, port: int, data_dir: Path | None, demo: bool, no_worker: bool) -> None:
    """Start the API, the console, the workers and the embedded stores."""
    with _services(data_dir) as services:
        from app.runtime import server

        server.serve(services, host, port, demo, workers=not no_worker)


@main.command()
@data_dir_option
@click.option("--queue", type=click.Choice(["policies", "models"]), help="Serve only this queue.")
@click.option("--check", is_flag=True, help="Start nothing; fail unless every queue has a worker.")
def worker(data_dir: Path | None, queue: Any, check: bool) -> None:
    """Add a worker, on this machine or on any that reaches the database and Redis."""
    with _services(data_dir) as services:
        settings = services.settings
    if check:
        if lacking := services.broker.lacking():
            raise click.ClickException(lacking)
    elif queue:
        from app import worker

        worker.run(settings, queue)
    else:
        from app.runtime.children import Supervisor
        from app.runtime.workers import companions

        with Supervisor(companions(settings)):
            while True:
                signal.pause()


@main.group()
def keys() -> None:
    """Make, list and revoke API keys. Once one has been made, every request needs one."""


@keys.command()
@click.argument("name")
@click.option(
    "--scope",
    type=click.Choice(["quote", "book", "admin"]),
    default="quote",
    show_default=True,
    help="Each includes those before it.",
)
@click.option("--resource", "resources", multiple=True, help="Limit the key to this resource. May be repeated.")
@click.option("--season", "seasons", multiple=True, help="Limit the key to this season. May be repeated.")
@data_dir_option
def create(name: str, scope: Any, resources: list[str], seasons: list[str], data_dir: Path | None) -> None:
    """Print a new key. It is shown only this once."""
    from app.keys import store

    subjects = [f"resources/{each}" for each in resources] + [f"seasons/{each}" for each in seasons]
    with _services(data_dir) as services:
        click.echo(store.create(services, name, scope, subjects))
        place = "ORDERWORTH_DATABASE_URL" if services.settings.database_url else services.settings.data_dir.resolve()
        click.echo(f"This key opens the service whose data is in {place}.", err=True)


@keys.command("list")
@data_dir_option
def list_keys(data_dir: Path | None) -> None:
    """Show each key's name, scope, reach and state."""
    from app.keys import store

    with _services(data_dir, existing=True) as services:
        for key in store.listed(services.database):
            since = datetime.fromtimestamp(key.revoked_at or key.created_at, UTC).date()
            state = f"{'revoked' if key.revoked_at else 'active'} since {since}"
            click.echo(f"{key.name}\t{key.scope}\t{','.join(key.subjects or ['all'])}\t{state}")


@keys.command()
@click.argument("name")
@data_dir_option
def revoke(name: str, data_dir: Path | None) -> None:
    """Refuse a key from its next request on."""
    from app.keys import store

    with _services(data_dir, existing=True) as services:
        store.revoke(services, name)


@main.command("compile")
def compile_kernels() -> None:
    """Compile every solver now, rather than on its first use."""
    from tqdm import tqdm

    from app.models.registry import MODELS
    from solvers import acceptance, admission, routing, sequencing

    for solver in tqdm(
        [acceptance, sequencing, routing, admission, *(model.solver for model in MODELS)], "Compiling", unit="solver"
    ):
        solver.warm_up()


@main.command()
def openapi() -> None:
    """Print the OpenAPI document."""
    from app import api

    click.echo(json.dumps(api.describe().openapi(), indent=1))
