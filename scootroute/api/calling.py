"""What the API's functions share: Python's forms of arguments, its warnings, and a cache in memory."""

import operator
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from scootroute.arrays import Ints
from scootroute.errors import InputError, ScootrouteError, ScootrouteWarning
from scootroute.geo import Polygons
from scootroute.reporting import Reporter

File = str | os.PathLike[str]
OTHER_NAMES = {"break": "break_time", "header": "headers", "random": "sample", "output": "path"}
CALLER = 4  # frames up from a warning: this, contextlib, the API's function, and its caller


class Memory:
    """In place of a workspace's cache."""

    def __init__(self) -> None:
        self._arrays: dict[str, tuple[str, Mapping[str, Ints]]] = {}
        self._replies: dict[str, bytes] = {}

    def load_arrays(self, name: str, key: str) -> Mapping[str, Ints] | None:
        return self._arrays[name][1] if self._arrays.get(name, ("",))[0] == key else None

    def save_arrays(self, name: str, key: str, arrays: Mapping[str, Ints]) -> None:
        self._arrays[name] = (key, arrays)

    def load_reply(self, key: str) -> bytes | None:
        return self._replies.get(key)

    def save_reply(self, key: str, compressed: bytes) -> None:
        self._replies[key] = compressed


REPLIES = Memory()  # so that running a notebook's cell again does not ask the volunteers' servers again


def in_python(message: str) -> str:
    """Advice names options as they are typed in a shell."""

    def argument(match: re.Match[str]) -> str:
        return f"`{OTHER_NAMES.get(match[1], match[1].replace('-', '_'))}`"

    message = re.sub(r"`scootroute (fetch|snap|plan)\b[^`]*`", r"`scootroute.\1()`", message)
    return re.sub(r"(?<![\w'-])--([a-z][a-z-]*)", argument, message)


@contextmanager
def calling(notes: list[str] | None = None) -> Iterator[Reporter]:
    said: list[str] = []
    try:
        yield Reporter(warn=said.append, note=(notes if notes is not None else []).append)
    except ScootrouteError as error:
        error.args = (in_python(str(error)),)
        raise
    finally:
        for text in dict.fromkeys(said):
            warnings.warn(in_python(text), ScootrouteWarning, stacklevel=CALLER)


def whole(name: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{name} is {value!r}; give a whole number.") from None


def area_from(value: Any, option: str) -> Polygons | None:
    """A GeoJSON file, a shapely polygon in degrees, or a GeoDataFrame."""
    import json

    import shapely

    from scootroute.ingest.formats.geojson import area_in, read_area

    if value is None or isinstance(value, (str, os.PathLike)):
        return None if value is None else read_area(Path(value), option)
    if hasattr(value, "union_all"):
        value = (value if value.crs is None else value.to_crs(4326)).union_all()
    if not isinstance(value, shapely.Geometry):
        raise InputError(f"{option} is a {type(value).__name__}. Give a GeoJSON file, a polygon or a GeoDataFrame.")
    return area_in(json.loads(shapely.to_geojson(value)), "The area", option)
