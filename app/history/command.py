"""`orderworth backtest`. Only its options are here, so that the other commands need not load the solvers."""

from pathlib import Path
from typing import Any, BinaryIO

import click

_DATE = click.DateTime(["%Y-%m-%d"])
_AMOUNT = click.FloatRange(0, 1e9)


@click.command("backtest")
@click.argument("file", type=click.File("rb"))
@click.option("--capacity", type=click.FloatRange(0, 1e9, min_open=True), help="Regular units a period.")
@click.option("--overtime", type=_AMOUNT, help="Overtime units a period.")
@click.option("--overtime-cost", type=_AMOUNT, help="Per unit of overtime.")
@click.option("--period", type=click.Choice(["day", "week", "month"]), help="How the shop plans.  [default: week]")
@click.option(
    "--horizon", type=click.IntRange(1), help="Periods planned ahead.  [default: 90 days, 26 weeks, 12 months]"
)
@click.option("--holidays", help="A country or region whose public holidays are closed, such as DE-BY.")
@click.option("--unit", help="What the workload counts.  [default: hour]")
@click.option("--minimum-margin", type=_AMOUNT, help="Per unit: the least that any rule takes.")
@click.option("--fixed-plan", is_flag=True, default=None, help="Never move booked work.  [default: the plan moves]")
@click.option(
    "--resource",
    type=click.File("rb"),
    help="A resource in JSON, in place of all the options above. It may have work centres.",
)
@click.option("--split-date", type=_DATE, help="Where the replay starts.  [default: halfway]")
@click.option("--refit-every", type=click.IntRange(1), help="Periods between fits.  [default: a quarter]")
@click.option("--from", "first", type=_DATE, help="Leave out orders before this day.")
@click.option("--to", "last", type=_DATE, help="Leave out orders after this day.")
@click.option("--columns", multiple=True, help="Our field to the file's heading, such as workload:Packs.")
@click.option("--where", multiple=True, help="Read only these rows, such as Plant:North.")
@click.option("--outcomes", multiple=True, help="What the file's status words mean, such as Booked:won.")
@click.option("--date-order", help="dmy, mdy or ymd.")
@click.option("--decimal", help="point or comma.")
@click.option("--delimiter", help="A character, or comma, semicolon, tab or pipe.")
@click.option("--encoding", help="Such as cp1250.")
@click.option("--currency", help="Read only the rows in this currency.")
@click.option("--sheet", help="The name or number of a workbook's sheet.")
@click.option("--workload-unit", help="hours, minutes, seconds or days, where the file does not say.")
@click.option("--hours-per-day", help="For workloads in days.")
@click.option("--money-scale", help="Such as 1000, for amounts in thousands.")
@click.option("--once-per-order", help="price, workload, both or none: what is repeated on each row of an order.")
@click.option("--day-numbers", help="excel or julian, for dates such as 26061.")
@click.option("--swapped-dates", help="repair or keep, if a spreadsheet swapped day and month in some dates.")
@click.option("--hidden-rows", help="read or skip.")
@click.option("--report", "page", type=click.Path(dir_okay=False, writable=True, path_type=Path), help="Save as HTML.")
@click.option("--json", "as_json", is_flag=True, help="Print the answer as the API gives it.")
def backtest_command(file: BinaryIO, page: Path | None, as_json: bool, **given: Any) -> None:
    """Replay the orders in FILE (CSV, XLSX or JSON) and compare profits.

    The policy decides the later half of the orders, knowing only what came before each, beside first come and the best
    flat rate. FILE needs an order date, a due date, a workload and a price for each order. To plan several work
    centres, describe them in --resource, and give FILE a row for each operation, with its work centre.
    """
    if page and not page.parent.is_dir():
        raise click.BadParameter(f"the folder {page.parent} does not exist", param_hint="--report")
    if page and page.exists() and Path(file.name).exists() and page.samefile(file.name):
        raise click.BadParameter("would overwrite the orders", param_hint="--report")
    from app.history import terminal

    terminal.run(file, page, as_json, given)
