"""scootroute compare"""

import sys
from collections.abc import Sequence

from scootroute.cli.summaries import show_comparison
from scootroute.cli.terminal import open_in_browser, reporting, say
from scootroute.errors import InputError
from scootroute.options.plan import CAPACITIES, CSV
from scootroute.options.shared import FOLDER, JSON, OPEN
from scootroute.options.values import OptionValues
from scootroute.steps.compare import compare_methods
from scootroute.steps.plan_request import PlanRequest, instance_file, plan_settings, solver_options
from scootroute.storage.workspace import Workspace


def run(values: OptionValues) -> None:
    workspace = Workspace(values[FOLDER])
    capacities = _parse_capacities(values[CAPACITIES])
    request = PlanRequest(settings=plan_settings(values), instance=instance_file(values))
    with reporting(compiles=True) as reporter:
        comparison = compare_methods(workspace, request, capacities, solver_options(values, reporter))

    if values[JSON]:
        sys.stdout.write(comparison.texts["json"])
    elif values[CSV]:
        sys.stdout.write(comparison.texts["csv"])
    else:
        show_comparison(comparison.rows, comparison.plan)
    report_path = workspace.folder / "compare.html"
    say(f"Report: {report_path.resolve()}", stderr=values[JSON] or values[CSV])
    if values[OPEN]:
        open_in_browser(report_path)


def _parse_capacities(texts: Sequence[str]) -> list[int]:
    """The distinct values of `--k`, which may repeat and may hold lists such as 10,15,20."""
    try:
        capacities = [int(part) for text in texts for part in text.split(",")]
    except ValueError:
        raise InputError(f"--k takes whole numbers, such as 15 or 10,15,20, not {','.join(texts)!r}.") from None
    return list(dict.fromkeys(capacities))
