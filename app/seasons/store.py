"""Stored seasons and the calls committed in them."""

import json
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import sqlalchemy as sa

from app.jobs import store as jobs
from app.seasons.schema import Admission, Prospect, Season, SeasonForecast
from app.shared.answers import etag
from app.shared.cache import digest
from app.shared.database import Json, Serial, metadata
from app.shared.problems import not_found
from app.shared.schema import built
from solvers import admission

seasons = sa.Table(
    "seasons",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("definition", sa.Text, nullable=False),
    sa.Column("forecast", sa.Text),  # the prospects to come, once they have been revised
    sa.Column("policy", Json),
)
commits = sa.Table(
    "season_commits",
    metadata,
    sa.Column("serial", Serial, primary_key=True),
    sa.Column("season_id", sa.Text, sa.ForeignKey("seasons.id", ondelete="CASCADE"), nullable=False),
    sa.Column("prospect", sa.Text, nullable=False),
    sa.Column("retry", sa.Text),  # a digest of the Idempotency-Key and the body
    sa.Column("answer", Json, nullable=False),
    sa.Index("season_commits_by_prospect", "season_id", "prospect", unique=True),
    sqlite_autoincrement=True,
)


@dataclass(frozen=True)
class PolicyRecord:
    version: int
    """The season's revision that was solved."""
    inputs: str
    summary: dict[str, Any]

    @property
    def key(self) -> str:
        return cache_key(self.inputs, self.summary["target_bonus"])


def cache_key(inputs: str, bonus: float | str) -> str:
    return f"season:{admission.VERSION}:{inputs}:{bonus}"


def subject_of(season_id: str) -> str:
    return f"seasons/{season_id}"


@dataclass(frozen=True)
class Stored:
    id: str
    revision: int
    created_at: float
    definition: str
    forecast: str | None
    policy: PolicyRecord | None
    commits: dict[str, Admission]

    @property
    def subject(self) -> str:
        return subject_of(self.id)

    @property
    def etag(self) -> str:
        return etag(self.created_at, self.revision)

    @property
    def season(self) -> Season:
        return _parsed(Season, self.definition)

    @property
    def prospects(self) -> list[Prospect]:
        """As last forecast."""
        return _parsed(SeasonForecast, self.forecast).prospects if self.forecast else self.season.prospects

    @cached_property
    def waiting(self) -> dict[str, Prospect]:
        return {prospect.id: prospect for prospect in self.prospects if prospect.id not in self.commits}

    @cached_property
    def inputs(self) -> str:
        """With the bonus, all that determines the values."""
        return digest(self.definition, self.forecast)

    def problem(self) -> admission.Season:
        """The season as now forecast. Building it runs the solver's checks."""
        return replace(self.season.build(), prospects=built("prospects", self.prospects))

    @property
    def is_fresh(self) -> bool:
        return self.policy is not None and self.policy.inputs == self.inputs

    @property
    def accepted(self) -> list[Admission]:
        return [commit for commit in self.commits.values() if commit.decision == "accept"]

    @property
    def free(self) -> int:
        return self.season.capacity - sum(commit.size for commit in self.accepted)


@lru_cache(32)
def _parsed(schema: Any, text: str) -> Any:
    return schema.model_validate_json(text)


def find(connection: sa.Connection, season_id: str) -> Stored | None:
    row = connection.execute(sa.select(seasons).where(seasons.c.id == season_id)).first()
    if row is None:
        return None
    answers = connection.scalars(
        sa.select(commits.c.answer).where(commits.c.season_id == season_id).order_by(commits.c.serial)
    )
    made = {answer["prospect"]: Admission(**answer) for answer in answers}
    policy = row.policy and PolicyRecord(**row.policy)
    return Stored(row.id, row.revision, row.created_at, row.definition, row.forecast, policy, made)


def get(connection: sa.Connection, season_id: str) -> Stored:
    season = find(connection, season_id)
    if season is None:
        raise not_found("season", season_id)
    return season


def update(connection: sa.Connection, season_id: str, **values: Any) -> None:
    connection.execute(seasons.update().where(seasons.c.id == season_id).values(values))


def status(connection: sa.Connection, season: Stored) -> jobs.SolveStatus:
    policy = season.policy
    in_use = (policy.version, policy.summary["method"]) if policy else (None, None)
    return jobs.solve_status(connection, season.subject, season.is_fresh, *in_use)


def view(connection: sa.Connection, season: Stored) -> dict[str, Any]:
    return {
        "id": season.id,
        "revision": season.revision,
        **json.loads(season.definition),
        "waiting": [prospect.model_dump(exclude_none=True) for prospect in season.waiting.values()],
        "commits": list(season.commits.values()),
        "policy": status(connection, season),
    }
