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
FAST = MOTORWAYS | {"trunk", "trunk_link"}
MAIN = frozenset(STREETS[:10])
MINOR = frozenset({"unclassified", "residential", "living_street", "service"})

OBSTACLES = {
    "barrier": ("fence", "wall", "hedge", "retaining_wall", "city_wall"),
    "natural": ("coastline", "cliff"),
    "railway": ("rail", "subway", "light_rail", "narrow_gauge"),
    "waterway": ("river", "canal", "stream"),
}
WATER, PARK, SQUARE = range(3)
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

MODES = ("access", "foot", "vehicle", "bicycle", "cargo_bike", "motor_vehicle", "motorcar", "goods", "hgv")
LIMITS = ("maxheight", "maxwidth", "maxlength", "maxweight", "maxweightrating")
# A node with one of these has something to say.
NODE_KEYS = frozenset(
    {"barrier", "highway", "locked", "noexit"}
    | {key + ending for key in MODES + LIMITS for ending in ("", ":conditional", ":physical")}
)
# A tag is stored if its key starts with one of these words. Others, such as ids, would make every way's tags unique.
STORED_WORDS = frozenset(
    {*MODES, *LIMITS, *(key for key, _ in WAY_TAGS), "maxspeed", "zone", "width", "oneway", "cycleway", "junction"}
    | {"area", "service", "motorroad", "construction", "impassable", "smoothness", "status", "kerb", "locked", "noexit"}
    | {"bridge", "tunnel", "layer", "level", "location", "indoor", "sidewalk"}
)


def is_wanted(tags: Mapping[str, str]) -> bool:
    return not WAY_TAGS.isdisjoint(tags.items())


def area_kind(tags: Mapping[str, str]) -> int | None:
    return next((kind for kind, table in AREAS.items() if has_any(tags, table)), None)


def has_any(tags: Mapping[str, str], table: Mapping[str, tuple[str, ...]]) -> bool:
    return any(tags.get(key) in values for key, values in table.items())


@lru_cache(maxsize=10_000)
def is_stored(key: str) -> bool:
    return key.partition(":")[0] in STORED_WORDS or key == "source:maxspeed"
