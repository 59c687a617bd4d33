"""Attributes that are worked out on first use."""

import functools
from typing import Any, TypeVar

Value = TypeVar("Value")


class cached_property(functools.cached_property[Value]):
    """Without a lock. Python 3.11 has one for all instances of a class, so one slow search would stop every other.

    Two threads may both work the value out. They then get the same one: the first that was ready.
    """

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        return self if instance is None else vars(instance).setdefault(self.attrname, self.func(instance))
