"""A backtest for people: as text for the terminal, and as one HTML page that needs nothing else."""

import textwrap
from pathlib import Path

import jinja2

from app.exports import Export
from app.history import charts
from app.history.comparison import RULES, Backtest, RuleResult
from app.orders.files import PREVIEW_ROWS
from app.resources.schema import Resource

HEADINGS = ["Rule", "Profit", "95% interval", "Of bound", "Utilisation", "Overtime", "Accepted"]
CENTRE_HEADINGS = ["Work centre", "Asked for", *(f"Used: {label}" for label in RULES.values())]
ORDER_HEADINGS = ["Order", "Ordered", "Due", "Workload", "Price", "Outcome"]
LINE_WIDTH = 100


def reading_as_text(export: Export) -> str:
    summary = "\n".join(textwrap.fill(sentence, LINE_WIDTH) for sentence in export.summary)
    return f"{summary}\n\n{_aligned([ORDER_HEADINGS, *_first_orders(export)])}\n"


def as_text(answer: Backtest, resource: Resource) -> str:
    notes = [textwrap.fill(f"Note: {warning}", LINE_WIDTH) for warning in answer.warnings]
    parts = [
        textwrap.fill(_setting(answer, resource), LINE_WIDTH),
        _aligned([HEADINGS, *_rows(answer)]),
        _aligned([CENTRE_HEADINGS, *_centre_rows(answer)]) if answer.work_centres else "",
        "\n".join(_gains(answer)),
        textwrap.fill(answer.explanation, LINE_WIDTH),
        "\n".join(notes),
    ]
    return "\n" + "\n\n".join(filter(None, parts))


def as_html(answer: Backtest, resource: Resource, file_name: str, export: Export) -> str:
    days, profits = [row.starts_on for row in answer.periods], [row.cumulative_profit for row in answer.periods]
    gains = {name: [getattr(each, name) - each.first_come for each in profits] for name in reversed(RULES)}
    demand = {name: [getattr(row, name) for row in answer.periods] for name in ("workload", "capacity")}
    bars = [(name, label, getattr(answer, name).profit.value) for name, label in RULES.items()]
    source = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    return jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True).render(
        answer=answer,
        resource=resource,
        export=export,
        file_name=file_name,
        setting=_setting(answer, resource),
        headings=HEADINGS,
        rows=_rows(answer),
        order_headings=ORDER_HEADINGS,
        first_orders=_first_orders(export),
        centre_headings=CENTRE_HEADINGS,
        centre_rows=_centre_rows(answer),
        gains=_gains(answer),
        bars=[*bars, ("bound", "Hindsight bound", answer.hindsight_bound)],
        frame=charts,
        gain_chart=charts.line_chart(days, gains),
        demand_chart=charts.line_chart(days, demand),
        rules=RULES,
    )


def _aligned(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows
    )


def _first_orders(export: Export) -> list[list[str]]:
    return [
        [
            "".join(filter(str.isprintable, row.order_id or f"line {row.line}")),
            str(row.order_date),
            str(row.due_date),
            f"{row.workload:,.6g}",
            f"{row.price:,.2f}",
            row.outcome or "",
        ]
        for row in export.rows[:PREVIEW_ROWS]
    ]


def _centre_rows(answer: Backtest) -> list[list[str]]:
    """As shares of regular capacity, overtime included."""
    return [
        [
            each.work_centre,
            f"{each.load:.0%}",
            *(
                f"{getattr(each.utilisation, name) + getattr(each.overtime, name) / each.capacity:.0%}"
                for name in RULES
            ),
        ]
        for each in answer.work_centres or ()
        if each.load is not None
    ]


def _setting(answer: Backtest, resource: Resource) -> str:
    load = "" if answer.load is None else f", asking for {answer.load:.0%} of regular capacity"
    load += f" at {answer.work_centres[0].work_centre}, the busiest work centre" if load and answer.work_centres else ""
    fits = f"{len(answer.legs)} times" if len(answer.legs) > 1 else "once"
    return (
        f"Replayed {answer.orders:,} orders from {answer.split_date} to {answer.last_date}{load}. "
        f"The forecast and the flat rate per {resource.unit} were fitted {fits}, on earlier orders only."
    )


def _rows(answer: Backtest) -> list[list[str]]:
    def row(label: str, result: RuleResult) -> list[str]:
        profit, bound = result.profit, answer.hindsight_bound
        return [
            label,
            f"{profit.value:,.0f}",
            f"{profit.low:,.0f} to {profit.high:,.0f}",
            f"{profit.value / bound:.1%}" if bound else "",
            f"{result.utilisation.value:.1%}",
            f"{result.overtime.value:,.0f}",
            f"{result.share_accepted.value:.1%}",
        ]

    bound = ["Hindsight bound", f"{answer.hindsight_bound:,.0f}", *[""] * (len(HEADINGS) - 2)]
    return [*(row(label, getattr(answer, name)) for name, label in RULES.items()), bound]


def _gains(answer: Backtest) -> list[str]:
    gains = {"first come": answer.against_first_come.gain, "the best flat rate": answer.against_flat_rate.gain}
    return [
        f"Gain over {rule}: {gain.value:+,.0f} (95% interval {gain.low:+,.0f} to {gain.high:+,.0f})"
        for rule, gain in gains.items()
    ]
