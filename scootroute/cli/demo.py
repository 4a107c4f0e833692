"""scootroute demo"""

from pathlib import Path

from scootroute.cli import options as shared
from scootroute.cli.render import open_in_browser
from scootroute.cli.summaries import show_stored_plan
from scootroute.cli.terminal import reporting

PLACE = "Central Helsinki (demo)"
DEPOT = "60.1705,24.9484"


def demo(open_it: shared.Open = False, folder: shared.Folder = None) -> None:
    """Plan for sample scooters in central Helsinki, with no network."""
    from scootroute.planning.plan import PlanSettings
    from scootroute.scooters.scooter import ReadOptions
    from scootroute.scooters.snapped import SnapSettings
    from scootroute.solve.options import Options
    from scootroute.steps.fetch import fetch_streets
    from scootroute.steps.plan import plan_trips
    from scootroute.steps.snap import Sources, snap_scooters
    from scootroute.workspace import Workspace

    workspace = Workspace(folder)
    if workspace.holds_own_work(PLACE):
        workspace = Workspace(folder / "demo")
    scooters = Sources([str(_data("helsinki-sample-scooters.geojson"))], ReadOptions(), are_samples=True)
    with reporting(compiles=True) as reporter:
        fetch_streets(workspace, str(_data("helsinki.osm.pbf")), None, reporter, name=PLACE)
        snap_scooters(workspace, scooters, [DEPOT], SnapSettings(), reporter)
        settings = PlanSettings(objective="work", vans=2)
        plan = plan_trips(workspace, "search", None, settings, Options(reporter=reporter))
    show_stored_plan(workspace, plan, as_json=False)
    if open_it:
        open_in_browser(workspace.map_path)


def _data(name: str) -> Path:
    """A wheel carries the data inside the package; a checkout has it beside."""
    package = Path(__file__).parent.parent
    return package / "data" / name if (package / "data" / name).exists() else package.parent / "data" / name
