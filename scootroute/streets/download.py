"""Ask Nominatim and Overpass."""

import json
import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Protocol, TypeVar
from urllib.parse import urlencode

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
MOST_BYTES = 2000 * 10**6
# Overpass admits a query by the memory that it claims, so a small claim gets in when the server is busy.
MIB, LEAST_CLAIM, CLAIM_FOR_A_KM2, MOST_CLAIM = 2**20, 64, 2, 1024
NOMINATIM_PAUSE = 1.0  # seconds between requests, as its policy asks
EXTRACT = "download an extract, such as from https://download.geofabrik.de, and give that file to `scootroute fetch`"
OFFLINE_REMEDY = f"Try again later, or work offline: {EXTRACT}. `scootroute demo` needs no network."
AREA_REMEDY = "Give an area with --bbox W,S,E,N, or with --around LAT,LON --radius METRES."

Result = TypeVar("Result")


class _OutOfMemoryError(ServiceError):
    pass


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

        fields = {"q": query, "format": "json", "limit": 10, "dedupe": 0, "polygon_geojson": int(outlines)}
        other = "Name another server with --nominatim-url, or give the position itself."
        request = web.Request(
            f"{url}/search?{urlencode(fields, errors='replace')}", MOST_BYTES, 30, OFFLINE_REMEDY, 30, other
        )
        request = replace(request, headers_for=lambda _url: {"Accept-Language": "en"})
        return self._ask(f"{url} {query} {outlines}", request, _places, NOMINATIM_PAUSE)

    def _streets(self, area: str, extent: Any) -> OsmData:
        url = (self.overpass_url or OVERPASS_URL).rstrip("/").removesuffix("/interpreter")
        ways, areas = (
            _any_tagged("way", WAY_TAGS, area),
            _any_tagged('relation["type"="multipolygon"]', AREA_TAGS, area),
        )
        settings, body = (
            f"[out:json][timeout:{QUERY_SECONDS}]",
            (
                f";({areas})->.areas;({ways}way(r.areas);)->.ways;"
                '(.ways;node(w.ways);.areas;relation(bw.ways)["type"~"^restriction"];);out;'
            ),
        )
        self.reporter.step("Downloading streets, paths and turn restrictions; a city can take a minute or two")
        other = f"Name another server with --overpass-url, or {EXTRACT}."

        def ask(claim: int) -> OsmData:
            form = {"data": f"{settings}[maxsize:{claim * MIB}]{body}"}
            request = web.Request(f"{url}/interpreter", MOST_BYTES, 2 * QUERY_SECONDS, OFFLINE_REMEDY, 30, other, form)
            return replace(self._ask(f"{url} {settings}{body}", request, from_overpass), extent=extent)

        claim = min(MOST_CLAIM, LEAST_CLAIM + math.ceil(CLAIM_FOR_A_KM2 * _square_km(extent)))
        while claim < MOST_CLAIM:
            try:
                return ask(claim)
            except _OutOfMemoryError:
                claim = min(MOST_CLAIM, 4 * claim)
                self.reporter.warn(f"The area needs more of the server's memory, so {claim:,} MiB is asked for.")
        return ask(claim)

    def _ask(self, key: str, request: web.Request, read: Callable[[Any], Result], pause: float = 0.0) -> Result:
        name = web.shown(request.url)
        if not self.refresh and not _is_empty(saved := self.cache.load_reply(key)):
            self.reporter.warn(f"Using a saved reply from {name}; --refresh asks again.")
            return read(saved)
        if pause:
            time.sleep(pause)
        try:
            reply = json.loads(web.download(request, self.reporter).body)
        except web.RefusedError as error:
            meaning = ", which means that it has blocked this program or address" * (error.status in (403, 406))
            if error.status == 407:
                raise
            raise ServiceError(f"{name} answered HTTP {error.status}{meaning}. {request.busy_remedy}") from None
        except InputError:
            raise
        except (ValueError, RecursionError):
            raise ServiceError(f"{name} did not answer with the JSON expected. {OFFLINE_REMEDY}") from None
        try:
            result = read(reply)
        except ValueError as error:
            kind = _OutOfMemoryError if "out of memory" in str(error) else ServiceError
            less = " Ask for less with --bbox." * (request.form is not None)
            raise kind(f"The reply from {name} {error}.{less} {request.busy_remedy}") from None
        if not _is_empty(reply):
            self.cache.save_reply(key, reply)
        return result


def _is_empty(reply: Any) -> bool:
    """A server that is starting up, or holds another region, finds nothing."""
    return not (reply.get("elements") if isinstance(reply, dict) else reply)


def _any_tagged(elements: str, tags: Iterable[tuple[str, str]], area: str) -> str:
    by_key = groupby(sorted(tags), key=lambda tag: tag[0])
    return "".join(f'{elements}["{key}"~"^({"|".join(tag[1] for tag in its)})$"]{area};' for key, its in by_key)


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
