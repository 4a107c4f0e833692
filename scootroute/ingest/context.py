"""What every step of reading needs to know: which source is being read, what for, and with which options."""

from dataclasses import dataclass

from scootroute.ingest.scooter import ReadOptions
from scootroute.reporting import Reporter


@dataclass(frozen=True, kw_only=True)
class Subject:
    """What a source is expected to list. These are the only ways in which that changes the shared reading path."""

    has_layout_options: bool  # advice may name options such as --lat-column, --crs and --records
    may_be_a_log: bool  # rows with one id may be reports of one thing at different times
    prefers_vehicle_lists: bool  # in JSON, a list named for vehicles is preferred, and one named for places is not read
    may_be_zones: bool  # a polygon gives a position too


SCOOTERS = Subject(has_layout_options=True, may_be_a_log=True, prefers_vehicle_lists=True, may_be_zones=False)
TARGETS = Subject(has_layout_options=False, may_be_a_log=False, prefers_vehicle_lists=False, may_be_zones=True)


@dataclass(frozen=True)
class ReadContext:
    """One reading of one source."""

    name: str  # of the source, for messages
    subject: Subject
    options: ReadOptions
    reporter: Reporter
