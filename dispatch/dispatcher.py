"""Assigning one batch: all that a live service calls, and all that the simulator calls."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .algorithms import find_algorithm
from .batch import Batch, Waiting
from .settings import Rules
from .travel import StraightLines, Travel


class Pairs(NamedTuple):
    """For each pair: the customer's and the driver's place in the lists given, and the drive between them."""

    customers: np.ndarray
    drivers: np.ndarray
    pickup_s: np.ndarray


@dataclass(frozen=True)
class Dispatcher:
    """It remembers nobody between batches: the caller brings back whoever is still waiting."""

    algorithm: str = "balanced"
    rules: Rules = field(default_factory=Rules)
    travel: Travel = field(default_factory=StraightLines)

    def __post_init__(self) -> None:
        find_algorithm(self.algorithm)

    def assign(self, now_s: float, customers: Waiting, drivers: Waiting) -> Pairs:
        """Pair those who are present at `now_s`. Whoever has expired, or is yet to arrive, is left out."""
        rows, columns = self._present(now_s, customers), self._present(now_s, drivers)
        batch = Batch(now_s, customers.take(rows), drivers.take(columns), self.rules, self.travel)
        found = find_algorithm(self.algorithm)(batch) if len(rows) and len(columns) else []
        chosen_rows, chosen_columns = np.array(sorted(found), int).reshape(-1, 2).T
        rows, columns = rows[chosen_rows], columns[chosen_columns]
        return Pairs(rows, columns, self.travel.drive_s(drivers.points[columns], customers.points[rows]))

    def _present(self, now_s: float, side: Waiting) -> np.ndarray:
        return np.flatnonzero((side.since_s <= now_s) & (now_s <= side.until_s))
