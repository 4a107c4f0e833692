"""What the HTML pages share. Outside text enters a page only as JSON, and scripts show it with textContent."""

import json
import re
from collections.abc import Sequence
from importlib import resources
from typing import Any

import numpy as np

from scootroute.arrays import Ints

ALPHABET = np.frombuffer(b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_", np.uint8)
HEAD = '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
NO_REFERRER = '<meta name="referrer" content="no-referrer">'
DRAWING_SCRIPTS = ("shared/map-points.js", "shared/map-canvas.js", "shared/map-shapes.js", "shared/map-streets.js")
MAP_SCRIPTS = ("shared/common.js", *DRAWING_SCRIPTS, "shared/map-plain.js")
# Paul Tol's vibrant and muted schemes and Okabe and Ito's, less those too pale for a light map.
COLOURS = ("#0072b2", "#d55e00", "#009988", "#aa3377", "#332288", "#c98a00", "#3aa5d9", "#117733", "#882255", "#444444")


def asset(name: str) -> str:
    """Read a page's file, such as "map/map.css"."""
    return (resources.files("scootroute.web.pages") / name).read_text("utf-8")


def styles(*names: str) -> str:
    return "".join(f"<style>{asset(name)}</style>" for name in names)


def scripts(*names: str) -> str:
    """One script, so that the files share a scope that is not the page's."""
    return '<script>(() => {"use strict";\n' + "\n".join(map(asset, names)) + "})();</script>"


def data_blob(data: Any) -> str:
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return f'<script type="application/json" id="data">{text}</script>'


def plain_page(name: str, title: str, data: Any) -> str:
    """A page made of the assets name.html, name.css and name.js."""
    return _page(
        name,
        title,
        styles("shared/common.css", f"{name}/{name}.css"),
        data_blob(data) + scripts("shared/common.js", f"{name}/{name}.js"),
    )


def page_with_map(name: str, title: str, data: Any, script_names: Sequence[str], *more_styles: str) -> str:
    head = (
        NO_REFERRER
        + leaflet()
        + styles("shared/common.css", "shared/map-shapes.css", *more_styles, f"{name}/{name}.css")
    )
    return _page(name, title, head, data_blob(data) + scripts(*script_names))


def _page(name: str, title: str, head: str, tail: str) -> str:
    head = f'<meta charset="utf-8"><title>{title}</title>{HEAD}{head}'
    body = asset(f"{name}/{name}.html")
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>{body}{tail}</body></html>\n'


def leaflet() -> str:
    def text(name: str) -> str:
        found = (resources.files("js_lib_leaflet") / "static" / "js_lib_leaflet" / name).read_text("utf-8")
        return re.sub(r"//# sourceMappingURL=.*|url\(images/[^)]*\)", "", found)

    return f"<style>{text('leaflet.css')}</style><script>{text('leaflet.js')}</script>"


def van_colour(van: int) -> str:
    return COLOURS[(van - 1) % len(COLOURS)]


def packed(numbers: Ints) -> str:
    """Small whole numbers as short text: zigzag, then five bits a letter, the sixth saying that more follow."""
    numbers = numbers.astype(np.int64).ravel()
    rest = np.where(numbers < 0, -2 * numbers - 1, 2 * numbers)[:, None] >> (5 * np.arange(7))
    letters = (rest & 31) | (rest > 31) << 5
    return ALPHABET[letters[(rest > 0) | (np.arange(7) == 0)]].tobytes().decode()


def packed_points(lon: Any, lat: Any) -> str:
    """Steps of 0.00001 degrees from one point to the next."""
    return packed(np.diff(np.round(np.stack([lon, lat], axis=1) * 1e5), axis=0, prepend=0))
