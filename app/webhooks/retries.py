"""When to try again, and when to stop."""

import random
from datetime import UTC
from email.utils import parsedate_to_datetime

from app.webhooks.sending import Outcome

WAITS = (1, 5, 30, 120, 300, 900, 1800, 3600)
"""Seconds after the first failure, the second and so on. The last repeats."""
JITTER = 0.2
OVERLOADED = (429, 502, 504)
OVERLOADED_WAIT = 5
MAX_RETRY_AFTER = 6 * 3600
GIVE_UP_DAYS = 3
# So that days in which the service itself was stopped do not disable a webhook.
GIVE_UP_FAILURES = 12


def wait(failures: int, outcome: Outcome, now: float) -> float:
    seconds = max(WAITS[min(failures, len(WAITS)) - 1], OVERLOADED_WAIT * (outcome.status in OVERLOADED))
    asked = min(_seconds_asked(outcome.retry_after, now), MAX_RETRY_AFTER)
    return max(seconds, asked) * random.uniform(1, 1 + JITTER)


def reason_to_stop(failures: int, failing_seconds: float, outcome: Outcome) -> str | None:
    if outcome.status == 410:
        return "the receiver answered 410 Gone"
    if failures >= GIVE_UP_FAILURES and failing_seconds >= GIVE_UP_DAYS * 86400:
        return f"every try failed for {GIVE_UP_DAYS} days; the last time, {outcome.error}"
    return None


def _seconds_asked(retry_after: str, now: float) -> float:
    try:
        if retry_after.isdecimal():
            return float(retry_after)
        moment = parsedate_to_datetime(retry_after)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - now
    except (ValueError, OverflowError):
        return 0
