"""The city as vector tiles, drawn from the run alone."""

from .atlas import MOST_ZOOM, Atlas

__all__ = ["MOST_ZOOM", "Atlas"]
