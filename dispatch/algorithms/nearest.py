"""Algorithms 7 and 9 of the thesis: customers choose in turn among their nearest drivers."""

import numpy as np

from ..batch import Batch
from ..shortlist import shortlist


def greedy(batch: Batch) -> list[tuple[int, int]]:
    """Each customer takes the nearest driver."""
    return _in_turn(batch, 1)


def knd(batch: Batch) -> list[tuple[int, int]]:
    """Each customer takes the longest-idle of the K nearest drivers."""
    return _in_turn(batch, batch.rules.nearest)


def _in_turn(batch: Batch, choices: int) -> list[tuple[int, int]]:
    """The earliest request chooses first. Nearness is travel time, and settles a tie in idle time."""
    listed = shortlist(batch, _nearness, np.zeros(len(batch.drivers)), choices)
    is_free = np.ones(len(batch.drivers), bool)
    pairs: list[tuple[int, int]] = []
    for row in np.argsort(-batch.waited_s[listed.customers], kind="stable"):
        if len(pairs) == listed.drivers.shape[1]:
            break
        drivers = listed.drivers[row]
        near = drivers[_smallest(np.where(is_free[drivers], listed.pickup_s[row], np.inf), choices)]
        if len(near):
            chosen = near[batch.idle_s[near].argmax()]
            pairs.append((listed.customers[row], chosen))
            is_free[chosen] = False
    return pairs


def _nearness(distance_m: float, pickup_s: float, weight: float) -> float:
    return -pickup_s


def _smallest(values: np.ndarray, count: int) -> np.ndarray:
    """Where the `count` smallest finite values are, smallest first; the earlier of two equals wins."""
    places = np.flatnonzero(values < np.inf)
    if len(places) > count:
        finite = values[places]
        places = places[finite <= np.partition(finite, count - 1)[count - 1]]
    return places[np.argsort(values[places], kind="stable")[:count]]
