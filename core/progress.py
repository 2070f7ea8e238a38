"""Progress on standard error: live bars on a terminal, plain lines in a log."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")

LOG_EVERY_S = 15


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@contextmanager
def step(description: str, timings: dict[str, float] | None = None) -> Iterator[None]:
    """Announce a step, and record its seconds in `timings` under its description."""
    note(f"{description} ...")
    start = time.perf_counter()
    yield
    if timings is not None:
        timings[description] = round(time.perf_counter() - start, 2)


def track(items: Iterable[Item], description: str, total: int) -> Iterator[Item]:
    """Yield `items`, showing how many of `total` are done."""
    if sys.stderr.isatty():
        from tqdm import tqdm

        yield from tqdm(items, desc=f"  {description}", total=total, leave=False, delay=1)
        return
    logged_at = time.monotonic()
    for done, item in enumerate(items, start=1):
        yield item
        if time.monotonic() - logged_at > LOG_EVERY_S:
            note(f"  {description}: {done} of {total}")
            logged_at = time.monotonic()
