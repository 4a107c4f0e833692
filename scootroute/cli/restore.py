"""scootroute restore"""

from pathlib import Path

from scootroute.cli.summaries import show_stored_plan
from scootroute.cli.terminal import reporting
from scootroute.options.night import NIGHT_OR_FILE
from scootroute.options.shared import FOLDER, JSON, TILES
from scootroute.options.values import OptionValues
from scootroute.steps.night import restore_night
from scootroute.steps.plan import save_with_map, validate_tiles
from scootroute.storage.workspace import Workspace


def run(values: OptionValues) -> None:
    validate_tiles(values[TILES])
    workspace = Workspace(values[FOLDER])
    with reporting() as reporter, workspace.locked(reporter):
        plan, _ = restore_night(workspace, _number_or_path(values[NIGHT_OR_FILE]), reporter)
        save_with_map(workspace, plan, workspace.streets_of(plan), values[TILES])
    show_stored_plan(workspace, plan, values[JSON])


def _number_or_path(text: str | None) -> int | Path | None:
    if text is None:
        return None
    return int(text) if text.isdecimal() else Path(text)
