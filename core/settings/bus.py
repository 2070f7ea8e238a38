"""Settings under `[bus]`."""

from .section import Section


class BusSettings(Section):
    """Settings under `[bus]`."""
