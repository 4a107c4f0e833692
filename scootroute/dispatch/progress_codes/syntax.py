"""The syntax of progress codes, which a driver without a live page reads off a run sheet.

In `2:1-3,5.2u@9f1c`, van 2 has done stops 1 to 3 and the second item of stop 5, and has unloaded since. The numbers
count the stops of the plan whose fingerprint begins with 9f1c. A lone number, as in `2:7`, means the first 7 stops.
"""

import re
from dataclasses import dataclass

from scootroute.errors import InputError

NUMBER = r"\d{1,6}"
PART = rf"{NUMBER}(?:[-.]{NUMBER})?"  # a stop, a run of stops, or one item of a stop
MARK = r"(?P<mark>[0-9a-f]+)"
PROGRESS_CODE = re.compile(rf"(?P<van>{NUMBER})[:=](?P<parts>{PART}(?:,{PART})*)(?P<unloaded>u?)(?:@{MARK})?")
ITEM_CODE = re.compile(rf"(?P<van>{NUMBER}):(?P<stop>{NUMBER})\.(?P<item>{NUMBER})@{MARK}")


@dataclass(frozen=True, kw_only=True)
class ProgressCode:
    """How far one van has got. Stops and items are numbered from 1."""

    text: str  # as it was typed
    van: int
    whole_stops: set[int]
    single_items: set[tuple[int, int]]  # each a stop and one of its items
    has_unloaded: bool  # since the last of these stops
    mark: str | None  # the beginning of the plan's fingerprint; None means the plan in force

    @property
    def as_option(self) -> str:
        """How messages quote the code."""
        return f"--done {self.text}"


@dataclass(frozen=True, kw_only=True)
class ItemCode:
    """Names a scooter whose id is awkward to type by its position on a run sheet, as in `2:5.1@9f1c`."""

    van: int
    stop: int
    item: int
    mark: str


def parse_progress_code(text: str) -> ProgressCode | None:
    """Read a progress code, or return None if the text is not one. A run of stops that goes backwards is an error."""
    match = PROGRESS_CODE.fullmatch(text.replace(" ", ""))
    if match is None:
        return None
    parts = match["parts"]
    is_count = parts.isdigit()
    if is_count:
        parts = f"1-{parts}"

    whole_stops: set[int] = set()
    single_items = set()
    for part in parts.split(","):
        if "." in part:
            stop, item = part.split(".")
            single_items.add((int(stop), int(item)))
        else:
            first, _, last = part.partition("-")
            if int(last or first) < int(first) and not is_count:  # a count of 0 says that no stop is done
                raise InputError(f"--done {text} has the stops {part}, which run backwards. Write {last}-{first}.")
            whole_stops.update(range(int(first), int(last or first) + 1))
    return ProgressCode(
        text=text,
        van=int(match["van"]),
        whole_stops=whole_stops,
        single_items=single_items,
        has_unloaded=bool(match["unloaded"]),
        mark=match["mark"],
    )


def parse_item_code(text: str) -> ItemCode | None:
    """Read an item code, or return None if the text is not one."""
    match = ITEM_CODE.fullmatch(text)
    if match is None:
        return None
    return ItemCode(van=int(match["van"]), stop=int(match["stop"]), item=int(match["item"]), mark=match["mark"])
