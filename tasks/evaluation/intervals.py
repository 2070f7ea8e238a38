"""Confidence intervals by the bootstrap. A *draws* array holds the measured value, then its resamples."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

RESAMPLES = 1_000
LEVEL = 0.95
VALUES_AT_ONCE = 2_000_000


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        if np.isnan(self.value):
            return "unknown"
        ends = "" if np.isnan(self.low) else f" ({self.low:{spec}} to {self.high:{spec}})"
        return f"{self.value:{spec}}{ends}"


def estimate(draws: np.ndarray) -> Estimate:
    """No interval is given where more resamples are undefined than it would leave out."""
    resamples = draws[1:][np.isfinite(draws[1:])]
    if len(resamples) < LEVEL * (len(draws) - 1):
        return Estimate(float(draws[0]), np.nan, np.nan)
    low, high = np.quantile(resamples, [(1 - LEVEL) / 2, (1 + LEVEL) / 2])
    return Estimate(float(draws[0]), float(low), float(high))


def quotient(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """`above / below`, and NaN where there is nothing to divide by."""
    return above / np.where(below > 0, below, np.nan)


def resampled_means(values: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Draws of the mean of each column. Rows are resampled whole, so the columns stay paired."""
    count, at_once = len(values), max(VALUES_AT_ONCE // values.size, 1)
    sizes = [min(at_once, RESAMPLES - done) for done in range(0, RESAMPLES, at_once)]
    resamples = (values[random.integers(count, size=(size, count))].mean(axis=1) for size in sizes)
    return np.vstack([values.mean(axis=0), *resamples])


def resampled_totals(passes: Sequence[sparse.csr_array], random: np.random.Generator) -> np.ndarray:
    """Draws of the sum of each trips-by-incidents matrix, a column for each, under the same weights.

    Many trips pass the same incident, so resampling trips alone would claim a certainty that grows
    without end with their number. Both trips and incidents get Poisson weights.
    """
    stacked = sparse.vstack(passes, format="csr", dtype=float)
    stacked = stacked[:, np.unique(stacked.indices)]
    trips, incidents = passes[0].shape[0], stacked.shape[1]

    def totals(trip_weights: np.ndarray, incident_weights: np.ndarray) -> np.ndarray:
        return (stacked @ incident_weights).reshape(len(passes), trips) @ trip_weights

    resamples = (totals(random.poisson(1, trips), random.poisson(1, incidents)) for _ in range(RESAMPLES))
    return np.array([totals(np.ones(trips), np.ones(incidents)), *resamples])
