"""What can go wrong with a trip."""

from ..core.errors import InputError


class NoRouteError(InputError):
    """No path joins the two ends."""


class OffMapError(InputError):
    """A point lies too far from every street."""
