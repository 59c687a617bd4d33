"""Independent answers on the checker's plain data: a MILP for a whole book, and every way for one line."""

import math

import highspy
from scipy import sparse

from solvers.common.highs import programme
from tests.solvers.routing.checker import KINDS, next_start, operations_of


def share(shop, step, kind, slot):
    centre = shop["centres"][step["work_centre"]]
    steps = centre[kind][slot] if kind in centre else 0
    return min(steps, steps * step.get("machines", 1) // centre.get("machines", 1))


def milp(shop, lines):
    """Least overtime cost with every line on time.

    y(k, t) is the work on operation k up to slot t, and the binary z(k, t) says that it is finished:
    y(k, t) >= workload(k) z(k, t), and y(k + 1, s) <= workload(k + 1) z(k, last t that lets k + 1 start by s).
    Once z is fixed the rest is a flow, so amounts come out whole.
    """
    columns, rows, entries, loads = [], [], [], {}

    def column(high, cost=0, whole=False):
        columns.append((cost, high, whole))
        return len(columns) - 1

    def row(terms, low=-math.inf, high=0):
        entries.extend((len(rows), *term) for term in terms)
        rows.append((low, high))

    column(0)
    for line in lines:
        slots, finished = range(line.get("release", 0), min(line["due"] + 1, len(shop["counted"]))), None
        operations = operations_of(line)[0]
        for index, (step, wait) in enumerate(operations):
            centre, workload, done, ends = shop["centres"][step["work_centre"]], step["workload"], 0, {}
            opens = {next_start(shop, slot, wait): end for slot, end in (finished or {}).items()}
            gate = 0
            for slot in slots:
                terms = [(done, 1), (done := column(workload), -1)]
                for kind in KINDS:
                    if most := share(shop, step, kind, slot):
                        terms.append((column(most, centre["overtime_cost"][slot] if kind == "overtime" else 0), 1))
                        loads.setdefault((step["work_centre"], kind, slot), []).append(terms[-1])
                row(terms, low=0)
                if index:
                    row([(done, 1), (gate := opens.get(slot, gate), -workload)])
                if index + 1 < len(operations):
                    ends[slot] = column(1, whole=True)
                    row([(ends[slot], workload), (done, -1)])
                    row([(ends.get(slot - 1, 0), 1), (ends[slot], -1)])
            row([(done, 1)], workload, workload)
            finished = ends
    for (name, kind, slot), terms in loads.items():
        row(terms, high=shop["centres"][name][kind][slot])
    (cost, high, whole), (down, across, values) = zip(*columns, strict=True), zip(*entries, strict=True)
    matrix = sparse.coo_array((values, (down, across)), (len(rows), len(columns)), dtype=float)
    return programme(cost, matrix, tuple(zip(*rows, strict=True)), (0, high), whole, maximise=False)


def least_cost(shop, lines):
    """Infinite if the lines do not fit."""
    highs = milp(shop, lines)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        return highs.getInfo().objective_function_value
    assert highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    return math.inf


def cheapest_way(shop, line, free):
    """Tries every window for every operation. `free(centre, kind, slot)` lists the prices of the steps left there."""
    operations, horizon = operations_of(line)[0], min(line["due"] + 1, len(shop["counted"]))

    def costs(index, start):
        step, prices = operations[index][0], []
        for end in range(start, horizon):
            for kind in KINDS:
                prices += free(step["work_centre"], kind, end)[: share(shop, step, kind, end)]
            if len(prices) >= step["workload"]:
                own = sum(sorted(prices)[: step["workload"]])
                if index + 1 == len(operations):
                    yield own
                else:
                    yield own + min(costs(index + 1, next_start(shop, end, operations[index + 1][1])), default=math.inf)

    return min(costs(0, line["release"]), default=math.inf)
