"""The thesis's four algorithms and our own, by name."""

from ...core.errors import InputError
from ..batch import Algorithm
from .balanced import balanced
from .lipg import lipg
from .nearest import greedy, knd
from .stable import stable

BY_NAME: dict[str, Algorithm] = {
    "greedy": greedy,
    "lipg": lipg,
    "knd": knd,
    "stable": stable,
    "balanced": balanced,
}
ALGORITHMS = tuple(BY_NAME)


def find_algorithm(name: str) -> Algorithm:
    if name not in BY_NAME:
        raise InputError(f'There is no algorithm "{name}". Choose one of {", ".join(ALGORITHMS)}.')
    return BY_NAME[name]
