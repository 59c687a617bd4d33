"""Who is calling, and what they may reach."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import sqlalchemy as sa

from app.shared.problems import Problem

Scope: TypeAlias = Literal["quote", "book", "admin"]
SCOPES: tuple[Scope, ...] = ("quote", "book", "admin")


@dataclass(frozen=True)
class Caller:
    name: str
    scope: Scope
    """Each scope includes those before it."""
    subjects: frozenset[str] | None = None
    """Such as `resources/mill` or `seasons/spring`; None for all."""

    def has(self, scope: Scope) -> bool:
        return SCOPES.index(self.scope) >= SCOPES.index(scope)

    def reaches(self, subject: str) -> bool:
        return self.subjects is None or subject in self.subjects

    def require(self, scope: Scope, subject: str | None = None) -> None:
        if not self.has(scope):
            raise Problem(403, "forbidden", f"This needs a key with the scope {scope!r}; yours has {self.scope!r}.")
        if subject and not self.reaches(subject):
            raise Problem(403, "forbidden", f"This key is limited to {', '.join(sorted(self.subjects or ()))}.")

    def within_reach(self, subject: sa.ColumnElement[str]) -> sa.ColumnElement[bool]:
        return sa.true() if self.subjects is None else subject.in_(self.subjects)


LOCAL = Caller("local", "admin")
"""Anyone on this machine, as long as no key has been made."""
SYSTEM = "system"
"""The actor of changes that the service makes by itself."""
