"""Algorithm 8 of the thesis, Local Isolated Point Greedy. As there, it knows no waiting limit."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ..batch import Batch, Waiting

# The radius of a neighbourhood, as a share of the mean distance. The thesis says only "proportional".
RADIUS_SHARE = 0.2
# The mean distance is taken over at most this many of each side, so that its cost does not grow.
MEAN_OVER = 400
GROUP_SIZE = 256


def lipg(batch: Batch) -> list[tuple[int, int]]:
    """Those about to expire take their most isolated neighbour, who would be the hardest to pair later."""
    due_customers, due_drivers = _due(batch, batch.customers), _due(batch, batch.drivers)
    if not len(due_customers) and not len(due_drivers):
        return []
    customers, drivers = np.arange(len(batch.customers)), np.arange(len(batch.drivers))
    radius_m = RADIUS_SHARE * batch.distance_m(_spread(customers), _spread(drivers)).mean()

    distance_m = batch.distance_m(due_customers, drivers)
    density = _density(batch.drivers.points, batch.customers.points, distance_m, radius_m)
    taken = _choose(distance_m, density, radius_m)
    pairs = list(zip(due_customers, taken, strict=False))

    customers, due_drivers = np.setdiff1d(customers, due_customers), due_drivers[~np.isin(due_drivers, taken)]
    distance_m = batch.distance_m(customers, due_drivers).T
    density = _density(batch.customers.points[customers], batch.drivers.points, distance_m, radius_m)
    return pairs + list(zip(customers[_choose(distance_m, density, radius_m)], due_drivers, strict=False))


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


def _choose(distance_m: np.ndarray, density: np.ndarray, radius_m: float) -> np.ndarray:
    """A column for each row in turn, while they last: the least dense in the radius, else the nearest."""
    is_free = np.ones(len(density), bool)
    taken = []
    for distances in distance_m[: len(density)]:
        candidates = np.flatnonzero(is_free & (distances <= radius_m))
        if len(candidates):
            candidates = candidates[density[candidates] == density[candidates].min()]
        else:
            candidates = np.flatnonzero(is_free)
        taken.append(candidates[distances[candidates].argmin()])
        is_free[taken[-1]] = False
    return np.array(taken, int)
