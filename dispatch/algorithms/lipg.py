"""Algorithm 8 of the thesis, Local Isolated Point Greedy. As there, it knows no waiting limit."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ..batch import Batch, Waiting, refuse_if_crowded
from ..shortlist import is_crowded

# The radius of a neighbourhood, as a share of the mean distance. The thesis says only "proportional".
RADIUS_SHARE = 0.2
# The mean distance is taken over at most this many of each side, so that its cost does not grow.
MEAN_OVER = 400
GROUP_SIZE = 256
# Scales any distance on Earth to below 1 without rounding, so that it only settles a tie in density.
TIE_BREAK = 2.0**-24


def lipg(batch: Batch) -> list[tuple[int, int]]:
    """Those about to expire take their most isolated neighbour, who would be the hardest to pair later."""
    due_customers, due_drivers = _due(batch, batch.customers), _due(batch, batch.drivers)
    if not len(due_customers) and not len(due_drivers):
        return []
    customers, drivers = batch.customers.points, batch.drivers.points
    radius_m = RADIUS_SHARE * cdist(_spread(customers), _spread(drivers)).mean()

    taken = _choose(customers[due_customers], drivers, customers, radius_m)
    pairs = list(zip(due_customers, taken, strict=False))

    left = np.delete(np.arange(len(customers)), due_customers)
    due_drivers = due_drivers[~np.isin(due_drivers, taken)]
    taken = _choose(drivers[due_drivers], customers[left], drivers, radius_m)
    return pairs + list(zip(left[taken], due_drivers, strict=False))


def _due(batch: Batch, side: Waiting) -> np.ndarray:
    """Those who will be gone by the next batch, the earliest deadline first."""
    due = np.flatnonzero(side.until_s < batch.now_s + batch.rules.batch_s)
    return due[np.argsort(side.until_s[due], kind="stable")]


def _spread(rows: np.ndarray) -> np.ndarray:
    return rows[:: -(-len(rows) // MEAN_OVER)]


def _density(points: np.ndarray, others: np.ndarray, distance_m: np.ndarray, radius_m: float) -> np.ndarray:
    """Thresholded local density: how many `others` lie around each point that is someone's candidate."""
    density = np.zeros(len(points), int)
    candidates = np.flatnonzero((distance_m <= radius_m).any(axis=0))
    if not len(candidates):
        return density
    # Neighbours share most of their surroundings, so counting for a whole group beats a search for each.
    for group in _groups(KDTree(points[candidates], leafsize=GROUP_SIZE, balanced_tree=False).tree):
        members = points[candidates[group]]
        centre = members.mean(axis=0, keepdims=True)
        reach_m = radius_m + cdist(centre, members).max() + 1
        around = others[cdist(centre, others)[0] <= reach_m]
        density[candidates[group]] = (cdist(around, members, "sqeuclidean") <= radius_m**2).sum(axis=0)
    return density


def _groups(node: Any) -> Iterator[np.ndarray]:
    """The points of each leaf of a tree. Many at one spot make a large leaf, which is cut up."""
    if isinstance(node, KDTree.leafnode):
        yield from np.array_split(node.idx, -(-len(node.idx) // GROUP_SIZE))
    else:
        yield from _groups(node.less)
        yield from _groups(node.greater)


def _choose(choosers: np.ndarray, points: np.ndarray, others: np.ndarray, radius_m: float) -> np.ndarray:
    """A point for each chooser in turn, while they last: the least dense in the radius, else the nearest."""
    choosers = choosers[: len(points)]
    if not len(choosers):
        return np.array([], int)
    listed, distance_m, density = _neighbours(choosers, points, others, radius_m)
    is_free = np.ones(len(points), bool)
    taken = []
    for chooser, row, distances in zip(choosers, listed, distance_m, strict=True):
        places = np.flatnonzero(distances <= radius_m)
        places = places[is_free[row[places]]]
        if len(places):
            densities = density[row[places]]
            places = places[densities == densities.min()]
            taken.append(row[places[distances[places].argmin()]])
        else:
            taken.append(np.where(is_free, cdist([chooser], points)[0], np.inf).argmin())
        is_free[taken[-1]] = False
    return np.array(taken, int)


def _neighbours(
    choosers: np.ndarray, points: np.ndarray, others: np.ndarray, radius_m: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each chooser a row of points that holds their choice, and its distances; each point's density."""
    if not is_crowded(len(choosers), len(points), len(choosers)):
        refuse_if_crowded(len(choosers), len(points))
        distance_m = cdist(choosers, points)
        listed = np.broadcast_to(np.arange(len(points)), distance_m.shape)
        return listed, distance_m, _density(points, others, distance_m, radius_m)
    from ..scan import best_drivers, count_within

    refuse_if_crowded(len(choosers), len(choosers))
    density, limits = count_within(points, others, radius_m), np.full(len(choosers), radius_m * TIE_BREAK)
    found = best_drivers(_isolation, choosers, points, -1.0 * density, limits, TIE_BREAK, len(choosers))
    return *found, density


def _isolation(distance_m: float, tie_break: float, minus_density: float) -> float:
    return minus_density - tie_break
