"""One sync: what it works with, and what it has done."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from tqdm import tqdm

from app.connectors.erp import Answer, BadRecord, Erp, Plant, Sale
from app.connectors.orderworth import Orderworth

Item = TypeVar("Item")

_NAMED = 5


@dataclass
class Run:
    erp: Erp
    orderworth: Orderworth
    plant: Plant
    dry_run: bool
    done: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """For each kind of change, what it was made to."""
    warnings: list[str] = field(default_factory=list)

    @property
    def today(self) -> date:
        return datetime.now(ZoneInfo(self.plant.timezone)).date()

    def change(self, kind: str, name: str, action: Callable[[], Any]) -> Any:
        """Every write goes through here. In a dry run it is only counted, and gives None."""
        result = None if self.dry_run else action()
        if name not in self.done[kind][-1:]:
            self.done[kind].append(name)
        return result

    def answer(self, kind: str, sale: Sale, answer: Answer) -> None:
        if answer != sale.answer:
            self.change(kind, sale.number, lambda: self.erp.write_answer(sale, answer))

    @contextmanager
    def skipping(self, name: str) -> Iterator[None]:
        """One bad record is reported, and the rest go on."""
        try:
            yield
        except BadRecord as error:
            self.warnings.append(f"{name} was skipped: {error}")

    def summary(self) -> list[str]:
        lines = [
            f"{kind}: {', '.join(names[:_NAMED])}" + (f" and {len(names) - _NAMED:,} more" if names[_NAMED:] else "")
            for kind, names in self.done.items()
            if names
        ]
        return ["Dry run. A real one would do this:", *lines] if self.dry_run and lines else lines


def with_progress(items: Iterable[Item], doing: str) -> Iterable[Item]:
    """A bar appears once a step has taken two seconds. It is drawn rarely, since it may be going into a log."""
    shown: Iterable[Item] = tqdm(items, doing, unit="", delay=2, mininterval=2)
    return shown
