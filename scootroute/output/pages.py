"""What the HTML pages share. Outside text enters a page only as JSON, and scripts show it with textContent."""

import json
from importlib import resources
from typing import Any

import numpy as np

from scootroute.arrays import Ints

ALPHABET = np.frombuffer(b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_", np.uint8)
HEAD = '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'


def asset(name: str) -> str:
    return (resources.files("scootroute.output") / "assets" / name).read_text("utf-8")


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
    head = f'<meta charset="utf-8"><title>{title}</title>{HEAD}{styles("common.css", f"{name}.css")}'
    body = asset(f"{name}.html") + data_blob(data) + scripts("common.js", f"{name}.js")
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>{body}</body></html>\n'


def packed(numbers: Ints) -> str:
    """Small whole numbers as short text: zigzag, then five bits a letter, the sixth saying that more follow."""
    numbers = numbers.astype(np.int64).ravel()
    rest = np.where(numbers < 0, -2 * numbers - 1, 2 * numbers)[:, None] >> (5 * np.arange(7))
    letters = (rest & 31) | (rest > 31) << 5
    return ALPHABET[letters[(rest > 0) | (np.arange(7) == 0)]].tobytes().decode()


def packed_points(lon: Any, lat: Any) -> str:
    """Steps of 0.00001 degrees from one point to the next."""
    return packed(np.diff(np.round(np.stack([lon, lat], axis=1) * 1e5), axis=0, prepend=0))
