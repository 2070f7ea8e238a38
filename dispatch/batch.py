"""What an algorithm sees: who is waiting at one moment, and nothing of the future."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from ..core.errors import InputError
from .points import to_points
from .settings import Rules
from .travel import Travel

# An algorithm holds up to five matrices of this many 8-byte numbers.
MAX_PAIRS = 40_000_000


@dataclass(frozen=True)
class Waiting:
    """Customers without a driver, or drivers without a customer. Make one with `Waiting.at`."""

    points: np.ndarray
    since_s: np.ndarray
    until_s: np.ndarray
    had_ride: np.ndarray

    @classmethod
    def at(
        cls,
        lat: ArrayLike,
        lon: ArrayLike,
        since_s: ArrayLike,
        until_s: ArrayLike,
        *,
        had_ride: ArrayLike = False,
    ) -> "Waiting":
        """Positions in degrees, when each began to wait, and the last moment at which each can be paired.

        Times are seconds on any one clock. A single number stands for everyone. `had_ride` marks the
        drivers who have had one in this shift; `balanced` leans towards the others.
        """
        try:
            given = lat, lon, since_s, until_s, had_ride
            columns = (np.atleast_1d(np.asarray(column, float)) for column in given)
            lats, lons, since, until, rides = np.broadcast_arrays(*columns)
        except (TypeError, ValueError):
            raise InputError(
                "lat, lon, since_s, until_s and had_ride must be lists of numbers of one length."
            ) from None
        is_sound = (abs(lats) <= 90) & (abs(lons) <= 180) & np.isfinite(since) & (since <= until)
        if lats.ndim > 1 or not is_sound.all():
            raise InputError(
                f"Entry {is_sound.argmin()} cannot be used. Give flat lists, with a position in degrees "
                "and a since_s no later than its until_s."
            )
        return cls(to_points(lats, lons), since, until, rides > 0)

    def __len__(self) -> int:
        return len(self.since_s)

    def take(self, rows: np.ndarray) -> "Waiting":
        return Waiting(
            self.points.take(rows, axis=0), self.since_s[rows], self.until_s[rows], self.had_ride[rows]
        )


@dataclass(frozen=True)
class Batch:
    """Matrices have a row for each customer and a column for each driver, and are made on first use."""

    now_s: float
    customers: Waiting
    drivers: Waiting
    rules: Rules
    travel: Travel

    @cached_property
    def waited_s(self) -> np.ndarray:
        return self.now_s - self.customers.since_s

    @cached_property
    def idle_s(self) -> np.ndarray:
        return self.now_s - self.drivers.since_s

    @cached_property
    def pickup_s(self) -> np.ndarray:
        """The drive to the customer; infinite where it would end after the waiting limit."""
        refuse_if_crowded(len(self.customers), len(self.drivers))
        limit_s = self.rules.max_wait_s
        seconds = self.travel.pickup_s(self.customers.points, self.drivers.points, limit_s)
        np.putmask(seconds, seconds > (limit_s - self.waited_s)[:, None], np.inf)
        return seconds

    @cached_property
    def allowed(self) -> np.ndarray:
        return np.isfinite(self.pickup_s)

    def distance_m(self, customers: np.ndarray, drivers: np.ndarray) -> np.ndarray:
        """Straight-line distances between the chosen rows of each side."""
        refuse_if_crowded(len(customers), len(drivers))
        return cdist(self.customers.points[customers], self.drivers.points[drivers])

    def contenders(self) -> tuple[np.ndarray, np.ndarray]:
        """The customers and the drivers who have at least one allowed partner."""
        return np.flatnonzero(self.allowed.any(axis=1)), np.flatnonzero(self.allowed.any(axis=0))


# From a batch to (customer, driver) pairs, each a row of its side.
Algorithm = Callable[[Batch], list[tuple[int, int]]]


def part(matrix: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """A copy of some rows and columns. Unlike indexing, `take` keeps each row together in memory."""
    return matrix.take(rows, axis=0).take(columns, axis=1)


def refuse_if_crowded(customers: int, drivers: int) -> None:
    if customers * drivers > MAX_PAIRS:
        raise InputError(
            f"{customers:,} customers and {drivers:,} drivers wait at once, which is more than the limit of "
            f"{MAX_PAIRS:,} pairs. Check that the times include the time of day, or split the city up."
        )
