"""A long run of Schemathesis: `python -m benchmarks.fuzz [SECONDS] [SEED] [postgresql]`."""

import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

from benchmarks.deployment import DATABASES, deployed, logged_errors
from benchmarks.measure import table
from tests.app.shops import ROOT, ok
from tests.fuzzing import BOOKS, fuzz, prepare

STATUSES = (404, 409, 422, 500, 503)


def rows(answers: list[dict[str, Any]]) -> Iterator[tuple[Any, ...]]:
    groups = {book: [each for each in answers if each["book"] == book] for book in BOOKS} | {"all": answers}
    for name, group in groups.items():
        statuses = Counter(each["status"] for each in group)
        share = sum(count for status, count in statuses.items() if status < 300) / max(len(group), 1)
        yield name, len(group), f"{share:.0%}", *(statuses[status] for status in STATUSES)


def main(database: str, seconds: int = 300, seed: int = 2) -> int:
    with deployed(database, max_queued_jobs=10**5) as (service, receiver):
        prepare(service, receiver)
        for book in BOOKS:
            log = ROOT / "examples" / ("routed-quote-log.csv" if book == "routed" else "quote-log.csv")
            ok(service.client.post(f"/v1/resources/fuzzed-{book}/history", content=log.read_bytes()))
        options = "--phases=examples,coverage,fuzzing", f"--max-time={seconds}", f"--seed={seed}"
        report, answers = fuzz(service, receiver, service.folder, *options, wait=1)
        errors = logged_errors(service)
    print(report.stdout, report.stderr, *errors[:20], f"{len(errors)} errors in the service's log", sep="\n")
    table(["Book", "Requests", "2xx", *map(str, STATUSES)], rows(answers))
    operations = {each["operation"] for each in answers}
    unreached = operations - {each["operation"] for each in answers if each["status"] < 300}
    print(f"\n{len(operations)} operations on {database}. Without a 2xx: {', '.join(sorted(unreached)) or 'none'}")
    print(f"Reasons for 503: {dict(Counter(each['code'] for each in answers if each['status'] == 503))}")
    print(f"{len(receiver.calls)} webhook deliveries")
    return report.returncode or bool(errors)


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[1:] if word not in DATABASES]
    sys.exit(main("postgresql" if "postgresql" in sys.argv else "sqlite", *numbers))
