"""scootroute demo"""

from dataclasses import replace
from pathlib import Path

from scootroute.cli import options as shared
from scootroute.cli.render import open_in_browser
from scootroute.cli.summaries import show_stored_plan
from scootroute.cli.terminal import reporting
from scootroute.reporting import SILENT

PLACE = "Central Helsinki (demo)"
DEPOT = "60.1705,24.9484"
COLLECT_BELOW, SWAP_BELOW, STOCK = 15.0, 55.0, 14


def demo(open_it: shared.Open = False, folder: shared.Folder = None) -> None:
    """Plan a sample night in central Helsinki, with no network."""
    from scootroute.ingest.scooter import ReadOptions
    from scootroute.model.settings import PlanSettings, SnapSettings
    from scootroute.model.vehicles import Van, VanGroup
    from scootroute.solve.options import SolverOptions
    from scootroute.steps.fetch import fetch_streets
    from scootroute.steps.plan import plan_trips
    from scootroute.steps.snap import Sources, Targets, snap_scooters
    from scootroute.storage.workspace import Workspace
    from scootroute.streets.profile.vehicles import CARGO_BIKE, VAN

    workspace = Workspace(folder)
    if workspace.holds_own_work(PLACE):
        workspace = Workspace(folder / "demo")
    scooters = Sources([str(_data("helsinki-sample-scooters.geojson"))], ReadOptions(), are_samples=True)
    with reporting(compiles=True) as reporter:
        fetch_streets(workspace, str(_data("helsinki.osm.pbf")), None, reporter, name=PLACE)
        targets = Targets(str(_data("helsinki-sample-targets.csv")))
        thresholds = SnapSettings(battery_below=COLLECT_BELOW, swap_below=SWAP_BELOW)
        night = snap_scooters(workspace, scooters, [DEPOT], thresholds, reporter, targets=targets)
        # What stays in the workspace is plain collection, which every method can be tried on.
        snap_scooters(workspace, scooters, [DEPOT], SnapSettings(), SILENT)
        settings = PlanSettings(objective="work", stock=STOCK, break_time=15 * 60.0, unload_time=10 * 60.0)
        van = Van(1, "van", "van", k=10, batteries=12, start="22:00", shift=3.5 * 3600, stop_time=VAN.stop_seconds)
        bike = replace(van, name="bike", vehicle=CARGO_BIKE.name, k=0, batteries=12, shift=2.5 * 3600)
        kinds = [VanGroup(van), VanGroup(replace(bike, stop_time=CARGO_BIKE.stop_seconds))]
        plan = plan_trips(
            workspace, "search", None, settings, SolverOptions(reporter=reporter), kinds=kinds, snapped=night
        )
    show_stored_plan(workspace, plan, as_json=False)
    if open_it:
        open_in_browser(workspace.map_path)


def _data(name: str) -> Path:
    """A wheel carries the data inside the package; a checkout has it beside."""
    package = Path(__file__).parent.parent
    return package / "data" / name if (package / "data" / name).exists() else package.parent / "data" / name
