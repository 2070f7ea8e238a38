"""Street photos. Every provider is searched the same way, box by box, for one photo in each square."""

from .sweep import collect

__all__ = ["collect"]
