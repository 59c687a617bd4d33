"""From an order export to the printed comparison, with no server."""

import math
from datetime import date, datetime
from pathlib import Path
from typing import Any, BinaryIO
from zoneinfo import ZoneInfo

import click
from pydantic import ValidationError
from pydantic_core import to_json
from tqdm import tqdm

from app.exports import MAX_BYTES, Export, ReadOptions, read_orders
from app.history import report
from app.history.backtest import backtest, warm_up
from app.history.comparison import Backtest
from app.history.schema import BacktestRequest
from app.history.timeline import Past
from app.resources.schema import Resource
from app.shared.problems import refusal
from solvers.common.errors import InvalidInput
from solvers.common.watch import Watch

HORIZONS = {"day": 90, "week": 26, "month": 12}
SHOWN_SKIPS = 10


def plain_resource(
    capacity: float, overtime: float = 0, overtime_cost: float = 0, period: str = "week", **settings: Any
) -> Resource:
    """Open Monday to Friday, and counted in steps of about a thousandth of a period's capacity."""
    horizon, holidays = settings.pop("horizon", None) or HORIZONS[period], settings.pop("holidays", None)
    step = 10.0 ** min(max(math.floor(math.log10(capacity)) - 3, -6), 0) if 0 < capacity < math.inf else 1
    return Resource.model_validate(
        {
            "step": step,
            "replan": not settings.pop("fixed_plan", False),
            "calendar": {"period": period, "start": date(2024, 1, 1), "periods": horizon, "holidays": holidays},
            "capacity": {"regular": capacity, "overtime": overtime, "overtime_cost": overtime_cost},
            **settings,
        }
    )


def run(file: BinaryIO, page: Path | None, as_json: bool, given: dict[str, Any]) -> None:
    given = {name: value.date() if isinstance(value, datetime) else value for name, value in given.items()}
    try:
        options = _read_options(given)
        asked = {"from": given.pop("first"), "to": given.pop("last")}
        request = BacktestRequest.model_validate(
            asked | {name: given.pop(name) for name in ("split_date", "refit_every")}
        )
        resource = _resource(given)
        zone = ZoneInfo(resource.calendar.timezone) if resource.calendar.period else None
        export = read_orders(file.read(MAX_BYTES + 1), options, unit=resource.unit, zone=zone)
        _describe(export)
        if resource.currency is None and len(currency := export.reading.currency or "") == 3:
            resource = resource.model_copy(update={"currency": currency})
        answer = _replay(resource, Past.of(export.rows, [], request), request)
    except (InvalidInput, ValidationError) as error:
        raise click.ClickException(refusal(error).document.detail) from None
    click.echo(to_json(answer, indent=2) if as_json else report.as_text(answer, resource))
    if page:
        try:
            page.write_text(report.as_html(answer, resource, Path(file.name).name, export), "utf-8", "replace")
        except OSError as error:
            raise click.FileError(str(page), error.strerror) from None
        click.echo(f"Saved the report as {page}", err=True)


def _read_options(given: dict[str, Any]) -> ReadOptions:
    values = {name: given.pop(name) or () for name in ReadOptions.model_fields}
    return ReadOptions.from_pairs(
        (name, text) for name, texts in values.items() for text in ([texts] if isinstance(texts, str) else texts)
    )


def _resource(given: dict[str, Any]) -> Resource:
    settings = {name: value for name, value in given.items() if value is not None}
    if file := settings.pop("resource", None):
        if settings:
            raise click.UsageError(f"--resource already gives --{next(iter(settings)).replace('_', '-')}.")
        return Resource.model_validate_json(file.read().removeprefix(b"\xef\xbb\xbf"))
    if "capacity" not in settings:
        raise click.UsageError("Give --capacity, the regular hours (or other units) in a period, or --resource.")
    if settings.get("overtime") and "overtime_cost" not in settings:
        raise click.UsageError("Give --overtime-cost with --overtime.")
    return plain_resource(**settings)


def _describe(export: Export) -> None:
    skipped = export.skipped
    lines = [
        report.reading_as_text(export),
        *(f"Skipped line {row.line}: {row.reason}" for row in skipped[:SHOWN_SKIPS]),
    ]
    if len(skipped) > SHOWN_SKIPS:
        lines.append(f"Skipped {len(skipped) - SHOWN_SKIPS:,} more lines, which --report lists.")
    click.echo("\n".join([*lines, *(f"Warning: {warning}" for warning in export.warnings)]), err=True)


def _replay(resource: Resource, past: Past, request: BacktestRequest) -> Backtest:
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    with tqdm(
        total=1.0, desc="Compiling (slow only the first time)", bar_format=layout, leave=False, disable=None
    ) as bar:

        def show(done: float) -> None:
            bar.update(done - bar.n)

        warm_up(resource, Watch(on_progress=show))
        bar.reset()
        bar.set_description_str("Replaying")
        return backtest(resource, past, request, Watch(on_progress=show))
