"""Odoo's working times and time off, as a centre's weekly shifts and the hours that it loses from them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from app.connectors.erp import Centre
from app.connectors.odoo.client import Client, Row

Span = tuple[int, int]
"""In minutes from midnight."""

DAY = 24 * 60
DAYS_AHEAD = 760


def moment(text: str) -> datetime:
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


class Calendars:
    def __init__(self, client: Client, company: Row, centres: Sequence[Row]) -> None:
        # From the first of the month, so that the centres do not change with every day that passes.
        self._first = datetime.now(UTC).date().replace(day=1) - timedelta(days=1)
        self._usual = company["resource_calendar_id"]
        ids = {self._usual, *(centre["resource_calendar_id"] for centre in centres)} - {False}
        fields = "tz two_weeks_calendar flexible_hours hours_per_week"
        self._calendars = {row["id"]: row for row in client.read_among("resource.calendar", "id", ids, fields)}
        working = [("calendar_id", "in", sorted(ids)), ("day_period", "!=", "lunch"), ("display_type", "=", False)]
        fields = "calendar_id dayofweek hour_from hour_to week_type"
        self._attendances = client.read("resource.calendar.attendance", working, fields)
        # Planned work orders are kept here too, with another `time_type`.
        time_off = [
            ("time_type", "=", "leave"),
            ("date_to", ">=", self._first.isoformat()),
            ("company_id", "in", [False, company["id"]]),
            ("resource_id", "in", [False, *(centre["resource_id"] for centre in centres)]),
        ]
        self._leaves = client.read("resource.calendar.leaves", time_off, "calendar_id resource_id date_from date_to")
        self.timezone: str = self._calendars[self._usual]["tz"] if self._usual else "UTC"

    def centre(self, row: Row, centre_id: str) -> Centre:
        calendar = row["resource_calendar_id"] or self._usual
        weeks = [self._week(calendar, parity) for parity in "01"]
        shifts = {day: _merged(weeks[0][day] + weeks[1][day]) for day in range(7)}
        off = self._time_off(calendar, row["resource_id"], ZoneInfo(row["tz"] or self.timezone))
        lost = {}
        for day in (self._first + timedelta(days=ahead) for ahead in range(DAYS_AHEAD)):
            worked = weeks[(day.toordinal() - 1) // 7 % 2][day.weekday()]
            left = _minutes(_merged(worked + off[day])) - _minutes(_merged(off[day]))
            if minutes := _minutes(shifts[day.weekday()]) - left:
                lost[day] = minutes / 60
        clock = {day: [(_time(start), _time(end)) for start, end in spans] for day, spans in shifts.items() if spans}
        return Centre(centre_id, row["name"], clock, row["costs_hour"], lost)

    def _week(self, calendar_id: int, parity: str) -> dict[int, list[Span]]:
        week: dict[int, list[Span]] = defaultdict(list)
        calendar = self._calendars.get(calendar_id)
        if calendar and calendar["flexible_hours"]:
            # It names no times, so its hours are spread over Monday to Friday, around noon.
            half = min(round(calendar["hours_per_week"] * 60 / 10), DAY // 2)
            week.update({day: [(DAY // 2 - half, DAY // 2 + half)] for day in range(5)})
        elif calendar:
            for row in self._attendances:
                if row["calendar_id"] == calendar_id and not (
                    calendar["two_weeks_calendar"] and row["week_type"] != parity
                ):
                    start, end = round(row["hour_from"] * 60), round(row["hour_to"] * 60)
                    # Odoo's form writes midnight as 23:59.
                    week[int(row["dayofweek"])].append((max(start, 0), DAY if end >= DAY - 1 else end))
        return week

    def _time_off(self, calendar: int, resource: int, zone: ZoneInfo) -> dict[date, list[Span]]:
        off: dict[date, list[Span]] = defaultdict(list)
        last = self._first + timedelta(days=DAYS_AHEAD)
        for leave in self._leaves:
            if leave["calendar_id"] not in (False, calendar) or leave["resource_id"] not in (False, resource):
                continue
            start, end = (
                moment(min(leave[name], f"{last} 00:00:00")).astimezone(zone).replace(tzinfo=None)
                for name in ("date_from", "date_to")
            )
            day = max(start.date(), self._first)
            while day <= end.date():
                since, until = (round((at - datetime.combine(day, time())).total_seconds() / 60) for at in (start, end))
                off[day].append((max(since, 0), min(until, DAY)))
                day += timedelta(days=1)
        return off


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def _minutes(spans: Iterable[Span]) -> int:
    return sum(end - start for start, end in spans)


def _time(minutes: int) -> time:
    return time(*divmod(minutes % DAY, 60))
