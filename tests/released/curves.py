"""The curves that the release fitted. A fit is an estimate, so its prices are only repeated on the same curves."""

import hashlib
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

from solvers.acceptance import solver
from solvers.acceptance.curves import Curves


def name_of(shop):
    forecast = shop.forecast
    amounts = [shop.step, shop.regular_steps, shop.overtime_steps, shop.overtime_costs, shop.expected_orders]
    amounts += [forecast.probabilities, *([kind.workload, kind.lead_time] for kind in forecast.order_types)]
    return hashlib.sha256(np.hstack(amounts).round(6).tobytes()).hexdigest()[:12]


@contextmanager
def recording(path):
    fit, arrays = solver.fit_curves, {}

    def fit_and_keep(shop, watch):
        curves = fit(shop, watch)
        arrays.update({f"{name_of(shop)}-{field}": value for field, value in curves._asdict().items()})
        return curves

    with patch.object(solver, "fit_curves", fit_and_keep):
        yield
    np.savez_compressed(path, **arrays)


@contextmanager
def fitted_as_recorded(path):
    """A shop that the release did not solve, such as one that was read wrongly, fails."""
    with np.load(path) as stored:
        arrays = dict(stored)

    def look_up(shop, _):
        *parts, window = (arrays[f"{name_of(shop)}-{field}"] for field in Curves._fields)
        return Curves(*parts, int(window))

    with patch.object(solver, "fit_curves", look_up):
        yield
