"""Letting background work give way to requests."""

import os
import sys
import time
from typing import Any

NICENESS = 10
TURN_S = 0.002
# A pause lasts this many times the work before it, which leaves requests four fifths of the GIL.
PAUSE_TURNS = 4
LONGEST_PAUSE_S = 0.1
BUSY_SHARE = 0.2


def give_way() -> None:
    """From now on, the calling thread pauses between its calls while the other threads are busy.

    Python shares its GIL equally, so loading a city would otherwise halve the rate of answers.
    """
    if sys.platform == "linux":  # Elsewhere this would lower the whole process, and not one thread.
        os.nice(NICENESS)
    sys.setprofile(_Pacer().between_calls)


class _Pacer:
    def __init__(self) -> None:
        self._resumed = self._looked = time.perf_counter()
        self._own_s, self._others_s = time.thread_time(), _others_s()

    def between_calls(self, *_: Any) -> None:
        if (now := time.perf_counter()) - self._resumed < TURN_S:
            return
        own_s, others_s = time.thread_time(), _others_s()
        if others_s - self._others_s > BUSY_SHARE * (now - self._looked):
            time.sleep(min(PAUSE_TURNS * (own_s - self._own_s), LONGEST_PAUSE_S))
        self._resumed, self._looked, self._own_s, self._others_s = time.perf_counter(), now, own_s, others_s


def _others_s() -> float:
    return time.process_time() - time.thread_time()
