"""Egalitarian taxi assignment: one batch at a time (`Dispatcher`), or whole days of trips (`simulate`)."""

from .algorithms import ALGORITHMS
from .batch import Waiting
from .dispatcher import Dispatcher, Pairs
from .outcome import Outcome
from .settings import Rules, Scenario
from .simulator import simulate
from .streets import Streets
from .travel import StraightLines
from .trips import Trips, read_trips

__all__ = [
    "ALGORITHMS",
    "Dispatcher",
    "Outcome",
    "Pairs",
    "Rules",
    "Scenario",
    "StraightLines",
    "Streets",
    "Trips",
    "Waiting",
    "read_trips",
    "simulate",
]
