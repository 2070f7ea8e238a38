"""A geocoder that works offline, from the names in a city's own files."""

from .gazetteer import Place
from .geocoder import AmbiguousPlaceError, Geocoder, UnknownPlaceError

__all__ = ["AmbiguousPlaceError", "Geocoder", "Place", "UnknownPlaceError"]
