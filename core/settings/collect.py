"""Settings under `[collect]`."""

from .section import Section


class CollectSettings(Section):
    """Settings under `[collect]`."""
