"""At which work centre one more hour, and one more shift, pays most.

One hour changes profit by less than a simulation's noise, so it is valued by what it adds to the hindsight bound. A
shift is large enough to be solved and simulated, the centres whose bounds gain most being taken first.
"""

from dataclasses import dataclass, replace

from app.history.centres import capacities_of
from app.history.schema import CapacityRequest
from app.history.study import CapacityLevel, Demand, Study
from app.resources.schema import Resource
from solvers.common.watch import Watch

SHIFT_HOURS = 8
# Every centre is bounded on a few runs, and only the most promising on all.
FEW_RUNS, CLOSELY_BOUNDED = 2, 5


@dataclass(frozen=True)
class CentreAdvice:
    work_centre: str
    load: float | None
    """The forecast's work over its regular capacity."""
    unit_value: float
    """What each unit earns before its cost, when every period gets one more regular unit. Estimated with hindsight."""
    unit_gain: float
    """The same, less the cost of the unit."""
    shift: float
    """The regular units a period that one more shift adds."""
    shift_cost: float
    """Over the horizon, like the gains that follow."""
    shift_gain_with_hindsight: float
    """After its cost."""
    with_shift: CapacityLevel | None
    """Solved and simulated. Null if the time limit came first, or if it is far from paying even with hindsight."""


@dataclass(frozen=True)
class Shifts:
    centres: list[CentreAdvice]
    """From the one where a shift pays most."""
    first: Study
    """Of that one."""
    bound: float
    complete: bool


def compare_shifts(demand: Demand, request: CapacityRequest, watch: Watch) -> Shifts:
    resource, advice = demand.resource, dict[Study, CentreAdvice]()
    studies = [Study(demand, centre, request) for centre in capacities_of(resource)]
    for study in studies:
        advice[study] = _with_hindsight(study, request.shift or _shift(study), FEW_RUNS)
        watch.report(0.15 * len(advice) / len(studies))
    for study in sorted(studies, key=lambda study: -advice[study].unit_gain)[:CLOSELY_BOUNDED]:
        advice[study] = _with_hindsight(study, advice[study].shift)
        watch.report(0.15)
    studies.sort(key=lambda study: -advice[study].shift_gain_with_hindsight)
    most = max(advice[studies[0]].shift_gain_with_hindsight, 0)
    # A policy may gain more from a shift than hindsight does, but hardly twice as much.
    hopeful = [each for each in studies[1:] if advice[each].shift_gain_with_hindsight > -advice[each].shift_cost / 2]
    waiting, solved = [studies[0], *hopeful], {}
    for done, study in enumerate(waiting):
        if done and watch.expired:
            break
        shift, (regular, overtime) = advice[study].shift, study.present
        part = watch.part(*(0.2 + 0.8 * each / len(waiting) for each in (done, done + 1)))
        solved[study] = study.solve((regular + shift, overtime), part, study.with_more(shift))
    studies = sorted(solved, key=lambda study: -solved[study].gain) + [
        study for study in studies if study not in solved
    ]
    centres = [replace(advice[study], with_shift=solved.get(study)) for study in studies]
    return Shifts(centres, studies[0], studies[0].bound(studies[0].present) + most, len(solved) == len(waiting))


def explain_shifts(resource: Resource, centres: list[CentreAdvice]) -> str:
    def money(amount: float) -> str:
        return f"{abs(amount):,.{0 if abs(amount) >= 10 else 2}f} {resource.currency or ''}".strip()

    unit, first, hour = resource.unit, centres[0], max(centres, key=lambda each: each.unit_gain)
    if hour.unit_gain <= 0:
        hour = max(centres, key=lambda each: each.unit_value)
    earns = f"it earns about {money(hour.unit_value)} and costs {money(hour.unit_value - hour.unit_gain)}"
    if hour.unit_gain > 0:
        text = f"One more {unit} a period pays most at {hour.work_centre}, where {earns}."
    else:
        text = f"One more {unit} a period pays at no work centre"
        text += f": at best, at {hour.work_centre}, {earns}." if hour.unit_value else ", and earns nothing."
    assert first.with_shift
    gain, shift = first.with_shift.gain, f"{first.shift:,.10g} {unit}s a period"
    result = f"{money(gain)} over {resource.calendar.periods} periods, after its cost"
    if first.with_shift.clearly_gains:
        return f"{text} One more shift pays most at {first.work_centre}: {shift} there gain {result}."
    if gain > 0:
        return f"{text} No shift clearly pays: {shift} at {first.work_centre} gain {result}, which may be chance."
    text += f" One more shift pays nowhere: at best, {shift} at {first.work_centre} lose {result}."
    return text + f" To find a smaller step, ask with the work_centre {hour.work_centre}." * (hour.unit_gain > 0)


def _shift(study: Study) -> float:
    """One machine's time, but in hours no more than a shift on each working day."""
    machine, resource = study.present[0] / study.machines, study.resource
    if resource.unit == "hour" and resource.calendar.start:
        longest = round(SHIFT_HOURS * study.paid_days / max(study.paid_periods, 1))
        machine = min(machine or longest, longest)
    return round(max(machine, resource.step * study.machines), 6)


def _with_hindsight(study: Study, shift: float, runs: int | None = None) -> CentreAdvice:
    demand, resource, (regular, overtime) = study.demand, study.resource, study.present

    def earned(units: float) -> float:
        return max(float((demand.bounds(study.with_more(units), runs) - demand.bounds(resource, runs)).mean()), 0)

    # Capacity is rounded down to whole steps, so a little more may add nothing at all.
    units = min(max(1, resource.step / study.capacity.bookable_share), shift)
    value = round(earned(units) / units / max(study.paid_periods, 1), 6)
    cost, steps = study.cost((regular + shift, overtime)) - study.cost(study.present), study.regular_steps(resource)
    return CentreAdvice(
        work_centre=study.centre or "",
        load=round(demand.steps(study.number) / steps, 3) if steps else None,
        unit_value=value,
        unit_gain=round(value - study.regular_cost, 6),
        shift=shift,
        shift_cost=cost,
        shift_gain_with_hindsight=earned(shift) - cost,
        with_shift=None,
    )
