"""Where batches of work run: in this process, unless a flow has lent a cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Batch = TypeVar("Batch")
Result = TypeVar("Result")
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterator[Any]]

_mapper: ContextVar[Mapper] = ContextVar("mapper", default=map)


def map_batches(work: Callable[[Batch], Result], batches: Sequence[Batch]) -> Iterator[Result]:
    """Yield `work(batch)` for each batch, in order.

    `work` may be sent to another machine, so it is a module-level function, or a `partial` of one over
    paths and settings, and loads its model itself (once a process, with `functools.cache`).
    """
    return _mapper.get()(work, batches)


@contextmanager
def batches_on(mapper: Mapper) -> Iterator[None]:
    token = _mapper.set(mapper)
    try:
        yield
    finally:
        _mapper.reset(token)
