"""Tying facts to the streets that they speak of, in metres and in bulk."""

from .index import Fading, StreetIndex, Ties
from .stretches import along_roads

__all__ = ["Fading", "StreetIndex", "Ties", "along_roads"]
