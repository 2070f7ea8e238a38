"""One module for each folder of inputs. `base` says what a source is."""

import importlib
from types import ModuleType

SOURCES = (
    "osm", "boundary", "districts", "places", "police", "crime_stats", "incidents", "news", "tweets",
    "complaints", "bus", "images",
)  # fmt: skip


def source_module(name: str) -> ModuleType:
    """Imported on demand, so that a city without photos never loads PyTorch for them."""
    return importlib.import_module(f"{__name__}.{name}")
