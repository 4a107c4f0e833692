"""scootroute demo"""

from dataclasses import replace
from pathlib import Path

from scootroute.cli.summaries import show_stored_plan
from scootroute.cli.terminal import open_in_browser, reporting
from scootroute.ingest.scooter import ReadOptions
from scootroute.model.clock import HOUR, MINUTE
from scootroute.model.settings import PlanSettings, SnapSettings
from scootroute.model.snapped import SnappedScooters
from scootroute.model.vehicles import Van, VanGroup
from scootroute.options.shared import FOLDER, OPEN
from scootroute.options.values import OptionValues
from scootroute.reporting import SILENT, Reporter
from scootroute.solve.options import SolverOptions
from scootroute.steps.fetch import StreetRequest, fetch_streets
from scootroute.steps.plan import plan_trips
from scootroute.steps.plan_request import PlanRequest
from scootroute.steps.snap import snap_scooters
from scootroute.steps.snap_request import SnapRequest, Sources, Targets
from scootroute.storage.workspace import Workspace
from scootroute.streets.profile.vehicles import CARGO_BIKE, VAN

PLACE = "Central Helsinki (demo)"
DEPOT = "60.1705,24.9484"
THRESHOLDS = SnapSettings(battery_below=15.0, swap_below=55.0)
SETTINGS = PlanSettings(objective="work", stock=14, break_time=15.0 * MINUTE, unload_time=10.0 * MINUTE)
DEMO_VAN = Van(
    van=1, name="van", vehicle=VAN.name, k=10, batteries=12, start="22:00", shift=3.5 * HOUR, stop_time=VAN.stop_seconds
)
DEMO_BIKE = replace(
    DEMO_VAN, name="bike", vehicle=CARGO_BIKE.name, k=0, shift=2.5 * HOUR, stop_time=CARGO_BIKE.stop_seconds
)


def run(values: OptionValues) -> None:
    workspace = Workspace(values[FOLDER])
    if workspace.holds_own_work(PLACE):
        workspace = Workspace(workspace.folder / "demo")
    with reporting(compiles=True) as reporter:
        fetch_streets(workspace, StreetRequest(source=_data_file("helsinki.osm.pbf"), name=PLACE), reporter)
        snapped = _snap_mixed_night(workspace, reporter)
        request = PlanRequest(settings=SETTINGS, van_groups=[VanGroup(DEMO_VAN), VanGroup(DEMO_BIKE)])
        plan = plan_trips(workspace, request, SolverOptions(reporter=reporter), snapped=snapped)
    show_stored_plan(workspace, plan, as_json=False)
    if values[OPEN]:
        open_in_browser(workspace.map_path)


def _snap_mixed_night(workspace: Workspace, reporter: Reporter) -> SnappedScooters:
    """Snap the sample with swaps and targets. The workspace is left with plain collection, which suits every method."""
    scooters = Sources([_data_file("helsinki-sample-scooters.geojson")], ReadOptions(), are_samples=True)
    plain = SnapRequest(scooters=scooters, depots=[DEPOT])
    mixed = replace(plain, settings=THRESHOLDS, targets=Targets(_data_file("helsinki-sample-targets.csv")))
    snapped = snap_scooters(workspace, mixed, reporter)
    snap_scooters(workspace, plain, SILENT)
    return snapped


def _data_file(name: str) -> str:
    """The path of a file of the demo. A wheel carries the data inside the package; a checkout has it beside."""
    package = Path(__file__).parent.parent
    in_wheel = package / "data" / name
    return str(in_wheel if in_wheel.exists() else package.parent / "data" / name)
