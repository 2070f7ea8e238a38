"""The platform's rules and the simulated market."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from ..core.errors import InputError

DAY_S = 86_400

RANGES = {
    "max_wait_s": (1, DAY_S),
    "batch_s": (1, 3_600),
    "nearest": (1, 1_000),
    "driver_ratio": (0, 20),
    "patience_s": (1, DAY_S),
    "shift_s": (1, DAY_S),
    "seed": (0, math.inf),
    "speed_kmh": (1, 200),
    "repeats": (1, 1_000),
}
WHOLE_NUMBERS = ("nearest", "seed", "repeats")


def check_range(name: str, value: float, *, shown_as: str | None = None) -> None:
    low, high = RANGES[name]
    kind, noun = (Integral, "a whole number") if name in WHOLE_NUMBERS else (Real, "a number")
    if not (isinstance(value, kind) and low <= value <= high):
        span = f"from {low:,} to {high:,}" if math.isfinite(high) else f"of {low} or more"
        raise InputError(f"{shown_as or name} cannot be {value!r}. Give {noun} {span}.")


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What an algorithm is told. A live service needs no more."""

    max_wait_s: float = 700
    """The longest time from request to pick-up. The thesis compares its algorithms at 700."""
    batch_s: float = 10
    """The time between batches: enough to gather a choice, and little beside a pick-up."""
    nearest: int = 5
    """The K of `knd`, which the thesis leaves open. With 1 it is `greedy`."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check_range(name, value)


@dataclass(frozen=True, kw_only=True)
class Scenario(Rules):
    """The rules, and how simulated customers and drivers behave."""

    driver_ratio: float = 0.9
    """New drivers for each request: the thesis's lambda, at its usual value."""
    patience_s: float = 300
    """How long a customer waits for an answer. The thesis gives no figure."""
    shift_s: float = 7_200
    """How long a driver accepts rides. The thesis gives no figure; under an hour, every algorithm's
    longest idle time is simply the shift, and the objective no longer tells them apart."""
    seed: int = 0
    """Decides when and where drivers appear, and how they drift."""
