"""Booking seasons: the paper's, and synthetic ones for the exact table and the approximate method."""

import json
import time
from itertools import starmap
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from app.seasons import schema
from benchmarks.measure import measure, table
from solvers.admission import Season, revalue, solve, solver, warm_up
from solvers.admission.problem import MAX_CAPACITY, MAX_PROSPECTS

Body = dict[str, Any]


def synthetic(count: int, capacity: int, target: Body | None = None, spread: float = 0.5) -> Body:
    """Demand is 1.25 times the capacity; each size lies within `spread` of its mean."""
    rng = np.random.default_rng(count)
    means = rng.uniform(0.4, 1.6, count)
    means *= 1.25 * capacity / means.sum()
    sizes = [
        {
            "kind": "normal",
            "mean": mean,
            "std": 0.4 * spread * mean,
            "low": mean * (1 - spread),
            "high": mean * (1 + spread),
        }
        for mean in means.tolist()
    ]
    prospects = [{"id": f"p{n}", "unit_margin": rng.uniform(1, 1.5), "size": size} for n, size in enumerate(sizes)]
    return {"capacity": capacity, "prospects": prospects} | ({"target": target} if target else {})


def season_of(body: Body) -> Season:
    return schema.Season.model_validate(body).build()


def at_limit() -> list[tuple[Body, Body]]:
    """Bodies for `PUT /v1/seasons/{id}`."""
    target = {"utilization": 0.99, "probability": 0.9}
    return [
        (synthetic(MAX_PROSPECTS, 5000, target), synthetic(MAX_PROSPECTS + 1, 5000, target)),
        (synthetic(50, MAX_CAPACITY, target, 0.19), synthetic(50, MAX_CAPACITY + 1, target, 0.19)),
        (synthetic(200, 3_900_000, target), synthetic(200, 4_100_000, target)),
    ]


def whole_solve(name: str, season: Season) -> list[object]:
    def work() -> tuple[Any, ...]:
        started = time.process_time()
        policy, ids = solve(season), [prospect.id for prospect in season.prospects]
        marks = [time.process_time()]
        for first in range(len(ids)):
            policy.values.threshold(ids[first:], ids[first], 3, season.capacity)
            marks.append(time.process_time())
        policy.values.outlook(ids, season.capacity)
        return policy.summary, marks[0] - started, np.diff(marks).max(), time.process_time() - marks[-1]

    run = measure(work)
    summary, seconds, threshold, outlook = run.result
    errors = summary.standard_errors
    error = max(errors.expected_margin, errors.first_come_margin) / summary.expected_margin if errors else 0
    return [
        name,
        len(season.prospects),
        season.capacity,
        summary.method,
        f"{seconds:.2f}",
        f"{run.megabytes:.0f}",
        f"{summary.gap:.3%}",
        f"{error:.3%}",
        f"{summary.expected_margin / summary.first_come.expected_margin - 1:.1%}",
        f"{1000 * threshold:.2f}",
        f"{1000 * outlook:.0f}",
    ]


def one_table(count: int, capacity: int) -> list[object]:
    season = season_of(synthetic(count, capacity))
    run = measure(lambda: revalue(season, 0).nbytes)
    return [count, capacity, f"{run.seconds:.3f}", f"{run.result / 1e6:.1f}"]


def against_exact(count: int, capacity: int) -> list[object]:
    season = season_of(synthetic(count, capacity))
    exact = solve(season).summary.expected_margin
    with patch.object(solver, "MAX_EXACT_STATES", 0):
        estimate = solve(season).summary
    shares = estimate.expected_margin / exact - 1, (estimate.bound or 0) / exact - 1
    return [count, capacity, f"{exact:.3f}", *(f"{share:+.3%}" for share in shares)]


def main() -> None:
    warm_up()
    paper = season_of(json.loads((Path(__file__).parents[1] / "examples/season.json").read_text()))
    seasons = [
        ("paper, 98%", paper),
        ("target", season_of(synthetic(12, 200, {"utilization": 0.95, "probability": 0.9}))),
        ("no target", season_of(synthetic(50, 500))),
        ("no target", season_of(synthetic(100, 480))),
        ("no target", season_of(synthetic(200, 2000))),
        ("no target", season_of(synthetic(50, 100_000))),
        ("target", season_of(synthetic(200, 2000, {"utilization": 0.995, "probability": 0.98}))),
    ]
    headings = ["Season", "Prospects", "Capacity", "Method", "Solve, s", "Peak MB", "Gap", "Standard error"]
    table([*headings, "Over first come", "Slowest threshold, ms", "Outlook, ms"], starmap(whole_solve, seasons))
    sizes = [(10, 48), (14, 48), (16, 48), (10, 500), (13, 500)]
    table(["Prospects", "Capacity", "One exact table, s", "Table MB"], starmap(one_table, sizes))
    headings = ["Prospects", "Capacity", "Exact margin", "Approximate method's margin", "Its bound"]
    table(headings, starmap(against_exact, [(12, 120), (14, 200), (16, 60)]))


if __name__ == "__main__":
    main()
