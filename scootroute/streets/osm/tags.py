"""Which parts of OpenStreetMap are kept, from extracts and downloads alike."""

from collections.abc import Mapping
from functools import lru_cache

# Together these are a network's classes of way, and their order is part of the first network format.
STREETS = (
    *("motorway", "trunk", "primary", "secondary", "tertiary"),
    *("motorway_link", "trunk_link", "primary_link", "secondary_link", "tertiary_link"),
    *("unclassified", "residential", "road", "living_street", "service"),
)
PATHS = ("pedestrian", "track", "busway", "cycleway", "path", "footway", "bridleway", "steps", "platform", "corridor")
HIGHWAYS = STREETS + PATHS
MOTORWAYS = frozenset({"motorway", "motorway_link"})
FAST_ROADS = MOTORWAYS | {"trunk", "trunk_link"}
MAIN_ROADS = frozenset(STREETS[: STREETS.index("unclassified")])  # tertiary and up, with their ramps
MINOR_ROADS = frozenset({"unclassified", "residential", "living_street", "service"})

# Lines that a walk cannot cross.
OBSTACLES = {
    "barrier": ("fence", "wall", "hedge", "retaining_wall", "city_wall"),
    "natural": ("coastline", "cliff"),
    "railway": ("rail", "subway", "light_rail", "narrow_gauge"),
    "waterway": ("river", "canal", "stream"),
}
WATER, PARK, SQUARE = range(3)  # the kinds of area, as stored in a map
AREAS: dict[int, dict[str, tuple[str, ...]]] = {
    WATER: {"natural": ("water",), "waterway": ("riverbank", "dock"), "landuse": ("reservoir", "basin")},
    PARK: {
        "leisure": ("park", "garden"),
        "landuse": ("forest", "grass", "cemetery", "recreation_ground"),
        "natural": ("wood",),
    },
    SQUARE: {"highway": ("pedestrian", "footway")},  # as a closed way, only with area=yes
}
AREA_TAGS = [(key, value) for table in AREAS.values() for key, values in table.items() for value in values]
LINE_TAGS = [(key, value) for key, values in {"highway": HIGHWAYS, **OBSTACLES}.items() for value in values]
WAY_TAGS = frozenset(LINE_TAGS + AREA_TAGS)

# The access keys of every kind of traveller, and the keys that limit a vehicle's size.
MODES = ("access", "foot", "vehicle", "bicycle", "cargo_bike", "motor_vehicle", "motorcar", "goods", "hgv")
SIZE_LIMITS = ("maxheight", "maxwidth", "maxlength", "maxweight", "maxweightrating")
# A node's tags are kept if it has one of these keys.
NODE_KEYS = frozenset(
    {"barrier", "highway", "locked", "noexit"}
    | {key + ending for key in MODES + SIZE_LIMITS for ending in ("", ":conditional", ":physical")}
)
# A tag is stored if its key starts with one of these words. Others, such as ids, would make every way's tags unique.
STORED_WORDS = frozenset(
    {*MODES, *SIZE_LIMITS, *(key for key, _ in WAY_TAGS), "maxspeed", "zone", "width", "oneway", "cycleway", "junction"}
    | {"area", "service", "motorroad", "construction", "impassable", "smoothness", "status", "kerb", "locked", "noexit"}
    | {"bridge", "tunnel", "layer", "level", "location", "indoor", "sidewalk"}
)


def is_wanted(tags: Mapping[str, str]) -> bool:
    """Whether a way with these tags is kept, as a line or as an area."""
    return not WAY_TAGS.isdisjoint(tags.items())


def area_kind(tags: Mapping[str, str]) -> int | None:
    """WATER, PARK or SQUARE, or None if the tags describe no area that is kept."""
    return next((kind for kind, table in AREAS.items() if has_any(tags, table)), None)


def has_any(tags: Mapping[str, str], table: Mapping[str, tuple[str, ...]]) -> bool:
    """Whether some key of the table has one of the values that the table lists for it."""
    return any(tags.get(key) in values for key, values in table.items())


@lru_cache(maxsize=10_000)
def is_stored(key: str) -> bool:
    """Whether the map keeps tags with this key."""
    return key.partition(":")[0] in STORED_WORDS or key == "source:maxspeed"
