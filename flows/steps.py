"""Running a plain function as a step of a flow."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..core.progress import step

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def as_task(
    work: Callable[Arguments, Result], description: str, timings: dict[str, float] | None = None
) -> Callable[Arguments, Result]:
    """`work` as a Prefect task that announces itself in the terminal, and notes its seconds in `timings`.

    Prefect's cache is off: it would key on paths, while our own caches key on what the files hold.
    """

    def run(*given: Arguments.args, **named: Arguments.kwargs) -> Result:
        # As a closure, so that Prefect neither copies nor walks the arguments.
        @task(name=description, cache_policy=NO_CACHE, persist_result=False)
        def announced() -> Result:
            with step(description, timings):
                return work(*given, **named)

        return announced()

    return run
