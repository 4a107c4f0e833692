"""scootroute replan"""

import time

from scootroute.cli.scooter_file_options import read_options
from scootroute.cli.summaries import show_stored_plan
from scootroute.cli.terminal import reporting, say
from scootroute.dispatch.orders import Orders
from scootroute.options import night as options
from scootroute.options.shared import FOLDER, JSON, PLAN_FILE, TILES
from scootroute.options.values import OptionValues
from scootroute.steps.feed import Feed
from scootroute.steps.plan_request import solver_options
from scootroute.steps.replan import replan_night
from scootroute.storage.workspace import Workspace
from scootroute.wording.night_phrases import describe_replan


def run(values: OptionValues) -> None:
    workspace = Workspace(values[FOLDER])
    sources = values[options.FEED_SOURCES]
    feed = Feed(sources, read_options(values)) if sources else None
    now = values[options.NOW] or time.time()
    with reporting(compiles=True) as reporter:
        result = replan_night(
            workspace,
            _orders(values),
            now,
            feed,
            solver_options(values, reporter),
            plan_file=values[PLAN_FILE],
            tiles=values[TILES],
        )

    as_json = values[JSON]
    show_stored_plan(workspace, result.plan, as_json)
    for line in describe_replan(result):
        say(line, stderr=as_json)
    if result.earlier_plan:
        say(f"The earlier plan is kept as {result.earlier_plan.resolve()}.", stderr=as_json)


def _orders(values: OptionValues) -> Orders:
    return Orders(
        done=values[options.DONE],
        missing=values[options.MISSING],
        withdrawn=values[options.WITHDRAW],
        vans_out=values[options.VAN_OUT],
        vans=values[options.VANS],
        like=values[options.LIKE],
        shift=values[options.SHIFT],
        avoid=values[options.AVOID],
        undo=values[options.UNDO],
        undo_events=values[options.UNDO_EVENT],
        force=values[options.FORCE],
    )
