"""The dispatcher's map: one folium page that needs no network."""

import re
from typing import Any

import folium
import xyzservices

from scootroute.errors import InputError
from scootroute.model.plan import StreetPlan
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.web.pages.map.map_data import map_data
from scootroute.web.pages.shared.html import DRAWING_SCRIPTS, HEAD, asset, data_blob, leaflet, scripts, styles

SCRIPTS = (
    "shared/common.js",
    *DRAWING_SCRIPTS,
    "shared/panel.js",
    "map/map-model.js",
    "map/map-marks.js",
    "map/map-targets.js",
    "map/map-panel.js",
    "map/map.js",
)


class _Verbatim(folium.Element):  # type: ignore[misc]
    """folium would run an ordinary element through Jinja, where `{{` in a street name is code."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **_options: Any) -> str:
        return self.text


def map_page(plan: StreetPlan, streets: FetchedStreets, tiles: str | None = None) -> str:
    data = {**map_data(plan, streets), "tiles": tile_layer(tiles)}
    leaflet_map = folium.Map(
        location=(plan.depot.lat, plan.depot.lon),
        tiles=None,
        prefer_canvas=True,
        control_scale=True,
        maxZoom=20,
        minZoom=8,
        zoomSnap=0.25,
    )
    leaflet_map.default_js, leaflet_map.default_css, leaflet_map.glyphicons_css = [], [], ""
    figure: Any = leaflet_map.get_root()
    figure.title = "scootroute plan"
    figure.header.add_child(_Verbatim(leaflet()))
    figure.html.add_child(_Verbatim(asset("map/map.html")))
    # What follows must come after folium's own styles and script, and folium has no slot for that.
    page = figure.render().replace("<html>", '<html lang="en">', 1).rpartition("</html>")[0]
    page = page.replace(
        "</head>",
        HEAD + styles("shared/common.css", "shared/map-shapes.css", "shared/panel.css", "map/map.css") + "</head>",
        1,
    )
    handover = f"<script>window.leafletMap = {leaflet_map.get_name()};</script>"
    return page + handover + data_blob(data) + scripts(*SCRIPTS) + "</html>\n"


def tile_layer(tiles: str | None) -> dict[str, Any]:
    if tiles and re.match("https?://", tiles) and all(part in tiles for part in ("{x}", "y}", "{z}")):
        if unknown := set(re.findall(r"{(.*?)}", tiles)) - {"x", "y", "-y", "z", "s", "r"}:
            raise InputError(f"--tiles has the placeholder {{{unknown.pop()}}}. Put its value in the URL.")
        return {"url": tiles, "credit": "", "maxZoom": 19}
    try:
        name = "OpenStreetMap.Mapnik" if (tiles or "osm").lower() in ("osm", "openstreetmap") else tiles
        provider = xyzservices.providers.query_name(name)
        return {"url": provider.build_url(), "credit": provider.attribution, "maxZoom": provider.get("max_zoom", 19)}
    except ValueError:
        raise InputError(
            f"--tiles {tiles!r} is no provider that works without a key. Give a name such as OpenTopoMap, or a URL "
            "with {z}, {x} and {y}."
        ) from None
