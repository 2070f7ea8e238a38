"""Algorithms 7 and 9 of the thesis: customers choose in turn among their nearest drivers."""

import numpy as np

from ..batch import Batch


def greedy(batch: Batch) -> list[tuple[int, int]]:
    """Each customer takes the nearest driver."""
    return _in_turn(batch, 1)


def knd(batch: Batch) -> list[tuple[int, int]]:
    """Each customer takes the longest-idle of the K nearest drivers."""
    return _in_turn(batch, batch.rules.nearest)


def _in_turn(batch: Batch, choices: int) -> list[tuple[int, int]]:
    """The earliest request chooses first. Nearness is travel time, and settles a tie in idle time."""
    customers, free = batch.contenders()
    pairs = []
    for customer in customers[np.argsort(-batch.waited_s[customers], kind="stable")]:
        if not len(free):
            break
        pickup_s = batch.pickup_s[customer, free]
        near = _smallest(pickup_s, choices)
        if len(near):
            chosen = near[batch.idle_s[free[near]].argmax()]
            pairs.append((customer, free[chosen]))
            free = np.delete(free, chosen)
    return pairs


def _smallest(values: np.ndarray, count: int) -> np.ndarray:
    """Where the `count` smallest finite values are, smallest first; the earlier of two equals wins."""
    places = np.flatnonzero(values < np.inf)
    if len(places) > count:
        finite = values[places]
        places = places[finite <= np.partition(finite, count - 1)[count - 1]]
    return places[np.argsort(values[places], kind="stable")[:count]]
