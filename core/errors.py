"""Errors that a user can act on. Each message names the thing at fault, the cause and the cure."""


class SafeRoutesError(Exception):
    """Base of every error that the command line shows as a message, without a traceback."""


class ConfigError(SafeRoutesError, ValueError):
    """A city's settings cannot be used."""


class InputError(SafeRoutesError, ValueError):
    """A file or an argument cannot be used."""


class RunError(SafeRoutesError):
    """A run cannot be made, published or opened."""


class ModelError(SafeRoutesError):
    """A model cannot be loaded or trained."""


class ServiceError(SafeRoutesError):
    """An outside service did not give a usable reply."""


def as_our_fault(error: Exception) -> str:
    """The message for an error that nothing foresaw."""
    return f"A fault in saferoutes ({error!r:.200}): please report it."
