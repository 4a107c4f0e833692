"""The part of OpenStreetMap that routing needs, whatever it was read from."""

from dataclasses import dataclass, field
from typing import Any

from scootroute.geo import Box
from scootroute.streets.rules import HIGHWAYS, NODE_KEYS

Tags = dict[str, str]


@dataclass(frozen=True)
class Way:
    nodes: list[int]
    tags: Tags


@dataclass(frozen=True)
class Relation:
    members: list[tuple[str, int, str]]  # "n" or "w", id, role
    tags: Tags


@dataclass
class OsmData:
    positions: dict[int, tuple[float, float]] = field(default_factory=dict)  # a way may name nodes that are missing
    node_tags: dict[int, Tags] = field(default_factory=dict)
    ways: dict[int, Way] = field(default_factory=dict)
    relations: list[Relation] = field(default_factory=list)


def inside(box: Box | None, lon: float, lat: float) -> bool:
    return box is None or (box[0] <= lon <= box[2] and box[1] <= lat <= box[3])


def from_overpass(reply: Any, box: Box | None = None) -> OsmData:
    """Raises ValueError, with the fault as a phrase, unless the reply is whole."""
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        raise ValueError("is not an Overpass reply")
    remark = str(reply.get("remark", ""))
    if any(word in remark.lower() for word in ("error", "timed out", "timeout", "out of memory")):
        raise ValueError(f"is incomplete, as Overpass remarked: {remark[:200]!r}")
    data = OsmData()
    try:
        for element in reply["elements"]:
            _add_element(data, element, box)
    except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError):
        raise ValueError("holds a damaged element") from None
    return data


def _add_element(data: OsmData, element: Any, box: Box | None) -> None:
    kind, tags = (
        element["type"],
        {key: str(value) for key, value in element.get("tags", {}).items() if value is not None},
    )
    if kind == "node":
        points = [(_osm_id(element["id"]), element)]
        if not NODE_KEYS.isdisjoint(tags):
            data.node_tags[points[0][0]] = tags
    elif kind == "way" and tags.get("highway") in HIGHWAYS:
        way = data.ways[_osm_id(element["id"])] = Way([_osm_id(node) for node in element["nodes"]], tags)
        points = [pair for pair in zip(way.nodes, element.get("geometry", []), strict=False) if pair[1]]
    else:
        points = []
        if kind == "relation" and tags.get("type", "").startswith("restriction"):
            members = [(member["type"][0], _osm_id(member["ref"]), member["role"]) for member in element["members"]]
            data.relations.append(Relation(members, tags))
    for node, point in points:
        lon, lat = float(point["lon"]), float(point["lat"])
        if inside(box or (-180, -90, 180, 90), lon, lat):
            data.positions[node] = (lon, lat)


def _osm_id(value: Any) -> int:
    if abs(int(value)) >= 1 << 62:
        raise ValueError(value)
    return int(value)
