"""How long a taxi takes from one point to another."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.spatial.distance import cdist

from .points import apart_m
from .settings import check_range

# The straight-line distance over the duration of 12,331 New York morning trips is 13.3 km/h.
SPEED_KMH = 13.0


class Travel(Protocol):
    """A model of travel times between points (see `points`)."""

    def pickup_s(self, customers: np.ndarray, drivers: np.ndarray, limit_s: float) -> np.ndarray:
        """Seconds to each customer (rows) from each driver (columns). Any above `limit_s` may be infinite."""

    def drive_s(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Seconds from each start to the same row of `ends`."""

    def covers(self, points: np.ndarray) -> np.ndarray:
        """Whether the model knows the way to each point."""


@dataclass(frozen=True)
class StraightLines:
    """Travel as the crow flies, at one speed."""

    speed_kmh: float = SPEED_KMH
    """Measured along the straight line, so it allows for bends and lights."""

    def __post_init__(self) -> None:
        check_range("speed_kmh", self.speed_kmh)

    def __str__(self) -> str:
        return f"straight lines at {self.speed_kmh:g} km/h"

    @property
    def pace_s_m(self) -> float:
        """Seconds a metre."""
        return 3.6 / self.speed_kmh

    def pickup_s(self, customers: np.ndarray, drivers: np.ndarray, limit_s: float) -> np.ndarray:
        seconds = cdist(customers, drivers)
        seconds *= self.pace_s_m
        return seconds

    def drive_s(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        return apart_m(starts, ends) * self.pace_s_m

    def covers(self, points: np.ndarray) -> np.ndarray:
        return np.ones(len(points), bool)
