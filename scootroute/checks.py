"""Refuse an option's value, saying which would do."""

import math

from scootroute.errors import InputError


def require_range(name: str, value: float | None, least: float, most: float = math.inf) -> None:
    if value is not None and not (least <= value <= most and math.isfinite(value)):
        allowed = f"{least:,} or more" if most == math.inf else f"from {least:,} to {most:,}"
        raise InputError(f"{name} is {value}; give a number {allowed}.")


def require_choice(name: str, value: str | None, *choices: str) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{name} is {value!r}; choose from: {', '.join(choices)}.")
