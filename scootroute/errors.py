"""Expected failures. Each message is a sentence with the cause and the remedy."""


class ScootrouteError(Exception):
    """Base of every failure that is not a bug."""


class InputError(ScootrouteError, ValueError):
    """The input or the request cannot work as given."""


class ServiceError(ScootrouteError):
    """An outside service failed."""
