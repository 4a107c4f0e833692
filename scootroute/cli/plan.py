"""scootroute plan"""

from scootroute.cli.summaries import show_stored_plan
from scootroute.cli.terminal import reporting
from scootroute.options.plan import INSTANCE, SETTINGS
from scootroute.options.shared import FOLDER, JSON, TILES
from scootroute.options.values import OptionValues
from scootroute.steps.plan import plan_trips
from scootroute.steps.plan_request import plan_request, solver_options
from scootroute.storage.workspace import Workspace


def run(values: OptionValues) -> None:
    workspace = Workspace(values[FOLDER])
    sets_van_tables_aside = values[INSTANCE] or values.was_typed(SETTINGS["vans"])
    request = plan_request(values, van_tables=() if sets_van_tables_aside else values.van_tables)
    with reporting(compiles=True) as reporter:
        plan = plan_trips(workspace, request, solver_options(values, reporter), tiles=values[TILES])
    show_stored_plan(workspace, plan, values[JSON])
