"""Running the collectors. Each is a module with `collect(job)`, imported only when it has work."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from importlib import import_module

from ...core.errors import InputError, RunError
from ...core.progress import step
from ...core.settings.collect import CollectSettings
from ...core.workspace import Workspace
from .job import Job, Outcome, explain
from .ledger import Ledger, now

# A recorder that has had no fix for this long is not doing its job.
RECORDER_SILENCE_S = 1800


@dataclass(frozen=True)
class Collector:
    module: str
    setting: str
    wanted: Callable[[CollectSettings], object]


COLLECTORS = {
    "news": Collector("news", "news.feeds", lambda given: given.news.feeds or given.news.archive_from),
    "tweets": Collector("tweets", "tweets.accounts", lambda given: given.tweets.accounts),
    "complaints": Collector("complaints", "complaints.urls", lambda given: given.complaints.urls),
    "bus": Collector("bus", "bus.url", lambda given: given.bus.url),
    "images": Collector("photos", "photos.providers", lambda given: given.photos.providers),
    "police": Collector("published", "police.urls", lambda given: given.police.urls),
    "crime_stats": Collector("published", "crime_stats.urls", lambda given: given.crime_stats.urls),
}


def collect_all(workspace: Workspace, sources: Iterable[str] = COLLECTORS) -> dict[str, Outcome]:
    """Add what is new to the inputs folder. A source that breaks is `failed`, and stops no other."""
    if workspace.city.fictional:
        return {}
    return {source: _collect(workspace, source) for source in sources}


def last_successes(workspace: Workspace) -> dict[str, datetime]:
    """When each source was last collected without a fault. One that never was is left out."""
    times = {}
    for source in COLLECTORS:
        with suppress(InputError, OSError):
            times[source] = Ledger(workspace.inputs, source).last_success
    return {source: time for source, time in times.items() if time}


def _collect(workspace: Workspace, source: str) -> Outcome:
    collector = COLLECTORS[source]
    if not collector.wanted(workspace.city.collect):
        return Outcome("skipped", f"not set up: see collect.{collector.setting}", configured=False)
    job = Job(workspace, Ledger(workspace.inputs, source))
    try:
        with job.ledger.locked(), step(f"Collecting {source}"):
            import_module(f".{collector.module}", __package__).collect(job)
            if job.outcome().status == "ok" and source != "bus":  # A poll counts only if it holds a bus.
                job.ledger.succeed()
    except RunError as busy:
        return _recorder_outcome(workspace) if source == "bus" else Outcome("skipped", str(busy))
    except Exception as error:
        job.faults.append(explain(error))
    return job.outcome()


def _recorder_outcome(workspace: Workspace) -> Outcome:
    last = last_successes(workspace).get("bus")
    if last and (now() - last).total_seconds() < RECORDER_SILENCE_S:
        return Outcome("ok", "the recorder is running")
    return Outcome("failed", "the recorder is running, but has had no fix lately; its log says why")
