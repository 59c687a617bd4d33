"""Prometheus metrics of this process."""

import threading
from collections.abc import Collection

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest

request_seconds = Histogram(
    "orderworth_request_seconds",
    "Time to answer a request",
    ["method", "route", "status"],
    buckets=(0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5, 10),
)
_DECISIONS = "orderworth_decisions", "Quotes, orders and admissions decided", ("kind", "decision")
_decisions = Counter(*_DECISIONS)
for _decision in ("accept", "reject", "offer"):
    _decisions.labels("quote", _decision)
_decisions_by_subject: dict[str, dict[tuple[str, str], int]] = {}
_counting = threading.Lock()
cache_lookups = Counter("orderworth_cache_lookups", "Value functions asked for, by where they were found", ["source"])
cache_hit_in_memory = cache_lookups.labels("memory")
policy_age = Gauge("orderworth_policy_age_seconds", "Time since the policy in use was solved", ["resource"])
policy_stale = Gauge("orderworth_policy_stale", "1 while the policy in use is out of date", ["resource"])
queue_depth = Gauge("orderworth_queue_depth", "Jobs waiting for a worker", ["queue"])
scraping = threading.Lock()
"""Held while the gauges are filled in for one caller, who may reach only some resources."""


def count_decision(subject: str, kind: str, decision: str) -> None:
    _decisions.labels(kind, decision).inc()
    with _counting:
        counts = _decisions_by_subject.setdefault(subject, {})
        counts[kind, decision] = counts.get((kind, decision), 0) + 1


def text(subjects: Collection[str] | None) -> bytes:
    """A limited key gets no counts of requests or lookups, since those would tell it how busy the others are."""
    if subjects is None:
        return generate_latest()
    registry = CollectorRegistry()
    own = Counter(*_DECISIONS, registry=registry)
    with _counting:
        for subject in subjects:
            for labels, count in _decisions_by_subject.get(subject, {}).items():
                own.labels(*labels).inc(count)
    for gauge in (policy_age, policy_stale, queue_depth):
        registry.register(gauge)
    return generate_latest(registry)
