"""Namunapur, a made-up town whose inputs come in the formats of the real ones."""

from datetime import date, datetime, time
from pathlib import Path
from zoneinfo import ZoneInfo

from numpy.random import default_rng

from ...core.workspace import Workspace
from . import lists, sensors, streets, texts

__all__ = ["needs_sample", "write_sample"]

TIMEZONE = ZoneInfo("Asia/Kolkata")


def needs_sample(workspace: Workspace) -> bool:
    """Only ever in the sample's own folder, so that made-up files cannot mix with real ones."""
    city = workspace.city
    is_sample = city.fictional and city.name == "sample" and workspace.inputs == workspace.root / "inputs"
    return is_sample and not workspace.files("osm")


def write_sample(folder: Path, today: date | None = None, seed: int = 0) -> None:
    """Write every kind of input, dated before `today`. The same day and seed give the same files."""
    midnight = datetime.combine(today or datetime.now(TIMEZONE).date(), time(), TIMEZONE)
    lists.write(folder, midnight, default_rng([seed, 1]))
    texts.write(folder, midnight, default_rng([seed, 2]))
    sensors.write(folder, midnight, default_rng([seed, 3]))
    # Last, so that a town with streets is a whole one.
    streets.write(folder, default_rng([seed, 4]))
