"""Seasons and admissions as they are written in requests, and what is answered."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from app.jobs.store import SolveStatus
from app.shared.distributions import Uncertain
from app.shared.gaps import RelativeGap
from app.shared.schema import Count, Flag, Name, Number, Schema, Share, Storable
from solvers import admission
from solvers.common.proof import Method


class Prospect(Schema):
    builds = admission.Prospect
    id: Name
    unit_margin: Number
    size: Uncertain
    """Whole units. 0 is a prospect that drops out."""


class Target(Schema):
    builds = admission.Target
    utilization: Share
    """The share of the capacity to fill."""
    probability: Share = 0
    """The chance with which to fill it. 0 reports the chance without steering by it."""


class Season(Storable):
    builds = admission.Season
    read_only = ("id", "revision", "policy", "waiting", "commits")
    capacity: Count
    target: Target | None = None
    prospects: list[Prospect] = Field(min_length=1, max_length=admission.MAX_PROSPECTS)


class SeasonForecast(Schema):
    prospects: list[Prospect] = Field(max_length=admission.MAX_PROSPECTS)
    """All who are still to come. Newcomers may be added, and those left out are no longer expected."""


class AdmissionRequest(Schema):
    prospect: Name
    size: Count
    unit_margin: Number | None = None
    """The actual offer, if it differs from the forecast."""
    commit: Flag = False
    """Record the call, accepted or rejected, and book the size if it is accepted."""


@dataclass
class Admission:
    prospect: str
    size: int
    decision: Literal["accept", "reject"]
    reason: Literal["worthwhile", "below_threshold", "no_capacity"]
    threshold: float | None
    """The lowest total margin worth accepting; null if the order does not fit."""
    offered_margin: float
    remaining_capacity: int
    """After this call."""
    committed: bool
    method: Method
    stale: bool
    """True while a revised forecast is being solved."""
    explanation: str


@dataclass
class Outlook:
    remaining_capacity: int
    booked_margin: float
    expected_margin: float
    """Booked, plus what is still expected."""
    target_probability: float | None
    method: Method
    """May differ from the season's after a revised forecast."""


@dataclass(frozen=True)
class SeasonPolicy(admission.SeasonSummary):
    outlook: Outlook
    """Now, after the commits. All else describes the season from its start."""
    version: int
    stale: bool
    relative_gap: RelativeGap


class StoredSeason(Season):
    id: str
    revision: int
    waiting: list[Prospect]
    """The prospects still to come, as last forecast."""
    commits: list[Admission]
    policy: SolveStatus


@dataclass
class ListedSeason:
    id: str
    capacity: int
    remaining_capacity: int
    waiting: int
    """How many prospects are still to come."""
    policy: SolveStatus
