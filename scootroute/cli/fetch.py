"""scootroute fetch"""

from scootroute.cli.terminal import reporting, say
from scootroute.options.fetch import SOURCE
from scootroute.options.shared import FOLDER
from scootroute.options.values import OptionValues
from scootroute.reporting import counted
from scootroute.steps.fetch import fetch_streets, street_request
from scootroute.storage.workspace import Workspace

NEXT_STEP = "Next: `scootroute snap FILE|URL --depot LAT,LON`, or `scootroute plan` to try sample scooters."


def run(values: OptionValues) -> None:
    request = street_request(values[SOURCE] or "", values)
    with reporting() as reporter:
        network, timezone = fetch_streets(Workspace(values[FOLDER]), request, reporter)

    say(f"{network.name}: {network.kilometres:,.1f} km of streets, {counted(network.nodes, 'node')}", "bold")
    restrictions = f"{counted(network.restrictions, 'turn restriction')} applied"
    if network.ignored_restrictions:
        restrictions += f"; {network.ignored_restrictions:,} ignored as broken or clipped"
    say(restrictions)
    say(f"Time zone: {timezone}")
    say(NEXT_STEP, "dim", stderr=True)
