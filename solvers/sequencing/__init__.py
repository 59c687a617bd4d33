"""A plan that moves, on one bottleneck: what fits, what it costs, and in which order to run it.

Time is a row of `Slots`, and the open orders are `Work`. A `Sequencer` runs them earliest due date first, and says
what one more `Job` would cost.
"""

from solvers.sequencing.problem import Job, Run, Slots, Work
from solvers.sequencing.sequencer import Sequencer, follow, warm_up

__all__ = ["Job", "Run", "Sequencer", "Slots", "Work", "follow", "warm_up"]
