"""Settings under `[photos]`."""

from .section import Section


class PhotoSettings(Section):
    """Settings under `[photos]`."""
