"""The scenarios. Each public function in these modules is one, and those named `real_...` need the real data."""

import inspect
from collections.abc import Callable

from benchmarks.snapshot.scenarios import api, errors, instances, live, outputs, planning, reading, replanning
from benchmarks.snapshot.session import Session

Scenario = Callable[[Session], None]

SCENARIOS: dict[str, Scenario] = {
    name: function
    for module in (reading, planning, instances, outputs, replanning, live, api, errors)
    for name, function in vars(module).items()
    if inspect.isfunction(function) and function.__module__ == module.__name__ and not name.startswith("_")
}
