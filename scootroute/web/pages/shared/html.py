"""Assemble a page from its HTML, CSS, JavaScript and data, as one file that needs no network.

Outside text enters a page only as JSON, and the scripts show it only as text nodes.
"""

import json
import re
from collections.abc import Sequence
from importlib import resources
from typing import Any

import numpy as np

from scootroute.arrays import Ints
from scootroute.web.pages.shared.task_styles import styles_by_event

# The empty icon keeps browsers from asking a server for one.
COMMON_HEAD = '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
NO_REFERRER = '<meta name="referrer" content="no-referrer">'
DRAWING_SCRIPTS = ("shared/map-points.js", "shared/map-canvas.js", "shared/map-shapes.js", "shared/map-streets.js")
MAP_SCRIPTS = ("shared/common.js", *DRAWING_SCRIPTS, "shared/map-plain.js")  # for a map that folium does not make
LEAFLET_FILE_REFERENCE = re.compile(r"//# sourceMappingURL=.*|url\(images/[^)]*\)")

# Paul Tol's vibrant and muted schemes and Okabe and Ito's, less the colours that are too pale for a light map.
COLOURS = ("#0072b2", "#d55e00", "#009988", "#aa3377", "#332288", "#c98a00", "#3aa5d9", "#117733", "#882255", "#444444")

ALPHABET = np.frombuffer(b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_", np.uint8)
BITS_PER_LETTER = 5
CONTINUATION_BIT = 1 << BITS_PER_LETTER
MAX_LETTERS_PER_NUMBER = 7
UNITS_PER_DEGREE = 1e5  # about a metre each


def asset(name: str) -> str:
    """Read a page's file, such as "map/map.css"."""
    return (resources.files("scootroute.web.pages") / name).read_text("utf-8")


def style_elements(*names: str) -> str:
    return "".join(f"<style>{asset(name)}</style>" for name in names)


def script_element(*names: str) -> str:
    """Join scripts in one function, so that they share a scope that is not the page's."""
    return '<script>(() => {"use strict";\n' + "\n".join(map(asset, names)) + "})();</script>"


def data_element(data: Any) -> str:
    """The JSON that scripts know as `data`. Every "<" is escaped, so that no text can end the element."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return f'<script type="application/json" id="data">{text}</script>'


def leaflet_elements() -> str:
    """Leaflet's style and script, without their references to other files."""

    def read(name: str) -> str:
        text = (resources.files("js_lib_leaflet") / "static" / "js_lib_leaflet" / name).read_text("utf-8")
        return LEAFLET_FILE_REFERENCE.sub("", text)

    return f"<style>{read('leaflet.css')}</style><script>{read('leaflet.js')}</script>"


def plain_page(name: str, title: str, data: Any) -> str:
    """A page with no map, made of name.html, name.css and name.js in the folder of that name."""
    head = style_elements("shared/common.css", f"{name}/{name}.css")
    scripts = script_element("shared/common.js", f"{name}/{name}.js")
    return _document(name, title, head=head, after_body=data_element(data) + scripts)


def page_with_map(name: str, title: str, data: dict[str, Any], script_names: Sequence[str], *more_styles: str) -> str:
    """A page with Leaflet, made of name.html and name.css in the folder of that name, and of the scripts given.

    These are the pages of a night under way, so their data also says how to show each kind of task.
    """
    data = {**data, "taskEvents": styles_by_event()}
    styles = style_elements("shared/common.css", "shared/map-shapes.css", *more_styles, f"{name}/{name}.css")
    head = NO_REFERRER + leaflet_elements() + styles
    return _document(name, title, head=head, after_body=data_element(data) + script_element(*script_names))


def _document(name: str, title: str, *, head: str, after_body: str) -> str:
    whole_head = f'<meta charset="utf-8"><title>{title}</title>{COMMON_HEAD}{head}'
    body = asset(f"{name}/{name}.html")
    return f'<!DOCTYPE html>\n<html lang="en"><head>{whole_head}</head><body>{body}{after_body}</body></html>\n'


def van_colour(van: int) -> str:
    return COLOURS[(van - 1) % len(COLOURS)]


def packed_integers(numbers: Ints) -> str:
    """Encode small whole numbers as short text, which map-points.js decodes.

    Zigzag encoding makes each number positive. A letter then holds five of its bits, the lowest first, and a sixth
    bit that says whether more letters follow.
    """
    numbers = numbers.astype(np.int64).ravel()
    zigzag = np.where(numbers < 0, -2 * numbers - 1, 2 * numbers)
    letter_positions = np.arange(MAX_LETTERS_PER_NUMBER)
    remaining = zigzag[:, None] >> (BITS_PER_LETTER * letter_positions)
    letters = remaining & (CONTINUATION_BIT - 1)
    letters |= np.where(remaining >= CONTINUATION_BIT, CONTINUATION_BIT, 0)
    is_needed = (remaining > 0) | (letter_positions == 0)
    return ALPHABET[letters[is_needed]].tobytes().decode()


def packed_points(lon: Any, lat: Any) -> str:
    """Encode a line as short text: the differences from one point to the next, in units of 0.00001 degrees."""
    units = np.round(np.stack([lon, lat], axis=1) * UNITS_PER_DEGREE)
    return packed_integers(np.diff(units, axis=0, prepend=0))
