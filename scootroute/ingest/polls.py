"""A log holds several polls of one fleet, in one file or in several. Of each vehicle, only the newest report counts."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence

from scootroute.errors import InputError
from scootroute.ingest.columns.timestamps import MIDNIGHT_SUFFIX, sortable_times
from scootroute.ingest.located_records import LocatedTable
from scootroute.ingest.records import quoted
from scootroute.ingest.scooter import RawScooter, Source
from scootroute.reporting import Reporter

MAX_POLL_SECONDS = 120.0  # reports this close in time belong to one poll
MIN_GLOBAL_ID_LENGTH = 16  # characters; two operators will not both have used such an id


def read_report_times(located: LocatedTable) -> list[float]:
    """Read when each row was reported, on a scale that orders the rows. All are NaN unless the table can be a log."""
    roles = located.roles
    if not (roles.time_columns and roles.ids_name_vehicles()):
        return [math.nan] * len(located.table.records)
    roles.used["time"] = " and ".join(roles.time_columns)
    title = f"the column {roles.used['time']!r} of {located.table.name}"
    cells = _time_cells(located)
    ids = roles.column_texts(roles.used["id"])
    rows_per_id = Counter(ids)
    times = sortable_times(cells, title, order_matters=len(rows_per_id) < len(cells))
    for row, vehicle_id in enumerate(ids):
        if math.isnan(times[row]) and vehicle_id and rows_per_id[vehicle_id] > 1:
            raise InputError(
                f"{vehicle_id} has several rows, and {quoted(cells[row])} in {title} "
                f"({located.table.records[row].label}) does not say which is newest. Write it as YYYY-MM-DD HH:MM, "
                "or keep every row with --time-column none."
            )
    return times


def _time_cells(located: LocatedTable) -> list[str]:
    """Return each row's time as one text, also where the date and the clock time have a column each."""
    columns = [located.roles.column_texts(column) for column in located.roles.time_columns]
    if len(columns) == 1:
        return columns[0]
    return [f"{date.removesuffix(MIDNIGHT_SUFFIX)} {clock}" for date, clock in zip(*columns, strict=True)]


def rows_of_newest_reports(located: LocatedTable, operators: Sequence[str], times: Sequence[float]) -> list[int]:
    """Choose the rows of one table that count, and warn if that leaves any out."""
    vehicles = [
        (operator, vehicle_id) if vehicle_id else None
        for operator, vehicle_id in zip(operators, located.ids, strict=True)
    ]
    if len(set(vehicles)) == len(vehicles):
        return list(range(len(vehicles)))
    # Positions are compared as text, so that two missing ones are equal.
    rows = _newest_indices(vehicles, times, positions=[str(point) for point in located.points])
    if len(rows) < len(vehicles):
        warning = (
            f"{located.table.name} has several rows for one id, so only the newest by {located.roles.used['time']!r} "
            f"count: {len(rows):,} of {len(vehicles):,}. If they are not polls, give --id-column, or "
            "--time-column none."
        )
        last_time = max(time for time in times if not math.isnan(time))
        stale_rows = [row for row in rows if times[row] < last_time - MAX_POLL_SECONDS]
        if stale_rows:
            warning += f" {len(stale_rows):,} of those are older than the last poll, and may be gone."
        located.context.reporter.warn(warning)
    return rows


def keep_newest_across_sources(sources: list[Source], reporter: Reporter) -> list[Source]:
    """Merge polls that come as a file each. A source is dropped if all of its reports are outdated."""
    scooters = [scooter for source in sources for scooter in source.scooters]
    source_indices = [index for index, source in enumerate(sources) for _ in source.scooters]
    newest = _newest_indices(
        vehicles=[_identity_across_sources(scooter) for scooter in scooters],
        times=[scooter.reported_at for scooter in scooters],
        positions=[(scooter.lon, scooter.lat) for scooter in scooters],
    )
    if len(newest) < len(scooters):
        reporter.warn(
            f"The sources share ids, so only each one's newest row counts: {len(newest):,} of {len(scooters):,}."
        )
    merged = [Source(source.name, []) for source in sources]
    for index in newest:
        merged[source_indices[index]].scooters.append(scooters[index])
    return [after for after, before in zip(merged, sources, strict=True) if after.scooters or not before.scooters]


def _identity_across_sources(scooter: RawScooter) -> Hashable | None:
    """A short id with no operator may name different scooters in two sources, so it identifies none."""
    is_identified = scooter.id and (scooter.operator or len(scooter.id) >= MIN_GLOBAL_ID_LENGTH)
    if is_identified and scooter.reported_at > 0:
        return scooter.operator, scooter.id
    return None


def _newest_indices(
    vehicles: Sequence[Hashable | None], times: Sequence[float], positions: Sequence[Hashable]
) -> list[int]:
    """Find each vehicle's newest report.

    A report whose vehicle is None is always kept. So are a vehicle's reports of one moment from different positions.
    """
    newest_time: dict[Hashable, float] = {}
    for vehicle, time in zip(vehicles, times, strict=True):
        if vehicle is not None and time > newest_time.get(vehicle, -math.inf):
            newest_time[vehicle] = time
    unmatched = []
    newest: dict[Hashable, int] = {}
    for index, (vehicle, time, position) in enumerate(zip(vehicles, times, positions, strict=True)):
        if vehicle not in newest_time:
            unmatched.append(index)
        elif time == newest_time[vehicle]:
            newest[vehicle, position] = index
    return sorted([*unmatched, *newest.values()])
