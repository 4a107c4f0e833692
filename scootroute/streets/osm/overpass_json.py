"""Turn Overpass JSON into `OsmData`.

Both readers raise a ValueError unless the reply is whole. Its message completes the sentence "The reply ...".
"""

from collections.abc import Iterable
from itertools import islice
from typing import IO, Any

from scootroute.geo import Box
from scootroute.streets.osm.data import GLOBE, OsmData, Relation, Way, inside
from scootroute.streets.osm.json_stream import JsonStream
from scootroute.streets.osm.tags import NODE_KEYS, is_wanted

NOT_A_REPLY = "is not an Overpass reply"
FAILURE_WORDS = ("error", "timed out", "timeout", "out of memory")
ELEMENTS_PER_BATCH = 10_000
MAX_OSM_ID = (1 << 62) - 1


def from_overpass(reply: Any, box: Box | None = None) -> OsmData:
    """Read a parsed reply, which may hold several versions of an element."""
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        raise ValueError(NOT_A_REPLY)
    _require_no_failure(reply.get("remark", ""))
    data = OsmData(box=box)
    _add_elements(data, reply["elements"])
    data.drop_unwanted_ways()
    return data


def read_overpass_stream(body: IO[bytes]) -> OsmData:
    """Read a server's reply a batch of elements at a time. Parsed whole, it would take seven times its size."""
    stream = JsonStream(body)
    if stream.peek() != "{":
        stream.read_value()  # raises if the reply is not JSON at all
        raise ValueError(NOT_A_REPLY)
    data = None
    for key in stream.read_keys():
        if key == "elements" and stream.peek() == "[":
            data = OsmData()
            elements = stream.read_array()
            while batch := list(islice(elements, ELEMENTS_PER_BATCH)):
                _add_elements(data, batch)
        elif key == "remark":
            _require_no_failure(stream.read_value())
        else:
            stream.read_value()
    stream.require_end()
    if data is None:
        raise ValueError(NOT_A_REPLY)
    data.drop_unwanted_ways()
    return data


def _require_no_failure(remark: Any) -> None:
    """Overpass reports a query that failed halfway only by a remark after the elements."""
    text = str(remark)
    if any(word in text.lower() for word in FAILURE_WORDS):
        raise ValueError(f"is incomplete, as Overpass remarked: {text[:200]!r}")


def _add_elements(data: OsmData, elements: Iterable[Any]) -> None:
    try:
        for element in _latest_versions(elements):
            _add_element(data, element)
    except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError):
        raise ValueError("holds a damaged element") from None


def _latest_versions(elements: Iterable[Any]) -> list[Any]:
    """Keep the latest version of each element, unless that version is deleted."""
    latest: dict[tuple[str, int], Any] = {}
    for element in elements:
        key = (element["type"], _osm_id(element["id"]))
        if key not in latest or _recency(element) >= _recency(latest[key]):
            latest[key] = element
    return [element for element in latest.values() if not _is_deleted(element)]


def _recency(element: Any) -> tuple[int, bool]:
    """A reply may repeat an element without its tags, and then the copy with tags counts as later."""
    return int(element.get("version", 0)), bool(element.get("tags"))


def _is_deleted(element: Any) -> bool:
    return element.get("action") == "delete" or element.get("visible") in (False, "false")


def _add_element(data: OsmData, element: Any) -> None:
    kind = element["type"]
    osm_id = _osm_id(element["id"])
    tags = {key: str(value) for key, value in element.get("tags", {}).items() if value is not None}
    if kind == "node":
        _add_position(data, osm_id, element)
        if not NODE_KEYS.isdisjoint(tags):
            data.add_node_tags(osm_id, tags)
    elif kind == "way" and ("nodes" in element or is_wanted(tags)):
        way = Way.compact(map(_osm_id, element["nodes"]), tags)
        data.add_way(osm_id, way)
        for node, point in zip(way.nodes, element.get("geometry", []), strict=False):
            if point:
                _add_position(data, node, point)
    elif kind == "relation" and "members" in element:
        members = [(member["type"][0], _osm_id(member["ref"]), member["role"]) for member in element["members"]]
        data.add_relation(osm_id, Relation(members, tags))


def _add_position(data: OsmData, node: int, point: Any) -> None:
    lon = float(point["lon"])
    lat = float(point["lat"])
    if inside(GLOBE, lon, lat):
        data.positions.add(node, lon, lat)


def _osm_id(value: Any) -> int:
    osm_id = int(value)
    if abs(osm_id) > MAX_OSM_ID:
        raise ValueError(value)
    return osm_id
