"""Expected failures. Each message is a sentence with the cause and the remedy."""


class ScootrouteError(Exception):
    """Base of every failure that is not a bug."""


class InputError(ScootrouteError, ValueError):
    """The input or the request cannot work as given."""


class ServiceError(ScootrouteError):
    """An outside service failed."""


class NeedsForceError(InputError):
    """The request could be right, but looks like a mistake that would spoil the night."""

    def __init__(self, doubt: str, remedy: str) -> None:
        super().__init__(f"{doubt} Nothing was changed. {remedy}, or add --force if it is right.")
        self.doubt = doubt


class ScootrouteWarning(UserWarning):
    """What a command would have printed as a warning."""
