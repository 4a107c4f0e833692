"""Download an area's streets, paths, obstacles, water, parks and turn restrictions from Overpass, tile by tile."""

import html
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import requests

from scootroute import http_client
from scootroute.errors import ServiceError
from scootroute.http_client.faults import StatusError
from scootroute.streets.download.cached_requests import (
    BUSY_WAIT_SECONDS,
    MAX_REPLY_BYTES,
    OFFLINE_REMEDY,
    USE_AN_EXTRACT,
    ReplySource,
    UnusableReplyError,
)
from scootroute.streets.download.osmnx_requests import send_with_osmnx
from scootroute.streets.download.outlines import cut_into_tiles, square_km, with_street_margin
from scootroute.streets.download.overpass_memory import MemoryClaim
from scootroute.streets.osm.data import OsmData
from scootroute.streets.osm.overpass_json import read_overpass_stream
from scootroute.streets.osm.tags import AREA_TAGS, LINE_TAGS, MODES

DEFAULT_URL = "https://overpass-api.de/api"
QUERY_SECONDS = 180
BUSY_REMEDY = f"Name another server with --overpass-url, or {USE_AN_EXTRACT}."
TILES_KEPT = "The parts that have arrived are saved, so the same command goes on from here."
CLAIM_REFUSED_STATUS = 504
ERROR_ON_PAGE = re.compile(r"Error</strong>:(.*?)</p>", re.DOTALL)
MAX_QUOTED_CHARACTERS = 300


def download_osm(outline: Any, replies: ReplySource, url: str | None) -> OsmData:
    """Download all that the map needs inside a polygon. The result has no ways if the server knows no streets there."""
    tiles = cut_into_tiles(outline)
    claim = MemoryClaim.for_area(max(map(square_km, tiles)))
    download = _Download(replies, url or DEFAULT_URL, claim)
    download.data.extent = outline
    download.add_tiles(tiles, _ways_query())
    if download.data.ways:
        download.add_tiles([with_street_margin(tile) for tile in tiles], _features_query())
        download.save_empty_replies()
    return download.data


@dataclass(frozen=True)
class _Query:
    """A call of osmnx, which is made once for each tile."""

    subject: str  # as shown in the progress
    function: str  # the name of a public osmnx function whose first argument is a polygon
    arguments: Mapping[str, Any]

    def ask(self, osmnx: Any, tile: Any) -> None:
        getattr(osmnx, self.function)(tile, **self.arguments)


def _ways_query() -> _Query:
    """Ask for the ways that we keep as lines. Footways can also be squares, so they come with the features."""
    tags = set(LINE_TAGS) - set(AREA_TAGS)
    keys = "|".join(sorted({key for key, _ in tags}))
    values = "|".join(sorted({value for _, value in tags}))
    # One filter is one request. It matches any of the keys with any of the values, and the reader drops the surplus.
    return _Query("streets and paths", "graph_from_polygon", {"custom_filter": f'[~"^({keys})$"~"^({values})$"]'})


def _features_query() -> _Query:
    """Ask for areas and turn restrictions. Areas go by their tags: `type=multipolygon` would bring buildings too."""
    values_by_key: dict[str, list[str]] = defaultdict(list)
    for key, value in AREA_TAGS:
        values_by_key[key].append(value)
    values_by_key["type"] = ["restriction", *(f"restriction:{mode}" for mode in MODES if mode != "access")]
    tags = {**values_by_key, "restriction": True}
    return _Query("turn restrictions, footways, water and parks", "features_from_polygon", {"tags": tags})


class _Download:
    """The state of one area's download: the data so far, and what the server has accepted."""

    def __init__(self, replies: ReplySource, url: str, claim: MemoryClaim) -> None:
        self.replies = replies
        self.server = url.rstrip("/").removesuffix("/interpreter")
        self.claim = claim
        self.data = OsmData()
        self.empty_replies: dict[str, bytes] = {}

    def add_tiles(self, tiles: list[Any], query: _Query) -> None:
        """Send one request for each tile, and add the replies to the data."""
        for number, tile in enumerate(tiles, 1):
            part = f", part {number} of {len(tiles)}" if len(tiles) > 1 else ""
            cache_key = f"{self.server} {query.arguments} {tile.wkt}"
            request = self._request(query, tile)
            tile_data = self.replies.read_saved(cache_key, request, read_overpass_stream)
            if tile_data is None:
                tile_data = self._download_tile(request, cache_key, f"Downloading {query.subject}{part}")
            self.data.merge(tile_data)

    def save_empty_replies(self) -> None:
        """Cache the empty replies, such as for open sea, once the server has shown that it knows the area.

        A server that is starting up, or that holds another region, finds nothing anywhere.
        """
        for cache_key, compressed in self.empty_replies.items():
            self.replies.cache.save_reply(cache_key, compressed)

    def _download_tile(self, request: http_client.Request, cache_key: str, activity: str) -> OsmData:
        try:
            tile_data, compressed = self._download_with_enough_memory(request, activity)
        except ServiceError as error:
            if self.data.ways and not self.replies.refresh:
                raise ServiceError(f"{error} {TILES_KEPT}") from None
            raise
        if tile_data.ways:
            self.replies.cache.save_reply(cache_key, compressed)
        else:
            self.empty_replies[cache_key] = compressed
        return tile_data

    def _download_with_enough_memory(self, request: http_client.Request, activity: str) -> tuple[OsmData, bytes]:
        while True:
            try:
                return self.replies.download(request, read_overpass_stream, activity)
            except UnusableReplyError as error:
                if "out of memory" not in str(error) or not self.claim.can_grow:
                    raise ServiceError(f"{error} Ask for less with --bbox. {BUSY_REMEDY}") from None
            self.claim.grow()
            self.replies.reporter.warn(
                f"The area needs more of the server's memory, so {self.claim.mib:,} MiB is asked for."
            )

    def _request(self, query: _Query, tile: Any) -> http_client.Request:
        def send(request: http_client.Request) -> requests.Response:
            settings = {
                "overpass_url": http_client.without_login(self.server),
                "overpass_settings": f"[out:json][timeout:{QUERY_SECONDS}]{{maxsize}}",
                "overpass_memory": self.claim.bytes,
            }
            return send_with_osmnx(request, lambda osmnx: query.ask(osmnx, tile), settings)

        return http_client.Request(
            url=f"{self.server}/interpreter",
            max_bytes=MAX_REPLY_BYTES,
            timeout=2 * QUERY_SECONDS,
            remedy=OFFLINE_REMEDY,
            busy_wait=BUSY_WAIT_SECONDS,
            busy_remedy=BUSY_REMEDY,
            send=send,
            check_opening=self._check_for_refusal,
        )

    def _check_for_refusal(self, response: requests.Response, opening: bytes) -> None:
        """Raise if the reply is one of Overpass's HTML error pages, which can come with any status, even 200."""
        complaint = _error_on_page(opening)
        if response.status_code == CLAIM_REFUSED_STATUS or "too busy" in complaint:
            self.claim.lower()
        if complaint:
            # The dispatcher is the part of Overpass that admits queries, so its refusals pass with time.
            raise StatusError.of(response, complaint=complaint, is_busy="Dispatcher_Client" in complaint)


def _error_on_page(opening: bytes) -> str:
    """The text of the first error on an Overpass error page, or "" for any other reply."""
    text = opening.decode(errors="replace").lstrip()
    match = ERROR_ON_PAGE.search(text) if text.startswith("<") else None
    if match is None:
        return ""
    return " ".join(html.unescape(match[1]).split())[:MAX_QUOTED_CHARACTERS]
