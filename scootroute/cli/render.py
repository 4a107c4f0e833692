"""scootroute render"""

import sys

from scootroute.cli.terminal import open_in_browser, reporting, say
from scootroute.options.render import FORMAT, OUTPUT, VAN
from scootroute.options.shared import FOLDER, OPEN, PLAN_FILE, TILES
from scootroute.options.values import OptionValues
from scootroute.steps.render import choose_format, parse_van_choice, render_plan
from scootroute.storage.workspace import Workspace


def run(values: OptionValues) -> None:
    export_format = choose_format(values[FORMAT], values[OUTPUT])
    van_choice = parse_van_choice(values[VAN])
    with reporting(compiles=export_format.runs_compiled_code) as reporter:
        rendered = render_plan(
            Workspace(values[FOLDER]),
            export_format,
            van=van_choice,
            output=values[OUTPUT],
            tiles=values[TILES],
            plan_file=values[PLAN_FILE],
            reporter=reporter,
        )
    if rendered.to_print is not None:
        sys.stdout.buffer.write(rendered.to_print)
    for path in rendered.paths:
        say(str(path.resolve()))
    if values[OPEN] and rendered.paths:
        open_in_browser(rendered.paths[0])
