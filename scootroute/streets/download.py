"""Ask Nominatim and Overpass, through osmnx.

Only its two request functions are used: its graph builders would drop the tags and relations that the driving rules
need. Its own retries, pauses, cache and DNS fallback are switched off in favour of `web.with_retries`.
"""

import math
import socket
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Protocol, TypeVar

import shapely

from scootroute import web
from scootroute.errors import InputError, ServiceError
from scootroute.geo import EARTH_RADIUS, Box, on_globe
from scootroute.reporting import Reporter, counted
from scootroute.streets.features import AREA_TAGS, WAY_TAGS
from scootroute.streets.osm import OsmData, from_overpass

NOMINATIM_URL = "https://nominatim.openstreetmap.org"
OVERPASS_URL = "https://overpass-api.de/api"
LARGEST_AREA = 5000  # km²
QUERY_SECONDS = 180
MARGIN = 0.003  # degrees around a place, so that its edge streets still connect
OFFLINE_REMEDY = (
    "Try again later, or work offline: `scootroute fetch FILE.osm.pbf` reads an extract, and `scootroute demo` needs "
    "no network."
)
AREA_REMEDY = "Give an area with --bbox W,S,E,N, or with --around LAT,LON --radius METRES."

Result = TypeVar("Result")


class ReplyCache(Protocol):
    def load_reply(self, key: str) -> Any: ...

    def save_reply(self, key: str, reply: Any) -> None: ...


@dataclass(frozen=True)
class Place:
    name: str
    lon: float
    lat: float
    area: Any  # a shapely geometry, or None


@dataclass(frozen=True)
class Downloader:
    cache: ReplyCache
    reporter: Reporter
    nominatim_url: str | None = None
    overpass_url: str | None = None
    refresh: bool = False

    def find_area(self, query: str) -> Place:
        places = self._search(query, outlines=True)
        if not places:
            raise InputError(
                f"Nominatim knows no place {query!r}. Check the spelling and add the country. {AREA_REMEDY}"
            )
        # A city often comes as a point first and as its boundary next. A namesake elsewhere must not stand in for it.
        first = places[0]
        for place in places:
            if place.area is not None and (place is first or place.area.contains(shapely.Point(first.lon, first.lat))):
                return place
        raise InputError(
            f"{first.name} is mapped as a point, with no boundary. "
            f"Try --around {first.lat:.4f},{first.lon:.4f} --radius 3000, or --bbox W,S,E,N."
        )

    def find_address(self, query: str) -> list[Place]:
        return self._search(query, outlines=False)

    def streets_in_box(self, box: Box) -> OsmData:
        _require_city_size(shapely.box(*box), "That box")
        return self._streets(f"({box[1]:.7f},{box[0]:.7f},{box[3]:.7f},{box[2]:.7f})", shapely.box(*box))

    def streets_of(self, place: Place) -> OsmData:
        _require_city_size(place.area, place.name)
        outline = place.area.buffer(MARGIN).simplify(MARGIN / 2)
        if outline.geom_type != "Polygon":  # islands: the roads between them are wanted too, but not an ocean
            hull = outline.convex_hull
            outline = hull if hull.area < 4 * outline.area else self._own_part(place, outline)
        corners = " ".join(f"{y:.5f} {x:.5f}" for x, y in outline.exterior.coords)
        return self._streets(f'(poly:"{corners}")', shapely.Polygon(outline.exterior))

    def _own_part(self, place: Place, outline: Any) -> Any:
        """Of far-flung parts, the one that holds the place's own point. The largest may be an empty island."""
        own = min(outline.geoms, key=shapely.Point(place.lon, place.lat).distance)
        rest = sorted((part for part in outline.geoms if not part.equals(own)), key=lambda part: -part.area)
        box = ",".join(f"{edge:.4f}" for edge in rest[0].bounds)
        self.reporter.warn(
            f"Only the part of {place.name} around {place.lat:.4f},{place.lon:.4f} is fetched. Left out: "
            f"{counted(len(rest), 'far-off part')}, of {sum(map(_square_km, rest)):,.0f} km². "
            f"For the largest, give --bbox {box}."
        )
        return own

    def _search(self, query: str, outlines: bool) -> list[Place]:
        url = (self.nominatim_url or NOMINATIM_URL).rstrip("/").removesuffix("/search")
        self.reporter.step(f"Looking up {query}")

        def request(osmnx: Any) -> Any:
            return osmnx._nominatim._download_nominatim_element(query, limit=10, polygon_geojson=outlines)

        return self._ask(url, f"{query} {outlines}", request, _places, patience=30)

    def _streets(self, area: str, extent: Any) -> OsmData:
        url = (self.overpass_url or OVERPASS_URL).rstrip("/").removesuffix("/interpreter")
        ways, areas = (
            _any_tagged("way", WAY_TAGS, area),
            _any_tagged('relation["type"="multipolygon"]', AREA_TAGS, area),
        )
        query = (
            f"[out:json][timeout:{QUERY_SECONDS}];({areas})->.areas;({ways}way(r.areas);)->.ways;"
            '(.ways;node(w.ways);.areas;relation(bw.ways)["type"~"^restriction"];);out;'
        )
        self.reporter.step("Downloading streets, paths and turn restrictions; a city can take a minute or two")

        def request(osmnx: Any) -> Any:
            return osmnx._overpass._overpass_request(OrderedDict(data=query))

        return replace(self._ask(url, query, request, from_overpass, patience=2 * QUERY_SECONDS), extent=extent)

    def _ask(
        self, url: str, question: str, request: Callable[[Any], Any], read: Callable[[Any], Result], patience: float
    ) -> Result:
        key = f"{url} {question}"
        if not self.refresh and (saved := self.cache.load_reply(key)):
            self.reporter.warn(f"Using a saved reply from {web.shown(url)}; --refresh asks again.")
            return read(saved)
        import osmnx

        try:
            with _tamed(osmnx, url, patience):
                reply = web.with_retries(
                    lambda: request(osmnx),
                    url,
                    patience=patience,
                    wait=30,
                    remedy=OFFLINE_REMEDY,
                    reporter=self.reporter,
                )
            result = read(reply)
        except osmnx._errors.InsufficientResponseError:
            raise ServiceError(f"{web.shown(url)} did not answer with the JSON expected. {OFFLINE_REMEDY}") from None
        except InputError:
            raise
        except ValueError as error:
            raise ServiceError(
                f"The reply from {web.shown(url)} {error}. Ask for less with --bbox. {OFFLINE_REMEDY}"
            ) from None
        self.cache.save_reply(key, reply)
        return result


