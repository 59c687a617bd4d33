"""Linear and mixed-integer programmes on HiGHS: quiet, on one thread, and within the watch's time."""

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from solvers.common.watch import Watch


def programme(
    objective: ArrayLike,
    matrix: sparse.sparray,
    rows: tuple[ArrayLike, ArrayLike],
    columns: tuple[ArrayLike, ArrayLike],
    whole: ArrayLike | None = None,
    maximise: bool = True,
) -> highspy.Highs:
    """Load `rows[0] <= matrix @ x <= rows[1]`, `columns[0] <= x <= columns[1]`; `whole` marks integer columns."""
    packed = sparse.csc_array(matrix)
    height, width = packed.shape
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = height, width
    model.sense_ = highspy.ObjSense.kMaximize if maximise else highspy.ObjSense.kMinimize
    model.col_cost_ = np.asarray(objective, dtype=np.float64)
    model.col_lower_, model.col_upper_ = (np.full(width, end, dtype=np.float64) for end in columns)
    model.row_lower_, model.row_upper_ = (np.full(height, end, dtype=np.float64) for end in rows)
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = packed.indptr, packed.indices, packed.data
    if whole is not None:
        kinds = highspy.HighsVarType
        model.integrality_ = [kinds.kInteger if flag else kinds.kContinuous for flag in np.asarray(whole)]
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-9}.items():
        highs.setOptionValue(option, value)
    highs.passModel(model)
    return highs


def run(highs: highspy.Highs, watch: Watch) -> bool:
    """Solve until the watch runs out. True if the optimum is proved."""
    # HiGHS counts its limit over all runs of one model.
    highs.setOptionValue("time_limit", highs.getRunTime() + watch.seconds_left)
    highs.run()
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
