"""What all files of a GBFS system share: the envelope, and how one file leads to its companions.

A *companion* is another file of the same system, such as vehicle_types. It is linked from gbfs.json, or saved nearby.
"""

import time
from pathlib import Path
from typing import Any

from scootroute.errors import ScootrouteError
from scootroute.files import read_json
from scootroute.ingest.columns.cell_values import as_dict, as_list, as_text
from scootroute.ingest.columns.timestamps import unix_seconds
from scootroute.ingest.feeds import Origin, resolve_link
from scootroute.ingest.limits import MAX_SOURCE_BYTES
from scootroute.model.clock import DAY, HOUR

Links = dict[str, str]  # the URL of each feed, by its name

VEHICLE_FEEDS = ("vehicle_status", "free_bike_status")
ENTRY_FEEDS = (*VEHICLE_FEEDS, "station_information", "station_status", "gbfs")  # those that a user may give
MAX_FRESH_SECONDS = 15 * 60
MAX_SECONDS_SHOWN_AS_MINUTES = 2 * HOUR
MAX_SECONDS_SHOWN_AS_HOURS = 200_000


def payload_of(document: Any) -> dict[str, Any]:
    """Take a feed's content out of its envelope, which a saved file may lack."""
    return as_dict(as_dict(document).get("data", document))


def feed_links(document: Any) -> Links:
    """Return the feeds that a gbfs.json lists. Before version 3 there is a list for each language."""
    data = as_dict(as_dict(document).get("data"))
    for holder in (data, data.get("en"), *data.values()):
        feeds = [as_dict(feed) for feed in as_list(as_dict(holder).get("feeds"))]
        if feeds:
            return {as_text(feed.get("name")): as_text(feed.get("url")) for feed in feeds}
    return {}


def read_companion(origin: Origin, feed: str, *, links: Links | None) -> dict[str, Any]:
    """Read a companion's payload, from its link or else from a saved file. A failure is only a warning."""
    try:
        document = download_feed(origin, links[feed]) if links and feed in links else read_saved_feed(origin, feed)
    except ScootrouteError as error:
        origin.reporter.warn(f"Going on without {feed}: {error}")
        return {}
    return payload_of(document)


def download_feed(origin: Origin, link: str) -> Any:
    return origin.download_json(resolve_link(origin.url, link))


def read_saved_feed(origin: Origin, feed: str) -> Any:
    """Read a companion that is saved beside the origin's file, or return None."""
    if origin.path is None:
        return None
    path = _companion_path(origin, origin.path, feed)
    if path is None or not path.is_file():
        return None
    return read_json(path, MAX_SOURCE_BYTES)


def _companion_path(origin: Origin, given: Path, feed: str) -> Path | None:
    """Find a companion in a folder that may hold several systems.

    acme_gbfs.json goes with acme_vehicle_types.json. Files with plain names belong to a vehicle feed with a plain name,
    if the folder has one, and are otherwise taken to belong to the given file.
    """
    plain_path = given.with_name(f"{feed}.json")
    for entry_feed in ENTRY_FEEDS:
        if entry_feed in given.name:
            sibling = given.with_name(given.name.replace(entry_feed, feed))
            if sibling.is_file() or sibling == plain_path:
                return sibling
    if not plain_path.is_file():
        return None
    if any(given.with_name(f"{name}.json").is_file() for name in VEHICLE_FEEDS if name != feed):
        return None
    origin.reporter.warn(f"{plain_path.name} lies beside {given.name}, and is taken to be of the same feed.")
    return plain_path


def warn_if_stale(document: Any, origin: Origin) -> None:
    updated_at = unix_seconds(as_dict(document).get("last_updated"))
    age = time.time() - updated_at
    if updated_at > 0 and age > MAX_FRESH_SECONDS:
        origin.reporter.warn(
            f"{origin.name} is stale: it was last updated {_age_in_words(age)} ago, so scooters may have moved."
        )


def _age_in_words(seconds: float) -> str:
    if seconds < MAX_SECONDS_SHOWN_AS_MINUTES:
        return f"{seconds / 60:.0f} minutes"
    if seconds < MAX_SECONDS_SHOWN_AS_HOURS:
        return f"{seconds / HOUR:.0f} hours"
    return f"{seconds / DAY:.0f} days"


def index_by_id(records: Any, id_key: str) -> dict[str, dict[str, Any]]:
    """Index a list of objects by one of their fields. Objects without that field are left out."""
    objects = map(as_dict, as_list(records))
    return {as_text(record[id_key]): record for record in objects if as_text(record.get(id_key))}


def localised_text(value: Any) -> str:
    """Read a name. From version 3 on it is a list of translations, of which the first is taken."""
    translations = as_list(value)
    if translations:
        return as_text(as_dict(translations[0]).get("text"))
    return as_text(value)