def _any_tagged(elements: str, tags: Iterable[tuple[str, str]], area: str) -> str:
    by_key = groupby(sorted(tags), key=lambda tag: tag[0])
    return "".join(f'{elements}["{key}"~"^({"|".join(tag[1] for tag in its)})$"]{area};' for key, its in by_key)


@contextmanager
def _tamed(osmnx: Any, url: str, patience: float) -> Iterator[None]:
    ours = {
        "nominatim_url": url,
        "overpass_url": url,
        "doh_url_template": None,
        "overpass_rate_limit": False,
        "use_cache": False,
        "http_user_agent": web.USER_AGENT,
        "http_referer": web.USER_AGENT,
        "requests_timeout": (web.CONNECT_SECONDS, patience),
        "requests_kwargs": {"hooks": {"response": web.require_success}},
    }
    theirs, resolver = {name: getattr(osmnx.settings, name) for name in ours}, socket.getaddrinfo
    vars(osmnx.settings).update(ours)
    try:
        yield
    finally:
        vars(osmnx.settings).update(theirs)
        socket.getaddrinfo = resolver  # osmnx replaces it to pin the server's address


def _places(reply: Any) -> list[Place]:
    places = []
    try:
        for result in reply:
            is_area = result.get("geojson", {}).get("type") in ("Polygon", "MultiPolygon")
            area = shapely.make_valid(shapely.geometry.shape(result["geojson"])) if is_area else None
            places.append(Place(str(result["display_name"]), float(result["lon"]), float(result["lat"]), area))
    except (KeyError, TypeError, ValueError, AttributeError, shapely.errors.ShapelyError):
        raise ValueError("is not a list of places") from None
    return [place for place in places if on_globe(place.lon, place.lat)]


def _square_km(area: Any) -> float:
    return area.area * (math.radians(EARTH_RADIUS) / 1000) ** 2 * math.cos(math.radians(area.centroid.y))


def _require_city_size(area: Any, name: str) -> None:
    if (square_km := _square_km(area)) > LARGEST_AREA:
        raise InputError(
            f"{name} covers {square_km:,.0f} km², and downloads stop at {LARGEST_AREA:,} km². Name a city, or cut an "
            f"extract. {AREA_REMEDY}"
        )
