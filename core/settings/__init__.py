"""City settings: what they are, and how a TOML file becomes them."""

from .city import City
from .loading import load_city

__all__ = ["City", "load_city"]
