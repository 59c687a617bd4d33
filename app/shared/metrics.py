"""Prometheus metrics of this process."""

import threading

from prometheus_client import Counter, Gauge, Histogram

request_seconds = Histogram(
    "orderworth_request_seconds",
    "Time to answer a request",
    ["method", "route", "status"],
    buckets=(0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5, 10),
)
decisions = Counter("orderworth_decisions", "Quotes, orders and admissions decided", ["kind", "decision"])
cache_lookups = Counter("orderworth_cache_lookups", "Value functions asked for, by where they were found", ["source"])
cache_hit_in_memory = cache_lookups.labels("memory")
policy_age = Gauge("orderworth_policy_age_seconds", "Time since the policy in use was solved", ["resource"])
policy_stale = Gauge("orderworth_policy_stale", "1 while the policy in use is out of date", ["resource"])
queue_depth = Gauge("orderworth_queue_depth", "Jobs waiting for a worker", ["queue"])
scraping = threading.Lock()
"""Held while the gauges are filled in for one caller, who may reach only some resources."""
