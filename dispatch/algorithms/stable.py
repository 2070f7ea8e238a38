"""Algorithm 10 of the thesis: Gale and Shapley's stable matching, with the smaller side proposing."""

import numpy as np

from ..batch import Batch, part

# Without these floors a zero distance divides by zero, and a zero wait makes every distance alike.
LEAST_DISTANCE_M = 1.0
LEAST_WAIT_S = 1.0


def stable(batch: Batch) -> list[tuple[int, int]]:
    """Drivers prefer wait over distance (equation 5.3), and customers idle time over distance (5.4).

    The thesis normalises the distance. That divides every weight by one number, and changes no ranking.
    """
    customers, drivers = batch.contenders()
    nearness = batch.distance_m(customers, drivers)
    np.maximum(nearness, LEAST_DISTANCE_M, out=nearness)
    np.divide(part(batch.allowed, customers, drivers), nearness, out=nearness)
    waited_s = np.maximum(batch.waited_s[customers], LEAST_WAIT_S)
    idle_s = np.maximum(batch.idle_s[drivers], LEAST_WAIT_S)
    if len(batch.customers) <= len(batch.drivers):
        return [(customers[one], drivers[other]) for one, other in _propose(nearness, waited_s, idle_s)]
    return [(customers[other], drivers[one]) for one, other in _propose(nearness.T.copy(), idle_s, waited_s)]


def _propose(nearness: np.ndarray, proposers_s: np.ndarray, receivers_s: np.ndarray) -> list[tuple[int, int]]:
    """Pairs of proposer (row) and receiver (column). A nearness of 0 forbids a pair.

    A proposal that would be refused changes nothing, so each goes straight to the best receiver who accepts.
    """
    engaged: dict[int, int] = {}
    weight_to_beat = np.zeros(len(receivers_s))
    # Any order ends in a stable matching; starting with the longest wait breaks the fewest engagements.
    free = np.argsort(proposers_s, kind="stable").tolist()
    while free:
        proposer = free.pop()
        offers = nearness[proposer] * proposers_s[proposer]
        wishes = nearness[proposer] * receivers_s * (offers > weight_to_beat)
        receiver = int(wishes.argmax())
        if wishes[receiver] > 0:
            if receiver in engaged:
                free.append(engaged[receiver])
            engaged[receiver], weight_to_beat[receiver] = proposer, offers[receiver]
    return [(proposer, receiver) for receiver, proposer in engaged.items()]
