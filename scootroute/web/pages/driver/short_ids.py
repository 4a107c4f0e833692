"""Shorten scooter ids to what a driver can compare at a glance."""

from collections.abc import Iterable

MAX_WHOLE_ID_LENGTH = 12  # an id up to this long is shown whole
MIN_SUFFIX_LENGTH = 4


def distinctive_ends(ids: Iterable[str]) -> dict[str, str]:
    """For each id, the text to show: a short id whole, and of a long one the shortest end that no other id has."""
    # When ids are sorted backwards, the id that shares the longest end with another is next to it.
    backwards_ids = sorted((scooter_id[::-1] for scooter_id in ids), key=str.casefold)
    padded = ["", *map(str.casefold, backwards_ids), ""]
    ends = {}
    for index, backwards in enumerate(backwards_ids):
        scooter_id = backwards[::-1]
        if len(scooter_id) <= MAX_WHOLE_ID_LENGTH:
            ends[scooter_id] = scooter_id
            continue
        before, folded, after = padded[index : index + 3]
        shared_length = max(_common_prefix_length(folded, before), _common_prefix_length(folded, after))
        ends[scooter_id] = scooter_id[-max(MIN_SUFFIX_LENGTH, shared_length + 1) :]
    return ends


def _common_prefix_length(first: str, second: str) -> int:
    for index, (first_letter, second_letter) in enumerate(zip(first, second, strict=False)):
        if first_letter != second_letter:
            return index
    return min(len(first), len(second))
