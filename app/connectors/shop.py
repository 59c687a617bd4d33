"""The ERP's work centres and routings, as a resource and its parts.

The ERP decides the hours and holidays. What it does not know, such as overtime, stays as the owner has set it.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, time, timedelta
from functools import partial

from app.connectors.erp import BadRecord, Centre, Part, Refused
from app.connectors.orderworth import Json, is_within, segment
from app.connectors.run import Run, with_progress

WEEKS, STEP = 26, 0.05
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY = 24 * 60
_LONGEST_NAME = 200

Week = dict[int, list[tuple[int, int]]]
"""By weekday, the minutes at which each shift begins and ends."""


def label(text: str | None) -> str | None:
    """On one line, and short enough for a name."""
    return " ".join("".join(each if each.isprintable() else " " for each in text or "").split())[:_LONGEST_NAME] or None


def hours(amount: float) -> float:
    return round(amount, 6)


def sync_resource(run: Run) -> bool:
    """Says whether the resource exists, which after a dry run it may not."""
    plant, name = run.plant, run.orderworth.resource
    stored, etag = run.orderworth.find() or (None, "")
    if not any(centre.shifts for centre in plant.centres):
        raise Refused(
            f"{run.erp.name} has no work centre with working hours. Add one, and give a routing to a product."
        )
    if stored and (not stored.get("work_centres") or stored["calendar"].get("period") != "week"):
        raise Refused(f"The resource {name!r} was not made by this connector. Set ORDERWORTH_RESOURCE to a new name.")
    wanted = _resource(run, stored or _new_resource(run))
    if wanted != stored:
        headers = {"If-Match": etag} if stored else {}
        try:
            put = partial(run.orderworth.send, "PUT", "", wanted, headers=headers)
            run.change("Resource changed" if stored else "Resource created", name, put)
        except BadRecord as error:
            if not stored:
                raise Refused(f"The work centres of {run.erp.name} cannot be stored: {error}") from None
            run.warnings.append(f"The work centres were left as they were: {error}")
    return bool(stored) or not run.dry_run


def _new_resource(run: Run) -> Json:
    monday = run.today - timedelta(run.today.weekday())
    calendar = {"period": "week", "start": str(monday), "periods": WEEKS, "rolling": True}
    return {
        "name": label(run.plant.name),
        "step": STEP,
        "progress": "reported",
        "calendar": calendar,
        "work_centres": {},
    }


def _resource(run: Run, stored: Json) -> Json:
    plant, known = run.plant, stored["work_centres"]
    # A centre that the ERP has retired may still have work or parts, so it stays, without hours.
    centres = {name: own | {"capacity": own["capacity"] | {"regular": 0, "overtime": 0}} for name, own in known.items()}
    centres |= {centre.id: _centre(centre, known.get(centre.id, {}), run.today) for centre in plant.centres}
    week = _week(centre.shifts for centre in plant.centres)
    open_hours = {day: [(shifts[0][0], shifts[-1][1])] for day, shifts in week.items()}
    days = {"working_days": [_WEEKDAYS[day] for day in week], "working_hours": _written(open_hours)}
    calendar = stored["calendar"] | days | {"timezone": plant.timezone}
    return stored | {"currency": plant.currency, "calendar": calendar, "work_centres": centres}


def _centre(centre: Centre, own: Json, today: date) -> Json:
    week, capacity = _week([centre.shifts]), own.get("capacity", {})
    daily = {day: sum(end - start for start, end in shifts) / 60 for day, shifts in week.items()}
    weekly = sum(daily.values()) * own.get("machines", 1)
    # The past is left out, but for the present week, whose hours are in use.
    since = today - timedelta(7)
    lost = {day: each for day, each in sorted(centre.lost_hours.items()) if day >= since and day.weekday() in daily}
    shares = {str(day): 1 - each / daily[day.weekday()] for day, each in lost.items() if each > 0}
    short = [
        {"from": day, "to": day, "regular": hours(weekly * share)} for day, share in shares.items() if share > 1e-6
    ]
    overtime = [each for each in capacity.get("exceptions", []) if each.get("regular") is None]
    return own | {
        "name": label(centre.name),
        "minimum_margin": own.get("minimum_margin", centre.hourly_cost),
        "capacity": capacity | {"regular": hours(weekly), "exceptions": overtime + short},
        "closed": [day for day, share in shares.items() if share <= 1e-6],
        **({"working_hours": _written(week)} if week else {}),
    }


def _week(calendars: Iterable[Mapping[int, Sequence[tuple[time, time]]]]) -> Week:
    """Shifts that touch or overlap are joined."""
    spans = sorted(
        (day, start.hour * 60 + start.minute, end.hour * 60 + end.minute or _DAY)
        for shifts in calendars
        for day, own in shifts.items()
        for start, end in own
    )
    week: Week = {}
    for day, start, end in (span for span in spans if span[1] < span[2]):
        joined = week.setdefault(day, [])
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return week


def _written(week: Week) -> Json:
    return {
        _WEEKDAYS[day]: [[f"{minute // 60:02}:{minute % 60:02}" for minute in shift] for shift in shifts]
        for day, shifts in week.items()
    }


def sync_parts(run: Run, has_resource: bool) -> None:
    """They serve those who quote in Orderworth itself. A sale brings its own hours."""
    stored = {part["id"]: part for part in run.orderworth.listed("/parts")} if has_resource else {}
    for part in with_progress(list(run.erp.parts()), "Parts"):
        if isinstance(part, BadRecord):
            run.warnings.append(str(part))
            continue
        name, wanted = label(part.id) or "", _part(part)
        if wanted["operations"] and not is_within(wanted, stored.get(name)):
            with run.skipping(f"The part {name}"):
                run.change("Parts stored", name, partial(run.orderworth.send, "PUT", f"/parts/{segment(name)}", wanted))


def _part(part: Part) -> Json:
    operations = [
        {"name": label(each.name), "work_centre": each.centre, "setup": hours(each.setup), "per_piece": per_piece}
        for each in part.operations
        if (per_piece := round(each.per_piece, 9)) or hours(each.setup)
    ]
    return {"name": label(part.name), "variable_cost": round(part.variable_cost, 6), "operations": operations}
