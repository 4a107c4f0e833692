"""What `snap` is asked for, and how that follows from its options. The command and the Python API both come here."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from scootroute.errors import InputError
from scootroute.ingest.records import Table
from scootroute.ingest.scooter import ReadOptions
from scootroute.model.choices import DEFAULT_SEED
from scootroute.model.settings import SnapSettings, TargetColumns
from scootroute.options.shared import NOMINATIM_URL, REFRESH
from scootroute.options.snap import DEPOTS, FILL, VEHICLE
from scootroute.options.values import OptionValues
from scootroute.streets.profile.vehicles import VAN, VEHICLE_PROFILES, VehicleProfile


@dataclass(frozen=True)
class Sources:
    """Scooters to read."""

    names: Sequence[str | Table]  # files, URLs, - for standard input, or records
    reading: ReadOptions
    are_samples: bool = False


@dataclass(frozen=True)
class Sample:
    """Scooters to make up, scattered along the streets."""

    count: int
    seed: int = DEFAULT_SEED


@dataclass(frozen=True)
class Targets:
    """Targets to read."""

    source: str | Table
    fill: float | None = None  # percent of each target's capacity


@dataclass(frozen=True, kw_only=True)
class SnapRequest:
    """Which scooters, targets and depots to attach to the streets, and how."""

    scooters: Sources | Sample
    targets: Targets | None = None
    depots: Sequence[str] = ()  # each is LAT,LON or an address
    settings: SnapSettings = field(default_factory=SnapSettings)
    vehicle: VehicleProfile = VAN
    nominatim_url: str | None = None
    refresh: bool = False  # look addresses up again, even if a reply is saved


def snap_request(scooters: Sources | Sample, targets: str | Table | None, values: OptionValues) -> SnapRequest:
    """Build the request from the options of `snap`. The sources come apart, since Python may give them as frames."""
    if targets is None and values[FILL] is not None:
        raise InputError("--fill says how full targets should be. Name them with --targets.")
    return SnapRequest(
        scooters=scooters,
        targets=None if targets is None else Targets(targets, values[FILL]),
        depots=values[DEPOTS],
        settings=values.settings(SnapSettings, target_columns=values.settings(TargetColumns)),
        vehicle=VEHICLE_PROFILES[values[VEHICLE]],
        nominatim_url=values[NOMINATIM_URL],
        refresh=values[REFRESH],
    )
