"""Finding place names in text. PyTorch is loaded only when a text has to go through the model."""

from .finder import PlaceFinder
from .matching import Mention
from .recogniser import Recogniser

__all__ = ["Mention", "PlaceFinder", "Recogniser"]
