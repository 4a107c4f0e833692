"""Attach scooters to their nearest stops, and account for every scooter that gets none."""

from collections import Counter
from collections.abc import Sequence

from scootroute.errors import InputError
from scootroute.ingest.filters import is_position, reasons_to_skip
from scootroute.ingest.scooter import RawScooter, Source
from scootroute.ingest.task_selection import select_scooter, task_for
from scootroute.model.scooters import PlacedScooter, SelectedScooter, SkippedScooter
from scootroute.model.settings import SnapSettings
from scootroute.model.snapped import SnappedScooters
from scootroute.model.targets import Target
from scootroute.reporting import Reporter
from scootroute.snapping.choose_stops import available_walk_settings, place_scooters
from scootroute.snapping.depots import depots_at
from scootroute.snapping.diagnostics import require_sources_in_this_city, warn_of_bad_rows, warn_of_detours
from scootroute.snapping.parking import Parking
from scootroute.snapping.surplus import find_surplus


def snap(
    parking: Parking,
    depots: Sequence[int],
    sources: Sequence[Source],
    settings: SnapSettings,
    reporter: Reporter,
    *,
    sample: bool = False,
    may_be_empty: bool = False,
    targets: Sequence[Target] = (),
) -> SnappedScooters:
    """Filter the scooters, give each that needs work a task and a stop, and find those that targets can spare.

    `depots` are nodes. `may_be_empty` is for a fresh feed during the night, in which no work may be left.
    """
    scooters = [scooter for source in sources for scooter in source.scooters]
    if sources:
        require_sources_in_this_city(parking, sources, reporter, may_be_empty=may_be_empty)
    skip_reasons = reasons_to_skip(scooters, settings, reporter, may_be_empty=may_be_empty)
    settings = available_walk_settings(parking, settings)

    wanted_indices = [index for index, reason in enumerate(skip_reasons) if not reason]
    selected = [_with_task(scooters[index], settings) for index in wanted_indices]
    outcomes = place_scooters(parking, selected, settings)
    placed = []
    unplaced = []
    for index, scooter, outcome in zip(wanted_indices, selected, outcomes, strict=True):
        if isinstance(outcome, PlacedScooter):
            placed.append(outcome)
        else:
            unplaced.append(scooter)
            skip_reasons[index] = outcome.reason
    warn_of_bad_rows(parking, scooters, skip_reasons, settings, reporter)
    warn_of_detours(placed, reporter)

    left = [(scooter, reason) for scooter, reason in zip(scooters, skip_reasons, strict=True) if reason]
    counted_targets, surplus = find_surplus(parking, targets, settings, scooters=scooters, skip_reasons=skip_reasons)
    surplus_ids = {scooter.id for scooter in surplus}
    network = parking.network
    return SnappedScooters(
        network=parking.streets.id,
        sample=sample,
        settings=settings,
        depots=depots_at(network, depots),
        scooters=(*placed, *surplus),
        skipped=tuple(_skipped(scooter, reason) for scooter, reason in left if scooter.id not in surplus_ids),
        roads=None if network.id == parking.streets.id else network.id,
        unplaced=tuple(unplaced),
        targets=tuple(counted_targets),
    )


def no_scooters_error(skipped: Sequence[SkippedScooter]) -> InputError:
    """Make the error for a night in which every scooter is skipped."""
    reason_counts = Counter(scooter.reason for scooter in skipped)
    tally = ", ".join(f"{count:,} {reason}" for reason, count in reason_counts.most_common())
    sentences = [f"No scooter is left to collect ({tally})."]
    if "unreachable" in reason_counts:
        sentences.append("Streets may be closed to this vehicle or at this hour.")
    sentences.append("Raise --max-walk, fetch a larger area, or check the data.")
    return InputError(" ".join(sentences))


def _with_task(scooter: RawScooter, settings: SnapSettings) -> SelectedScooter:
    task = task_for(scooter, settings)
    assert task is not None, "the filters skip every scooter that has no task"
    return select_scooter(scooter, task)


def _skipped(scooter: RawScooter, reason: str) -> SkippedScooter:
    if is_position(scooter.lon, scooter.lat):
        return SkippedScooter(scooter.id, reason, lat=scooter.lat, lon=scooter.lon, required=bool(scooter.required))
    return SkippedScooter(scooter.id, reason, required=bool(scooter.required))
