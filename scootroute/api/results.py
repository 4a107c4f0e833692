"""What the steps return. Frames are in EPSG:4326, with metres and seconds, and are made anew each time."""

import html
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scootroute.api.keyword_types import File
from scootroute.api.memory import Memory
from scootroute.api.python_reporter import python_reporting
from scootroute.export.registry import FORMATS, format_for_suffix
from scootroute.model.option_types import Choice
from scootroute.model.plan import StreetPlan
from scootroute.model.snapped import SnappedScooters
from scootroute.model.tasks import IN_PLACE_KINDS
from scootroute.reporting import Reporter, counted
from scootroute.streets import fetched_streets

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from networkx import MultiDiGraph

    from scootroute.steps.render import Renderer


def _format_named_by_suffix(path: Path) -> str:
    """The format that `Plan.save` uses by default. Unlike `render`, it takes .json to mean plan.json itself."""
    return "json" if path.suffix.lower() == ".json" else format_for_suffix(path).name


@dataclass(frozen=True, eq=False, repr=False)
class Streets:
    """The streets that `fetch` returns. They keep their routing data, so a second plan on them starts sooner."""

    _streets: "fetched_streets.FetchedStreets"
    _cache: Memory = field(default_factory=Memory)

    @property
    def name(self) -> str:
        return self._streets.name

    @property
    def timezone(self) -> str:
        """The IANA name of the time zone in which plans on these streets keep time, unless they are given another."""
        return self._streets.timezone

    def __repr__(self) -> str:
        return f"<Streets of {self.name}>"


@dataclass(frozen=True, eq=False, repr=False)
class Scooters:
    """The scooters that `snap` returns. `notes` says which columns were taken for what."""

    streets: Streets
    _snapped: SnappedScooters
    notes: tuple[str, ...] = ()

    @property
    def snapped(self) -> "GeoDataFrame":
        """The scooters that can be served, each where it stands."""
        from scootroute.api.frames import snapped_frame

        return snapped_frame(self._snapped.scooters)

    @property
    def skipped(self) -> "GeoDataFrame":
        """The scooters that cannot be served, each with its reason."""
        from scootroute.api.frames import skipped_frame

        return skipped_frame(self._snapped.skipped)

    def __len__(self) -> int:
        return len(self._snapped.scooters)

    def __repr__(self) -> str:
        counts = f"{len(self):,} snapped and {len(self._snapped.skipped):,} skipped"
        return " ".join([f"<Scooters in {self.streets.name}: {counts}.", *self.notes]) + ">"


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The plan that `plan` returns for scooters on streets. As the last line of a notebook's cell, it shows its map."""

    _scooters: Scooters
    _plan: StreetPlan

    @property
    def distance(self) -> float:
        """The metres that all vans drive."""
        return self._plan.total_distance

    @property
    def duration(self) -> float:
        """The vans' working time, added up."""
        return self._plan.total_duration

    @property
    def gap(self) -> float | None:
        """How far above the best possible the plan is at most, as a fraction; None unless proved."""
        return self._plan.gap

    @property
    def trips(self) -> "GeoDataFrame":
        """A line for each trip, from depot to depot."""
        from scootroute.api.frames import trips_frame

        return trips_frame(self._plan)

    @property
    def stops(self) -> "GeoDataFrame":
        """A point for each stop, in driving order."""
        from scootroute.api.frames import stops_frame

        return stops_frame(self._plan)

    @property
    def scooters(self) -> "GeoDataFrame":
        """A point for each scooter that is served, with its van, trip and stop."""
        from scootroute.api.frames import served_frame

        return served_frame(self._plan)

    @property
    def skipped(self) -> "GeoDataFrame":
        """The scooters that are not served, each with its reason."""
        from scootroute.api.frames import skipped_frame

        return skipped_frame(self._plan.skipped)

    def to_dict(self) -> dict[str, Any]:
        """The contents of plan.json."""
        from scootroute.storage.record_files import as_json

        return json.loads(as_json(self._plan))

    def to_graph(self) -> "MultiDiGraph[int]":
        """The vehicle's streets for osmnx, with the scooters taken at each vertex as its `weight`."""
        import osmnx

        text = self._as_text("graphml")
        counts = dict.fromkeys(["weight", *(kind.effects.plural for kind in IN_PLACE_KINDS)], int)
        return osmnx.load_graphml(graphml_str=text, node_dtypes={**counts, "depot": lambda text: text == "True"})

    def save(self, path: File, format: str | None = None, *, van: int | None = None, tiles: str | None = None) -> Path:
        """Write any format of `scootroute render`, by default the one that the suffix names.

        `json` is plan.json itself. `workspace` makes a folder that the commands, `serve` among them, can go on from.
        """
        from scootroute.steps.plan import save_as_workspace
        from scootroute.storage.record_files import as_json
        from scootroute.storage.workspace import Workspace
        from scootroute.storage.writing import write_text

        path = Path(path)
        with python_reporting() as reporter:
            name = format or _format_named_by_suffix(path)
            Choice([*FORMATS, "json", "workspace"]).parse(name, "format")
            if name == "workspace":
                streets = self._scooters.streets._streets
                snapped = self._scooters._snapped
                save_as_workspace(
                    Workspace(path), self._plan, streets=streets, snapped=snapped, tiles=tiles, reporter=reporter
                )
            elif name == "json":
                write_text(path, as_json(self._plan))
            else:
                self._renderer(reporter).save(FORMATS[name], path, van, tiles)
        return path

    def _renderer(self, reporter: Reporter) -> "Renderer":
        from scootroute.steps.render import Renderer

        streets = self._scooters.streets
        return Renderer(self._plan, lambda _plan: streets._streets, streets._cache, reporter)

    def _as_text(self, format_name: str) -> str:
        with python_reporting() as reporter:
            return self._renderer(reporter).render(FORMATS[format_name], van=None)[0].decode()

    def _repr_html_(self) -> str:
        page = html.escape(self._as_text("html"))
        return (
            f'<iframe srcdoc="{page}" title="The plan\'s map" style="width: 100%; height: 640px; border: 0"></iframe>'
        )

    def __repr__(self) -> str:
        from scootroute.planning.work_totals import WorkTotals
        from scootroute.wording.plan_phrases import work_phrase

        plan = self._plan
        work = work_phrase(WorkTotals(plan), plan.trips)
        vans = counted(len(plan.vans), "van")
        return f"<Plan: {work} in {counted(len(plan.trips), 'trip')} by {vans}, {plan.total_distance / 1000:,.1f} km>"
