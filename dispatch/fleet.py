"""The simulated drivers: when and where they appear, and how they drift."""

import numpy as np

from .batch import Waiting
from .points import apart_m
from .settings import Scenario
from .travel import SPEED_KMH

DRIFT_EVERY_S = 60
# An empty taxi cruises at the default speed of traffic.
DRIFT_M = SPEED_KMH / 3.6 * DRIFT_EVERY_S


class Fleet:
    """Drivers are numbered in order of appearance. One on a ride is already placed at its end."""

    def __init__(self, requested_s: np.ndarray, dropoffs: np.ndarray, scenario: Scenario) -> None:
        """The requests come in order of time. A seed gives every algorithm the same drivers."""
        self._seed = scenario.seed
        random = np.random.default_rng(scenario.seed)
        count = round(scenario.driver_ratio * len(requested_s))
        when, where = random.random((count, 2)).T
        # One driver within each run of 1 / ratio requests, so the two rates rise and fall together.
        turns = (np.arange(count) + when) / scenario.driver_ratio
        self.appeared_s = np.interp(turns, np.arange(len(requested_s)), requested_s)
        self.until_s = self.appeared_s + scenario.shift_s
        self.free_s = self.appeared_s.copy()
        self.had_ride = np.zeros(count, bool)
        self.points = dropoffs[(where * np.ceil(turns).clip(1, len(dropoffs))).astype(int)]

    def idle(self, now_s: float) -> np.ndarray:
        on_shift = self._on_shift(now_s)
        return on_shift[self.free_s[on_shift] <= now_s]

    def first_on_shift_s(self, now_s: float) -> float:
        """When the earliest driver whose shift has not ended appeared. Nothing before then still matters."""
        first = np.searchsorted(self.until_s, now_s, "left")
        return float(self.appeared_s[first]) if first < len(self.until_s) else now_s

    def waiting(self, drivers: np.ndarray) -> Waiting:
        return Waiting(self.points, self.free_s, self.until_s, self.had_ride).take(drivers)

    def send(self, drivers: np.ndarray, dropoffs: np.ndarray, dropped_off_s: np.ndarray) -> None:
        self.points[drivers], self.free_s[drivers] = dropoffs, dropped_off_s
        self.had_ride[drivers] = True

    def drift(self, step: int, past_pickups: np.ndarray) -> None:
        """Move each idle driver towards the place of an earlier request, drawn anew at each step."""
        now_s = step * DRIFT_EVERY_S
        on_shift = self._on_shift(now_s)
        # Busy drivers draw too, so that a driver's luck is the same under every algorithm.
        goals = np.random.default_rng([self._seed, step]).integers(len(past_pickups), size=len(on_shift))
        is_idle = self.free_s[on_shift] <= now_s
        drivers, goals = on_shift[is_idle], past_pickups[goals[is_idle]]
        here = self.points[drivers]
        step_m = DRIFT_M * np.minimum((now_s - self.free_s[drivers]) / DRIFT_EVERY_S, 1)
        share = step_m / np.maximum(apart_m(here, goals), DRIFT_M)
        self.points[drivers] = here + share[:, None] * (goals - here)

    def _on_shift(self, now_s: float) -> np.ndarray:
        return np.arange(
            self.until_s.searchsorted(now_s, "left"), self.appeared_s.searchsorted(now_s, "right")
        )
