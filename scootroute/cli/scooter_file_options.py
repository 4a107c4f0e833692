"""The options for reading scooters, which `snap`, `replan` and `serve` share."""

from scootroute.ingest.feed_headers import FeedHeaders, parse_headers
from scootroute.ingest.scooter import ReadOptions
from scootroute.options.shared import HEADERS, TOKEN_FILE
from scootroute.options.values import OptionValues


def read_options(values: OptionValues) -> ReadOptions:
    headers = FeedHeaders(parse_headers(values[HEADERS]), values[TOKEN_FILE])
    return values.settings(ReadOptions, headers=headers)
