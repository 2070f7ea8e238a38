"""Settings under `[news]`."""

from .section import Section


class NewsSettings(Section):
    """Settings under `[news]`."""
