"""The limits on the size of what is read."""

from scootroute.errors import InputError

MAX_SCOOTERS = 500_000
MAX_SOURCE_BYTES = 200 * 10**6  # for each source, after unpacking


def require_within_scooter_limit(count: float, source_name: str) -> None:
    if count > MAX_SCOOTERS:
        raise InputError(
            f"{source_name} holds more than the limit of {MAX_SCOOTERS:,} scooters. Cut it down to one city."
        )
