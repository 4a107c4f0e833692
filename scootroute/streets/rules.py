"""What OSM tags mean for a van. docs/driving-rules.md states the same in words."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum

# Speed limit in km/h where none is mapped. The order is part of the network file's format.
HIGHWAYS = {
    "motorway": 100,
    "trunk": 70,
    "primary": 50,
    "secondary": 50,
    "tertiary": 40,
    "motorway_link": 60,
    "trunk_link": 50,
    "primary_link": 40,
    "secondary_link": 40,
    "tertiary_link": 30,
    "unclassified": 35,
    "residential": 30,
    "road": 30,
    "living_street": 15,
    "service": 15,
}
FAST = frozenset({"motorway", "motorway_link", "trunk", "trunk_link"})
MINOR = frozenset({"unclassified", "residential", "living_street", "service"})
MODES = ("motorcar", "motor_vehicle", "vehicle", "access")  # most specific first
NODE_KEYS = frozenset({"barrier", "highway", "locked", *MODES, *(f"{mode}:conditional" for mode in MODES)})
OPEN_BARRIERS = frozenset(
    {"gate", "lift_gate", "toll_booth", "border_control", "cattle_grid", "entrance", "arch", "sally_port"}
    | {"height_restrictor", "no"}
)
VAN = {"height": 2.6, "width": 2.0, "length": 6.0, "weight": 3.5}  # metres and tonnes
SIZE_KEYS = [(f"max{size}{kind}", VAN[size]) for size in VAN for kind in ("", ":physical")]
UNITS = {"": 1.0, "m": 1.0, "t": 1.0, "kg": 0.001, "ft": 0.3048, "st": 0.907, "lbs": 0.000454}


class Access(IntEnum):
    CLOSED = 0
    DESTINATION = 1
    OPEN = 2


ACCESS_VALUES = {
    **dict.fromkeys(["yes", "permissive", "designated", "official", "public"], Access.OPEN),
    **dict.fromkeys(["destination", "delivery", "discouraged"], Access.DESTINATION),
}


@dataclass(frozen=True)
class WayRule:
    forward: Access
    backward: Access
    may_stop: bool
    bridge: bool


def way_rule(tags: Mapping[str, str]) -> WayRule:
    highway, service = tags["highway"], tags.get("service")
    ceiling, default = Access.OPEN, Access.OPEN
    if service in ("driveway", "parking_aisle", "parking", "drive-through", "drive_through"):
        ceiling = Access.DESTINATION
    elif service in ("emergency_access", "bus", "private"):
        default = Access.CLOSED
    if (
        tags.get("area") == "yes"
        or tags.get("impassable") == "yes"
        or "impassable" in (tags.get("smoothness"), tags.get("status"))
        or tags.get("construction", "no") not in ("no", "minor", "widening")
        or _too_tight(tags)
    ):
        ceiling = Access.CLOSED
    forward, backward = _directions(tags)
    return WayRule(
        min(ceiling, _access(tags, ":forward", default)) if forward else Access.CLOSED,
        min(ceiling, _access(tags, ":backward", default)) if backward else Access.CLOSED,
        may_stop=highway not in FAST and tags.get("motorroad") != "yes" and tags.get("tunnel", "no") == "no",
        bridge=tags.get("bridge", "no") != "no",
    )


def node_access(tags: Mapping[str, str]) -> Access:
    barrier = tags.get("barrier", "no")
    low_kerb = barrier == "kerb" and (tags.get("kerb") in ("lowered", "flush") or tags.get("highway") == "crossing")
    if tags.get("locked") == "yes" or _too_tight(tags):
        return Access.CLOSED
    return _access(tags, "", Access.OPEN if barrier in OPEN_BARRIERS or low_kerb else Access.CLOSED)


def restriction_kinds(tags: Mapping[str, str]) -> set[str]:
    """The `no_*` and `only_*` values that bind a van."""
    exempt = {mode.strip() for mode in re.split("[;,]", tags.get("except", ""))}
    keys = [*(f"restriction:{mode}" for mode in MODES[:-1]), "restriction"]
    if tags.get("type") not in keys or not exempt.isdisjoint(MODES):
        return set()
    kinds = set()
    for key in keys:
        kinds |= set(_in_force(tags.get(f"{key}:conditional", "")))
        if key in tags:
            kinds.add(tags[key])
            break
    return {kind for kind in kinds if kind.startswith(("no_", "only_")) and not kind.endswith("_on_red")}


def _access(tags: Mapping[str, str], direction: str, default: Access) -> Access:
    ceiling = Access.OPEN
    for mode in MODES:
        for key in (mode + direction, mode):
            if f"{key}:conditional" in tags:
                ceiling = min([ceiling, *map(_access_value, _in_force(tags[f"{key}:conditional"]))])
            if tags.get(key, "unknown") != "unknown":
                return min(ceiling, _access_value(tags[key]))
    return min(ceiling, default)


def _access_value(value: str) -> Access:
    return max(ACCESS_VALUES.get(part.strip(), Access.CLOSED) for part in value.split(";"))


def _directions(tags: Mapping[str, str]) -> tuple[bool, bool]:
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] in ("motorway", "motorway_link")
    keys = ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
    values = {next((tags[key] for key in keys if key in tags), "yes" if implied else "no")}
    values.update(value for key in keys for value in _in_force(tags.get(f"{key}:conditional", "")))
    return values.isdisjoint(("-1", "reverse", "reversible")), values.isdisjoint(("yes", "true", "1", "reversible"))


def _in_force(conditional: str) -> Iterator[str]:
    """The values of a conditional tag, except those for larger vehicles. A plan must be legal at any hour."""
    for value, condition in re.findall(r"([^@;]+)@\s*((?:\([^)]*\)|[^;])*)", conditional) if conditional else ():
        sizes = re.findall(r"(weight|length|height|width)(?:rating)?\s*>(=?)\s*(\d+(?:\.\d+)?)", condition)
        if all(VAN[size] > float(limit) or (equal and VAN[size] == float(limit)) for size, equal, limit in sizes):
            yield value.strip()


def _too_tight(tags: Mapping[str, str]) -> bool:
    return any(key in tags and 0 < _measure(tags[key]) < needed for key, needed in SIZE_KEYS)


def _measure(text: str) -> float:
    """Metres or tonnes; 0 if unreadable."""
    if feet := re.fullmatch(r"(\d+)'\s*(?:(\d+)\")?", text):
        return float(feet[1]) * 0.3048 + float(feet[2] or 0) * 0.0254
    plain = re.fullmatch(r"(\d+(?:\.\d+)?)\s*([a-z]*)", text.replace(",", "."))
    return float(plain[1]) * UNITS.get(plain[2], 0) if plain else 0
