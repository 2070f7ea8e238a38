"""Settings under `[crime_stats]`."""

from pydantic import Field, PositiveInt

from .section import Section


class CrimeStatsSettings(Section):
    """How district tables become a prior."""

    years: int = Field(default=3, ge=1)
    """Only the newest years are used: one is noisy, and over many the districts get redrawn."""
    counts: tuple[str, ...] = ()
    """The columns to add up. By default, the violent crimes that are recognised, else the table's total."""
    state: str | None = None
    """The city's state, as the table spells it. By default, the one with most of the city's districts."""
    aliases: dict[str, str] = Field(default_factory=dict)
    """The map's name for a district that the table names otherwise: `"NE" = "North-East"`."""
    populations: dict[str, PositiveInt] = Field(default_factory=dict)
    """Residents by district, where no file gives them. Without them, a rate is per square kilometre."""
