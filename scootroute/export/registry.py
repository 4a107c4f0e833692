"""The formats that a plan can be written in. To add one, write its file in this package and give it a row here.

`--help` imports this module, so a row only names its writer, which is imported when it is first used.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from importlib import import_module
from pathlib import Path
from typing import Any

from scootroute.errors import InputError


class Needs(Enum):
    """What a format is made from, and so which request its writer gets. `request.py` has the requests."""

    ANY_PLAN = auto()  # also a plan for an instance: ExportRequest[Plan]
    STREET_PLAN = auto()  # ExportRequest[StreetPlan]
    STREETS = auto()  # a street plan, and the streets that it was made on: RequestWithStreets


@dataclass(frozen=True, kw_only=True)
class ExportFormat:
    """One value of `render --format`."""

    name: str
    suffixes: tuple[str, ...]  # those that select the format; the first is the one that new files get
    writer: str  # "module.function" in this package. It takes a request, and returns text or bytes.
    needs: Needs = Needs.STREET_PLAN
    can_be_for_one_van: bool = True
    default_stem: str = "plan"  # of the file for all vans
    companion_suffix: str | None = None  # of a second file beside the first; the writer then returns two contents
    runs_compiled_code: bool = False  # so that a first run can say why it takes longer

    @property
    def suffix(self) -> str:
        return self.suffixes[0]

    def load_writer(self) -> Callable[[Any], str | bytes | tuple[str, str]]:
        module, function = self.writer.split(".")
        return getattr(import_module(f"scootroute.export.{module}"), function)


_ROWS = (
    ExportFormat(
        name="html",
        suffixes=(".html", ".htm"),
        writer="pages.html_page",
        needs=Needs.STREETS,
        default_stem="map",
    ),
    ExportFormat(name="geojson", suffixes=(".geojson", ".json"), writer="geojson.geojson_text"),
    ExportFormat(name="gpx", suffixes=(".gpx",), writer="gpx.gpx_text"),
    ExportFormat(name="kml", suffixes=(".kml",), writer="kml.kml_text"),
    ExportFormat(name="gpkg", suffixes=(".gpkg",), writer="geopackage.geopackage_bytes"),
    ExportFormat(name="csv", suffixes=(".csv",), writer="run_sheet.run_sheet_csv", needs=Needs.ANY_PLAN),
    ExportFormat(name="xlsx", suffixes=(".xlsx",), writer="run_sheet.run_sheet_xlsx", needs=Needs.ANY_PLAN),
    ExportFormat(
        name="graphml",
        suffixes=(".graphml",),
        writer="graphml.graphml_text",
        needs=Needs.STREETS,
        can_be_for_one_van=False,
    ),
    ExportFormat(
        name="vrplib",
        suffixes=(".vrp",),
        writer="vrplib.vrplib_texts",
        needs=Needs.STREETS,
        can_be_for_one_van=False,
        companion_suffix=".sol",
        runs_compiled_code=True,
    ),
)

FORMATS = {row.name: row for row in _ROWS}
FORMAT_BY_SUFFIX = {suffix: row for row in _ROWS for suffix in row.suffixes}
DEFAULT_FORMAT = FORMATS["html"]
# A file in the workspace that is named van-N with one of these suffixes is a run sheet.
RUN_SHEET_SUFFIXES = tuple(row.suffix for row in _ROWS if row.can_be_for_one_van)


def format_for_suffix(path: Path) -> ExportFormat:
    """The format that a file's suffix names. Guessing one would write a file that its reader cannot open."""
    suffix = path.suffix.lower()
    if suffix not in FORMAT_BY_SUFFIX:
        suffixes = ", ".join(row.suffix for row in _ROWS)
        raise InputError(
            f"--output is {path.name!r}, whose suffix names no format. End it in one of {suffixes}; or give --format."
        )
    return FORMAT_BY_SUFFIX[suffix]
