"""Our own algorithm: each batch as one minimum-cost matching.

A batch costs the drives to its pick-ups, plus a convex penalty for each driver and customer whom it leaves
waiting. Short waits therefore yield to short drives, and long waits come first. All costs are in seconds of
driving. Destinations play no part, so no customer is passed over for wanting a long ride.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..batch import Batch, part

# Any unserved customer costs this many waiting limits, so no allowed pair is ever left unmade.
UNSERVED_LIMITS = 5
# A customer whose time is all but up costs this much more.
URGENT_CUSTOMER_S = 630
# A driver who has been idle for a long time costs this much; one idle twice as long, 16 times as much.
LONG_IDLE_DRIVER_S = 350
# "Long" is judged against the other drivers. Were it fixed, then in a glut all would count as urgent,
# and customers would wait for taxis from across town.
LONG_IDLE_QUANTILE = 0.9
LEAST_LONG_IDLE_S = 500


def balanced(batch: Batch) -> list[tuple[int, int]]:
    """The pairs that save the most against leaving everyone waiting."""
    customers, drivers = batch.contenders()
    if not len(customers):
        return []
    saving_s = part(batch.pickup_s, customers, drivers)
    np.subtract(_driver_penalty_s(batch.idle_s[drivers]), saving_s, out=saving_s)
    saving_s += _customer_penalty_s(batch, customers)[:, None]
    # A forbidden pair saves nothing: the solver may pick it, and it is then dropped.
    np.maximum(saving_s, 0, out=saving_s)
    return [(customers[row], drivers[column]) for row, column in best_matching(saving_s)]


def _driver_penalty_s(idle_s: np.ndarray) -> np.ndarray:
    long_s = max(LEAST_LONG_IDLE_S, float(np.quantile(idle_s, LONG_IDLE_QUANTILE)))
    return LONG_IDLE_DRIVER_S * (idle_s / long_s) ** 4


def _customer_penalty_s(batch: Batch, customers: np.ndarray) -> np.ndarray:
    side, limit_s = batch.customers, batch.rules.max_wait_s
    patience_s = (side.until_s - side.since_s)[customers].clip(1, limit_s)
    return UNSERVED_LIMITS * limit_s + URGENT_CUSTOMER_S * (batch.waited_s[customers] / patience_s) ** 2


def best_matching(saving: np.ndarray) -> list[tuple[int, int]]:
    """The rows and columns of the matching with the greatest sum, less the pairs that add nothing."""
    if saving.shape[0] > saving.shape[1]:
        return [(row, column) for column, row in best_matching(saving.T)]
    # Of a row's n best columns the other n - 1 rows leave one free, so no other column is ever needed.
    count = len(saving)
    is_needed = np.zeros(saving.shape[1], bool)
    for values in saving:
        useful = np.flatnonzero(values > 0)
        is_needed[useful[values[useful].argpartition(-count)[-count:]] if len(useful) > count else useful] = (
            True
        )
    needed = np.flatnonzero(is_needed)
    rows, columns = linear_sum_assignment(saving[:, needed], maximize=True)
    return [
        (row, column) for row, column in zip(rows, needed[columns], strict=True) if saving[row, column] > 0
    ]
