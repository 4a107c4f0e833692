"""Look places and addresses up with Nominatim."""

import json
from dataclasses import dataclass
from typing import IO, Any

import requests
import shapely

from scootroute import http_client
from scootroute.errors import InputError, ServiceError
from scootroute.geo import on_globe
from scootroute.streets.download.cached_requests import (
    BUSY_WAIT_SECONDS,
    MAX_REPLY_BYTES,
    OFFLINE_REMEDY,
    ReplySource,
    UnusableReplyError,
)
from scootroute.streets.download.osmnx_requests import send_with_osmnx

DEFAULT_URL = "https://nominatim.openstreetmap.org"
TIMEOUT_SECONDS = 30
MAX_RESULTS = 10
AREA_REMEDY = "Give an area with --bbox W,S,E,N, or with --around LAT,LON --radius METRES."
BUSY_REMEDY = "Name another server with --nominatim-url, or give the position itself."


@dataclass(frozen=True)
class Place:
    """One result of a search."""

    name: str
    lon: float
    lat: float
    boundary: Any  # a shapely geometry, or None if the place is mapped as a point or a line


def find_area(query: str, replies: ReplySource, url: str | None) -> Place:
    """Find the place with a boundary that a name such as "Oslo" means.

    A city often comes as a point first and as its boundary next. osmnx would take the first boundary in the list, even
    a namesake's in another country. We take a later boundary only if it contains the first result.
    """
    places = search(query, replies, url)
    if not places:
        raise InputError(f"Nominatim knows no place {query!r}. Check the spelling and add the country. {AREA_REMEDY}")
    first = places[0]
    for place in places:
        if place.boundary is None:
            continue
        if place is first or place.boundary.contains(shapely.Point(first.lon, first.lat)):
            return place
    raise InputError(
        f"{first.name} is mapped as a point, with no boundary. "
        f"Try --around {first.lat:.4f},{first.lon:.4f} --radius 3000, or --bbox W,S,E,N."
    )


def search(query: str, replies: ReplySource, url: str | None) -> list[Place]:
    """List the places that match a name or an address, the best match first."""
    server = (url or DEFAULT_URL).rstrip("/").removesuffix("/search")
    encodable_query = query.encode(errors="replace").decode()

    def geocode(osmnx: Any) -> None:
        # osmnx asks for as many results as it needs to return this one. It also pauses for a second beforehand, as
        # Nominatim's usage policy requires.
        osmnx.geocode_to_gdf(encodable_query, which_result=MAX_RESULTS)

    def send(request: http_client.Request) -> requests.Response:
        return send_with_osmnx(request, geocode, {"nominatim_url": http_client.without_login(server)})

    request = http_client.Request(
        url=f"{server}/search",
        max_bytes=MAX_REPLY_BYTES,
        timeout=TIMEOUT_SECONDS,
        remedy=OFFLINE_REMEDY,
        busy_wait=BUSY_WAIT_SECONDS,
        busy_remedy=BUSY_REMEDY,
        send=send,
    )
    cache_key = f"{request.url} {query}"
    if saved := replies.read_saved(cache_key, request, _read_places):
        return saved
    try:
        places, compressed = replies.download(request, _read_places, f"Looking up {query}")
    except UnusableReplyError as error:
        raise ServiceError(f"{error} {BUSY_REMEDY}") from None
    if places:  # a server that is starting up finds nothing, so an empty reply is not cached
        replies.cache.save_reply(cache_key, compressed)
    return places


def _read_places(body: IO[bytes]) -> list[Place]:
    results = json.load(body)
    try:
        places = [_read_place(result) for result in results]
    except (KeyError, TypeError, ValueError, AttributeError, shapely.errors.ShapelyError):
        raise ValueError("is not a list of places") from None
    return [place for place in places if on_globe(place.lon, place.lat)]


def _read_place(result: Any) -> Place:
    boundary = None
    if result.get("geojson", {}).get("type") in ("Polygon", "MultiPolygon"):
        boundary = shapely.make_valid(shapely.geometry.shape(result["geojson"]))
    return Place(str(result["display_name"]), float(result["lon"]), float(result["lat"]), boundary)
