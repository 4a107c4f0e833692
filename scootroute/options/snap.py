"""The declaration of `snap`. Its stored options are declared in `SnapSettings` and `ReadSettings`."""

from dataclasses import replace

from scootroute.model.option import Group, Option, excluded_with, excluded_without, options_by_field, options_of
from scootroute.model.option_types import PERCENT, Integer, Measure, Text
from scootroute.model.settings import PlanSettings, SnapSettings, TargetColumns
from scootroute.options.command import Command
from scootroute.options.shared import FOLDER, NOMINATIM_URL, READING_OPTIONS, REFRESH, SEED

SOURCES = Option(
    "sources", Text("[SOURCE...]"), "Files, URLs, or - for standard input.", is_argument=True, repeats=True
)
DEPOTS = Option(
    "depot", Text("LAT,LON|ADDRESS"), "Where vans start and finish. Repeat it for more places to unload.", repeats=True
)
TARGETS = Option(
    "targets", Text("FILE|URL"), "Places with wanted counts, or a docked system's GBFS.", group=Group.SWAPS_AND_TARGETS
)
FILL = Option(
    "fill",
    Measure(PERCENT, 0, 100),
    "A target is this much of its capacity.",
    default_text="50, unless a file states targets",
    group=Group.SWAPS_AND_TARGETS,
)
VEHICLE = replace(options_by_field(PlanSettings)["vehicle"], group=Group.WALKS, exclusion=None)
SAMPLE_COUNT = Option("random", Integer(1), "Scatter N sample scooters instead of reading any.", python_name="sample")
SAMPLE_SEED = replace(SEED, type=Integer(0), group=Group.MAIN, error_label=None, exclusion=excluded_without("random"))

SNAP = Command(
    name="snap",
    description="Attach scooters to the streets.\n\n"
    "A SOURCE is GBFS, MDS, GeoJSON, JSON, CSV, TSV, xlsx, GeoPackage, Shapefile, KML or GPX, told from its content.",
    examples=("scooters.csv --depot 59.9127,10.7900 --battery-below 30", "--random 200"),
    options=(
        SOURCES,
        DEPOTS,
        *options_of(SnapSettings),
        TARGETS,
        FILL,
        *options_of(TargetColumns),
        VEHICLE,
        SAMPLE_COUNT,
        SAMPLE_SEED,
        *(replace(option, exclusion=excluded_with("random")) for option in READING_OPTIONS),
        replace(REFRESH, in_python=False),
        NOMINATIM_URL,
        FOLDER,
    ),
)
