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
        self.doubt = doubt  # the sentence that says what looks wrong, for pages that have no --force


class ScootrouteWarning(UserWarning):
    """The Python API's form of what a command prints as a warning."""
