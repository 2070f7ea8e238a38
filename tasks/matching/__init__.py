"""Tying facts to the streets that they speak of, in metres and in bulk."""

from .index import StreetIndex, Ties
from .stretches import along_roads

__all__ = ["StreetIndex", "Ties", "along_roads"]
