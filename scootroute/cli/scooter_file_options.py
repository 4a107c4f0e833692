"""The options for reading scooters, which `snap`, `replan` and `serve` share."""

from scootroute.ingest.feeds import parse_headers
from scootroute.ingest.scooter import ReadOptions
from scootroute.options.shared import HEADERS
from scootroute.options.values import OptionValues


def read_options(values: OptionValues) -> ReadOptions:
    return values.settings(ReadOptions, headers=parse_headers(values[HEADERS]))
