"""From OpenStreetMap files to a street network and the features along it."""

from .network import Network
from .store import load_network

__all__ = ["Network", "load_network"]
