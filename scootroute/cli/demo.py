"""scootroute demo"""

from pathlib import Path

from scootroute.cli import options as shared
from scootroute.cli.render import open_in_browser
from scootroute.cli.terminal import keeping_best, reporting

PLACE = "Central Helsinki (demo)"
DEPOT = (24.9484, 60.1705)


def demo(open_it: shared.Open = False, folder: shared.Folder = None) -> None:
    """Plan for sample scooters in central Helsinki, with no network."""
    from scootroute.cli.jobs import DEFAULT_K, publish
    from scootroute.planning.plan import PlanSettings
    from scootroute.planning.street_job import street_job
    from scootroute.scooters.scooter import ReadOptions
    from scootroute.scooters.snap import place_depots, snap
    from scootroute.scooters.snapped import SnapSettings
    from scootroute.scooters.sources import read_sources
    from scootroute.solve.options import Options
    from scootroute.streets.build import build_network
    from scootroute.streets.extract import read_extract
    from scootroute.workspace import Workspace

    workspace = Workspace(folder)
    if workspace.holds_own_work(PLACE):
        workspace = Workspace(folder / "demo")
    with reporting(compiles=True) as reporter:
        reporter.step("Reading the streets of Helsinki")
        network = build_network(read_extract(_data("helsinki.osm.pbf"), None, reporter), PLACE)
        workspace.save_network(network)
        sources = read_sources([str(_data("helsinki-sample-scooters.geojson"))], ReadOptions(), reporter)
        snapped = snap(*place_depots(network, [DEPOT], reporter), sources, SnapSettings(), reporter, sample=True)
        workspace.save_snapped(snapped)
        options = Options(bound_time=3, reporter=reporter)
        job = street_job(network, snapped, PlanSettings(vans=2), workspace, options)
        with keeping_best(options.interrupted, reporter):
            plan = job.plan("search", DEFAULT_K, options)
    publish(workspace, plan, network, None, as_json=False)
    if open_it:
        open_in_browser(workspace.map_path)


def _data(name: str) -> Path:
    """A wheel carries the data inside the package; a checkout has it beside."""
    package = Path(__file__).parent.parent
    return package / "data" / name if (package / "data" / name).exists() else package.parent / "data" / name
