"""The files that a simulation reads, named so that another process can read them too."""

from dataclasses import dataclass, replace
from pathlib import Path

from ..core.tables import Conventions
from .streets import Streets
from .travel import SPEED_KMH, StraightLines, Travel
from .trips import SOURCE, Trips, read_trips


@dataclass(frozen=True)
class Inputs:
    """`city` only says how the trips are written: time zone, order of dates, code page and headers."""

    trips: Path
    zones: Path | None = None
    streets: Path | None = None
    city: str | None = None
    speed_kmh: float = SPEED_KMH

    def load(self) -> tuple[Trips, Travel]:
        travel = Streets.load(self.streets, self.speed_kmh) if self.streets else StraightLines(self.speed_kmh)
        return read_trips(
            self.trips, zones=self.zones, conventions=self._conventions(), travel=travel
        ), travel

    def anchored(self) -> "Inputs":
        """The same files from any working directory. `latest` is pinned to the run that it names now."""
        is_file = self.city is not None and Path(self.city).is_file()
        return replace(
            self,
            trips=self.trips.absolute(),
            zones=self.zones and self.zones.absolute(),
            streets=self.streets and self.streets.resolve(),
            city=str(Path(str(self.city)).absolute()) if is_file else self.city,
        )

    def paths(self) -> list[Path]:
        """What another machine must be able to read."""
        here = self.anchored()
        return [path for path in (here.trips, here.zones, here.streets) if path]

    def _conventions(self) -> Conventions:
        if self.city is None:
            return Conventions()
        from ..core.settings import load_city

        return Conventions.of(load_city(self.city), SOURCE)
