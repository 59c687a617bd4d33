"""What a season is expected to bring, seen from its start. Margins never include the bonus."""

from dataclasses import dataclass

from solvers.common.proof import Method


@dataclass(frozen=True)
class FirstCome:
    expected_margin: float
    target_probability: float | None


@dataclass(frozen=True)
class FrontierPoint:
    target_bonus: float
    expected_margin: float
    target_probability: float | None


@dataclass(frozen=True)
class StandardErrors:
    expected_margin: float
    target_probability: float | None
    first_come_margin: float


@dataclass(frozen=True)
class SeasonSummary:
    method: Method
    """`exact` if the figures come from the full recursion; otherwise they are estimates."""
    expected_margin: float
    target_probability: float | None
    """The chance of meeting the utilization target; null without one."""
    target_bonus: float
    """The notional reward for meeting the target that steers the policy."""
    feasible: bool
    """False if the probability asked for is out of reach; the policy then comes as near as it can."""
    bound: float | None
    """No policy that meets the target with the probability asked for earns more. Null if infeasible."""
    gap: float | None
    """The share of the bound by which the policy may fall short of the best one."""
    first_come: FirstCome
    """The benchmark: accept whatever fits."""
    frontier: list[FrontierPoint]
    """Margin against the chance of the target, by rising bonus."""
    standard_errors: StandardErrors | None
    """The sampling error of estimated figures; null when nothing was sampled."""
    explanation: str
