"""What the steps return. Frames are in EPSG:4326, with metres and seconds, and are made anew each time."""

import html
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scootroute.api.calling import python_reporting
from scootroute.api.keywords import File
from scootroute.api.memory import Memory
from scootroute.export.registry import FORMATS, format_for_suffix
from scootroute.model.option_types import Choice
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter, SkippedScooter
from scootroute.model.snapped import SnappedScooters
from scootroute.model.tasks import IN_PLACE_KINDS
from scootroute.model.trips import Stop, StreetTrip
from scootroute.reporting import Reporter, counted
from scootroute.streets import fetched_streets

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from networkx import MultiDiGraph

    from scootroute.steps.render import Renderer


SCOOTER_COLUMNS = ("id", "battery", "operator", "task", "walk")


def _frame(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> "GeoDataFrame":
    """Each row ends with its geometry."""
    import geopandas

    return geopandas.GeoDataFrame(list(rows), columns=[*columns, "geometry"], geometry="geometry", crs=4326)


def _point(place: Any) -> Any:
    import shapely

    return None if place.lat is None else shapely.Point(place.lon, place.lat)


def _scooter_row(it: PlacedScooter) -> tuple[Any, ...]:
    return it.id, it.battery, it.operator, it.task.value, it.walk, _point(it)


def _skipped_frame(skipped: Sequence[SkippedScooter]) -> "GeoDataFrame":
    return _frame(("id", "reason"), ((it.id, it.reason, _point(it)) for it in skipped))


def _format_named_by_suffix(path: Path) -> str:
    """The format that `Plan.save` uses by default. Unlike `render`, it takes .json to mean plan.json itself."""
    return "json" if path.suffix.lower() == ".json" else format_for_suffix(path).name


@dataclass(frozen=True, eq=False, repr=False)
class Streets:
    """From `fetch`. It keeps its routing data, so a second plan on it starts sooner."""

    _streets: "fetched_streets.FetchedStreets"
    _cache: Memory = field(default_factory=Memory)

    @property
    def name(self) -> str:
        return self._streets.name

    def __repr__(self) -> str:
        return f"<Streets of {self.name}>"


@dataclass(frozen=True, eq=False, repr=False)
class Scooters:
    """From `snap`. `notes` says which columns were taken for what."""

    streets: Streets
    _snapped: SnappedScooters
    notes: tuple[str, ...] = ()

    @property
    def snapped(self) -> "GeoDataFrame":
        """Those that can be served, each where it stands."""
        return _frame(SCOOTER_COLUMNS, map(_scooter_row, self._snapped.scooters))

    @property
    def skipped(self) -> "GeoDataFrame":
        """The others, each with its reason."""
        return _skipped_frame(self._snapped.skipped)

    def __len__(self) -> int:
        return len(self._snapped.scooters)

    def __repr__(self) -> str:
        counts = f"{len(self):,} snapped and {len(self._snapped.skipped):,} skipped"
        return " ".join([f"<Scooters in {self.streets.name}: {counts}.", *self.notes]) + ">"


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """From `plan`. As the last line of a notebook's cell, it shows its map."""

    _scooters: Scooters
    _plan: StreetPlan

    @property
    def distance(self) -> float:
        return self._plan.total_distance

    @property
    def duration(self) -> float:
        """The vans' working time, added up."""
        return self._plan.total_duration

    @property
    def gap(self) -> float | None:
        """How far above the best possible it is at most, as a fraction; None unless proved."""
        return self._plan.gap

    def _trips(self) -> list[tuple[int, int, Any]]:
        return [(van, *pair) for van in self._plan.vans for pair in enumerate(self._plan.trips_of(van), 1)]

    def _stops(self) -> list[tuple[int, int, int, Any]]:
        return [(van, number, *pair) for van, number, trip in self._trips() for pair in enumerate(trip.stops, 1)]

    @property
    def trips(self) -> "GeoDataFrame":
        """A line for each trip, from depot to depot."""
        import shapely

        in_place = self._plan.in_place_kinds
        work_columns = ("stops", "load", *(kind.effects.plural for kind in in_place), "dropped")
        columns = ("van", "trip", *work_columns, "distance", "departure", "duration", "driving_time")

        def row(van: int, number: int, trip: StreetTrip) -> tuple[Any, ...]:
            dropped = sum(stop.dropped for stop in trip.stops)
            work = (len(trip.stops), trip.load, *map(trip.count_listed_for, in_place), dropped)
            times = (trip.departure, trip.duration, trip.driving_time)
            return van, number, *work, trip.distance, *times, shapely.LineString(trip.path)

        return _frame(columns, (row(*trip) for trip in self._trips()))

    @property
    def stops(self) -> "GeoDataFrame":
        """A point for each stop, in driving order."""
        id_fields = ["scooters", *(str(kind.effects.stop_field) for kind in self._plan.in_place_kinds)]
        time_columns = ("arrival_time", "arrival", "departure")
        columns = ("van", "trip", "stop", "street", *time_columns, *id_fields, "dropped", "target")

        def row(stop: Stop) -> tuple[Any, ...]:
            times = (stop.arrival_time, stop.arrival, stop.departure)
            ids = [list(getattr(stop, name)) for name in id_fields]
            return stop.street, *times, *ids, stop.dropped, stop.target, _point(stop)

        return _frame(columns, ((*numbers, *row(stop)) for *numbers, stop in self._stops()))

    @property
    def scooters(self) -> "GeoDataFrame":
        """A point for each scooter that is served, with its van, trip and stop."""
        placed = self._plan.scooters_by_id()
        rows = ((*numbers, *_scooter_row(placed[name])) for *numbers, stop in self._stops() for name in stop.served)
        return _frame(("van", "trip", "stop", *SCOOTER_COLUMNS), rows)

    @property
    def skipped(self) -> "GeoDataFrame":
        return _skipped_frame(self._plan.skipped)

    def to_dict(self) -> dict[str, Any]:
        """As plan.json has it."""
        from scootroute.storage.workspace import as_json

        return json.loads(as_json(self._plan))

    def to_graph(self) -> "MultiDiGraph[int]":
        """The vehicle's streets for osmnx, with the scooters taken at each vertex as its `weight`."""
        import osmnx

        text = self._as_text("graphml")
        counts = dict.fromkeys(["weight", *(kind.effects.plural for kind in IN_PLACE_KINDS)], int)
        return osmnx.load_graphml(graphml_str=text, node_dtypes={**counts, "depot": "True".__eq__})

    def save(self, path: File, format: str | None = None, *, van: int | None = None, tiles: str | None = None) -> Path:
        """Write any format of `scootroute render`, by default the one that the suffix names.

        `json` is plan.json itself. `workspace` makes a folder that the commands, `serve` among them, can go on from.
        """
        from scootroute.steps.plan import save_as_workspace
        from scootroute.storage.workspace import Workspace, as_json, write_text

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
        from scootroute.wording.plan_phrases import work_done

        plan = self._plan
        work, vans = work_done(WorkTotals(plan), plan.trips), counted(len(plan.vans), "van")
        return f"<Plan: {work} in {counted(len(plan.trips), 'trip')} by {vans}, {plan.total_distance / 1000:,.1f} km>"
