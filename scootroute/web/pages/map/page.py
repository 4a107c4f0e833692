"""The map of a plan: one folium page that needs no network."""

import re
from typing import Any

import folium
import xyzservices

from scootroute.errors import InputError
from scootroute.model.plan import StreetPlan
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.web.pages.map.map_data import map_data
from scootroute.web.pages.shared import html

STYLES = ("shared/common.css", "shared/map-shapes.css", "shared/panel.css", "map/map.css")
SCRIPTS = (
    "shared/common.js",
    *html.DRAWING_SCRIPTS,
    "shared/panel.js",
    "map/map-model.js",
    "map/map-marks.js",
    "map/map-targets.js",
    "map/map-panel.js",
    "map/map.js",
)
TILE_PLACEHOLDERS = {"x", "y", "-y", "z", "s", "r"}  # those that Leaflet fills in
DEFAULT_MAX_TILE_ZOOM = 19
DEFAULT_PROVIDER = xyzservices.providers.OpenStreetMap.Mapnik


class _Verbatim(folium.Element):  # type: ignore[misc]
    """Text that enters the page unchanged. folium runs an ordinary element through Jinja, where `{{` is code."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **_options: Any) -> str:
        return self.text


def map_page(plan: StreetPlan, streets: FetchedStreets, tiles: str | None = None) -> str:
    """The content of map.html. `tiles` is the value of --tiles."""
    data = {**map_data(plan, streets), "tiles": tile_layer(tiles)}
    leaflet_map = _empty_map(plan)
    figure: Any = leaflet_map.get_root()
    figure.title = "scootroute plan"
    figure.header.add_child(_Verbatim(html.leaflet_elements()))
    figure.html.add_child(_Verbatim(html.asset("map/map.html")))

    # Our styles and scripts must come after folium's own. folium has no slot for that, so its text is edited.
    page = figure.render().replace("<html>", '<html lang="en">', 1)
    page = page.rpartition("</html>")[0]
    page = page.replace("</head>", html.COMMON_HEAD + html.style_elements(*STYLES) + "</head>", 1)
    map_variable = f"<script>window.leafletMap = {leaflet_map.get_name()};</script>"
    return page + map_variable + html.data_element(data) + html.script_element(*SCRIPTS) + "</html>\n"


def _empty_map(plan: StreetPlan) -> folium.Map:
    """A map with no layers, and without the scripts and styles that folium would load from the internet."""
    leaflet_map = folium.Map(
        location=(plan.depot.lat, plan.depot.lon),
        tiles=None,
        prefer_canvas=True,
        control_scale=True,
        maxZoom=20,
        minZoom=8,
        zoomSnap=0.25,
    )
    leaflet_map.default_js = []
    leaflet_map.default_css = []
    leaflet_map.glyphicons_css = ""
    return leaflet_map


def tile_layer(tiles: str | None) -> dict[str, Any]:
    """The data of the online base map that --tiles names: a URL template or an xyzservices provider."""
    if tiles and _is_url_template(tiles):
        unknown = set(re.findall(r"{(.*?)}", tiles)) - TILE_PLACEHOLDERS
        if unknown:
            raise InputError(f"--tiles has the placeholder {{{unknown.pop()}}}. Put its value in the URL.")
        return {"url": tiles, "credit": "", "maxZoom": DEFAULT_MAX_TILE_ZOOM}
    is_default = not tiles or tiles.lower() in ("osm", "openstreetmap")
    try:
        provider = DEFAULT_PROVIDER if is_default else xyzservices.providers.query_name(tiles)
        url = provider.build_url()
    except ValueError:
        raise InputError(
            f"--tiles {tiles!r} is no provider that works without a key. Give a name such as OpenTopoMap, or a URL "
            "with {z}, {x} and {y}."
        ) from None
    return {"url": url, "credit": provider.attribution, "maxZoom": provider.get("max_zoom", DEFAULT_MAX_TILE_ZOOM)}


def _is_url_template(text: str) -> bool:
    has_coordinates = "{x}" in text and "y}" in text and "{z}" in text  # the second is {y} or {-y}
    return text.startswith(("http://", "https://")) and has_coordinates
