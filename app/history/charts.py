"""Where the marks of a chart over time go. The report's template draws them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

WIDTH, HEIGHT = 760, 260
LEFT, RIGHT, TOP, BOTTOM = 76, WIDTH - 36, 12, HEIGHT - 28
DATE_TICKS, VALUE_TICKS = 5, 4


@dataclass(frozen=True)
class Chart:
    lines: dict[str, str]
    """The points of each series."""
    dates: list[tuple[float, date]]
    values: list[tuple[float, str]]


def line_chart(days: Sequence[date], series: Mapping[str, Sequence[float]]) -> Chart:
    everything = [0.0, *(value for values in series.values() for value in values)]
    rough = (max(everything) - min(everything)) / VALUE_TICKS or 1
    power = 10.0 ** math.floor(math.log10(rough))
    spacing = next(power * digit for digit in (1, 2, 5, 10, 20) if power * digit >= rough)
    lowest = math.floor(min(everything) / spacing)
    highest = max(math.ceil(max(everything) / spacing), lowest + 1)

    def across(index: int) -> float:
        return round(LEFT + (RIGHT - LEFT) * index / (len(days) - 1), 1)

    def down(value: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (value / spacing - lowest) / (highest - lowest), 1)

    labelled = sorted({round(tick * (len(days) - 1) / (DATE_TICKS - 1)) for tick in range(DATE_TICKS)})
    return Chart(
        lines={
            name: " ".join(f"{across(index)},{down(value)}" for index, value in enumerate(values))
            for name, values in series.items()
        },
        dates=[(across(index), days[index]) for index in labelled],
        values=[(down(tick * spacing), f"{tick * spacing:,.10g}") for tick in range(lowest, highest + 1)],
    )
