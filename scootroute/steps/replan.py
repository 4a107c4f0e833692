"""Plan the rest of the workspace's night."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from scootroute.dispatch.progress import parse_progress
from scootroute.dispatch.replan import Changes, replan
from scootroute.planning.clock import elapsed_at
from scootroute.planning.driving import driving_for
from scootroute.planning.plan import StreetPlan
from scootroute.planning.setting_up import settings_for
from scootroute.scooters.parking import served_from
from scootroute.scooters.snap import snap
from scootroute.scooters.sources import read_sources
from scootroute.solve.options import Options
from scootroute.solve.search import default_time_limit
from scootroute.steps.plan import save_with_map, vet_tiles
from scootroute.steps.snap import Sources
from scootroute.workspace import Workspace, on_streets

LONGEST_DEFAULT = 3.0  # seconds; the drivers are waiting


@dataclass(frozen=True)
class Replanned:
    plan: StreetPlan
    changes: Changes
    elapsed: float  # seconds into the night
    earlier_plan: Path | None


def replan_night(
    workspace: Workspace,
    done: Sequence[str],
    now: str,
    sources: Sources | None,
    options: Options,
    *,
    plan_file: Path | None = None,
    tiles: str | None = None,
) -> Replanned:
    """`done` holds the run sheets' codes, and `now` a time of day."""
    vet_tiles(tiles)
    old, reporter = on_streets(workspace.load_plan(plan_file)), options.reporter
    streets, progress, elapsed = (
        workspace.streets_of(old),
        parse_progress(done, old),
        elapsed_at(old.settings.start, now),
    )
    if options.time_limit is None and options.iterations is None:
        options = replace(options, time_limit=min(LONGEST_DEFAULT, default_time_limit(len(old.scooters))))
    if old.settings.full_trips:
        reporter.warn("The rest of the night is planned without --full-trips.")
    fresh = None
    if sources is not None:
        settings = settings_for(old.settings, old.fleet[0]) if old.fleet else old.settings
        network, found = streets.network(driving_for(settings)), read_sources(sources.names, sources.reading, reporter)
        depots = [network.node_at(depot.lon, depot.lat) for depot in old.depots]
        parking = served_from(streets, network, depots[0], old.settings.u_turns)
        targets = [target for target in old.targets if target.radius is not None]
        fresh = snap(parking, depots, found, old.snap_settings, reporter, may_be_empty=True, targets=targets)
    with reporter.solving(options.interrupted):
        plan, changes = replan(streets, old, progress, elapsed, fresh, workspace, options)
    kept = workspace.keep_plan()
    save_with_map(workspace, plan, streets, tiles)
    return Replanned(plan, changes, elapsed, kept)
