"""Collectors. They only add files to the inputs folder; everything after them only reads it."""

from .collecting import collect_all, last_successes
from .job import Outcome

__all__ = ["Outcome", "collect_all", "last_successes"]
