"""Sentences about the state of targets and stations, for the summaries of `snap` and `plan`."""

from collections.abc import Iterator, Sequence

from scootroute.model.plan import StreetPlan
from scootroute.model.targets import Target
from scootroute.model.tasks import TaskKind
from scootroute.reporting import counted, short_list


def describe_snapped_targets(targets: Sequence[Target]) -> Iterator[str]:
    """What the targets lack and can spare, and then the state of the stations among them."""
    shortages = [target.shortage for target in targets if target.shortage]
    text = f"{len(shortages)} short, by {sum(shortages)} in all"
    if surpluses := [target.surplus for target in targets if target.surplus]:
        text += f"; {len(surpluses)} over, by {sum(surpluses)}"
    yield f"{len(targets)} ({text})"
    if stations := _open_stations(targets):
        empty = sum(station.before == 0 for station in stations)
        full = sum(_is_full(station, station.before) for station in stations)
        yield f"{counted(empty, 'station')} empty, {full:,} full"
    yield from describe_restrictions(targets)


def describe_station_changes(targets: Sequence[Target]) -> Iterator[str]:
    """The empty and the full stations before and after a plan, and the targets that cannot take all that they lack."""
    if stations := _open_stations(targets):
        empty_before = sum(station.before == 0 for station in stations)
        empty_after = sum(station.after == 0 for station in stations)
        full_before = sum(_is_full(station, station.before) for station in stations)
        full_after = sum(_is_full(station, station.after) for station in stations)
        yield (
            f"Empty stations: {empty_before:,} before, {empty_after:,} after. "
            f"Full stations: {full_before:,} before, {full_after:,} after."
        )
    yield from describe_restrictions(targets)


def describe_surplus_left(plan: StreetPlan) -> str | None:
    """Name the targets that a plan leaves above their numbers, and offer to bring the rest to the depot."""
    over = [target for target in plan.targets if target.is_renting and target.after > target.target]
    if not over:
        return None
    over.sort(key=lambda target: target.target - target.after)
    names = [f"{target.name or target.id} is {target.after - target.target} over" for target in over]
    total = sum(target.after - target.target for target in over)
    text = f"{counted(total, 'scooter')} too many at {counted(len(over), 'target')}: {short_list(names)}."
    left_ids = {scooter.id for scooter in plan.skipped}
    can_be_cleared = any(scooter.task == TaskKind.SURPLUS and scooter.id in left_ids for scooter in plan.scooters)
    if can_be_cleared and not plan.settings.clear_surplus:
        text += " --clear-surplus brings those that no target needs to the depot."
    return text


def describe_restrictions(targets: Sequence[Target]) -> Iterator[str]:
    """Name the targets that are closed, and those that lack the docks for their numbers."""
    if closed := [target.name or target.id for target in targets if not target.is_open]:
        yield f"Closed, so nothing is put down at {counted(len(closed), 'station')}: {short_list(closed, 3)}."
    cramped = [
        target.name or target.id
        for target in targets
        if target.is_open and target.limit is not None and target.limit < target.target
    ]
    if cramped:
        yield f"Too few free docks to meet {counted(len(cramped), 'target')}: {short_list(cramped, 3)}."


def _open_stations(targets: Sequence[Target]) -> list[Target]:
    """The stations that riders can use, and that are meant to have scooters."""
    return [target for target in targets if target.is_station and target.is_open and target.limit != 0]


def _is_full(station: Target, count: int) -> bool:
    return station.limit is not None and count >= station.limit
