"""Settings under `[crime_stats]`."""

from .section import Section


class CrimeStatsSettings(Section):
    """Settings under `[crime_stats]`."""
