"""The part of OpenStreetMap that is kept, whatever it was read from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from scootroute.geo import Box
from scootroute.streets.features import NODE_KEYS, area_kind, is_wanted

Tags = dict[str, str]
GLOBE = (-180, -90, 180, 90)


@dataclass(frozen=True)
class Way:
    nodes: list[int]
    tags: Tags


@dataclass(frozen=True)
class Relation:
    members: list[tuple[str, int, str]]  # "n" or "w", id, role
    tags: Tags

    @property
    def ways(self) -> list[int]:
        return [ref for kind, ref, _ in self.members if kind == "w"]


@dataclass
class OsmData:
    positions: dict[int, tuple[float, float]] = field(default_factory=dict)  # a way may name nodes that are missing
    node_tags: dict[int, Tags] = field(default_factory=dict)
    ways: dict[int, Way] = field(default_factory=dict)
    restrictions: list[Relation] = field(default_factory=list)
    multipolygons: list[Relation] = field(default_factory=list)
    box: Box | None = None  # ways are cut off here
    extent: Any = None  # a shapely area, if the data is known to be complete only inside it

    def add_relation(self, relation: Relation) -> None:
        if relation.tags.get("type", "").startswith("restriction"):
            self.restrictions.append(relation)
        elif relation.tags.get("type") == "multipolygon" and area_kind(relation.tags) is not None:
            self.multipolygons.append(relation)

    @property
    def area_members(self) -> set[int]:
        return {way for relation in self.multipolygons for way in relation.ways}


def inside(box: Box | None, lon: float, lat: float) -> bool:
    return box is None or (box[0] <= lon <= box[2] and box[1] <= lat <= box[3])


def from_overpass(reply: Any, box: Box | None = None) -> OsmData:
    """Raises ValueError, with the fault as a phrase, unless the reply is whole."""
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        raise ValueError("is not an Overpass reply")
    remark = str(reply.get("remark", ""))
    if any(word in remark.lower() for word in ("error", "timed out", "timeout", "out of memory")):
        raise ValueError(f"is incomplete, as Overpass remarked: {remark[:200]!r}")
    data = OsmData(box=box)
    try:
        for element in _current(reply["elements"]):
            _add_element(data, element)
    except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError):
        raise ValueError("holds a damaged element") from None
    members = data.area_members
    data.ways = {ref: way for ref, way in data.ways.items() if ref in members or is_wanted(way.tags)}
    return data


def _current(elements: Iterable[Any]) -> list[Any]:
    """Of each element its latest version, unless that is deleted. A reply may repeat one, without its tags."""
    latest: dict[tuple[str, int], Any] = {}
    for element in elements:
        key = (element["type"], _osm_id(element["id"]))
        if key not in latest or _recency(element) >= _recency(latest[key]):
            latest[key] = element
    return [it for it in latest.values() if it.get("action") != "delete" and it.get("visible") not in (False, "false")]


def _recency(element: Any) -> tuple[int, bool]:
    return int(element.get("version", 0)), bool(element.get("tags"))


def _add_element(data: OsmData, element: Any) -> None:
    kind, ref = element["type"], _osm_id(element["id"])
    tags = {key: str(value) for key, value in element.get("tags", {}).items() if value is not None}
    points = []
    if kind == "node":
        points = [(ref, element)]
        if not NODE_KEYS.isdisjoint(tags):
            data.node_tags[ref] = tags
    elif kind == "way" and ("nodes" in element or is_wanted(tags)):
        way = data.ways[ref] = Way([_osm_id(node) for node in element["nodes"]], tags)
        points = [pair for pair in zip(way.nodes, element.get("geometry", []), strict=False) if pair[1]]
    elif kind == "relation" and "members" in element:
        members = [(member["type"][0], _osm_id(member["ref"]), member["role"]) for member in element["members"]]
        data.add_relation(Relation(members, tags))
    for node, point in points:
        lon, lat = float(point["lon"]), float(point["lat"])
        if inside(GLOBE, lon, lat):
            data.positions[node] = (lon, lat)


def _osm_id(value: Any) -> int:
    if abs(int(value)) >= 1 << 62:
        raise ValueError(value)
    return int(value)
