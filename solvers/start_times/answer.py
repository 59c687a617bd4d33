"""What to do with the line now, and what each choice is expected to cost."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from solvers.common.proof import Method

Action: TypeAlias = Literal["wait", "start"]


@dataclass(frozen=True)
class StartOption:
    action: Action
    order: str | None
    expected_cost: float
    """Of doing this now and following the policy afterwards."""


@dataclass(frozen=True)
class IndependentRule:
    expected_cost: float
    upper_bound: float
    """The paper's closed-form ceiling on this rule's cost; loose, and derived without cancellation."""


@dataclass(frozen=True)
class MeanBasedRule:
    expected_cost: float


@dataclass(frozen=True)
class StartRules:
    independent: IndependentRule
    """Time each order as if it had the line to itself."""
    mean_based: MeanBasedRule
    """Time each order to finish at its expected confirmation."""


@dataclass(frozen=True)
class StandAloneStart:
    id: str
    stand_alone_start_period: int | None
    """When it would start if it had the line to itself and no news came; null if started, or never worth it."""


@dataclass(frozen=True)
class StartTimesAnswer:
    method: Method
    expected_cost: float
    """Holding, delay and cancellation cost from now on."""
    action: Action
    order: str | None
    """The order to start; null when waiting."""
    bound: float
    """No policy has a lower expected cost."""
    gap: float
    """The share of the expected cost that a better policy might save."""
    standard_error: float | None
    """The sampling error of an approximate expected cost; null when exact."""
    options: list[StartOption]
    """Waiting one period, then starting each unstarted order, in request order."""
    rules_of_thumb: StartRules
    orders: list[StandAloneStart]
    explanation: str
