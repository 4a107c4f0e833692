"""Decide what OSM tags allow someone on foot."""

from scootroute.streets.osm.tags import FAST_ROADS, HIGHWAYS, MOTORWAYS, OBSTACLES, has_any
from scootroute.streets.profile.access import Tags, is_underground

SHUT_BARRIERS = ("fence", "wall", "hedge")


def is_highway(tags: Tags) -> bool:
    """Whether a way is a street or a path, open or not."""
    return tags.get("highway") in HIGHWAYS


def is_walkable(tags: Tags) -> bool:
    """Whether one can walk along a way, even if it is private. A motorway needs a `foot` tag that allows it."""
    foot = tags.get("foot")
    if not is_highway(tags) or foot == "no":
        return False
    is_motorway = tags["highway"] in MOTORWAYS or tags.get("motorroad") == "yes"
    return foot is not None or not is_motorway


def is_private(tags: Tags) -> bool:
    return tags.get("foot", tags.get("access")) in ("no", "private")


def is_obstacle(tags: Tags) -> bool:
    """Whether a way stops someone who crosses open ground, as a fence, a railway or a motorway does."""
    if is_underground(tags) or tags.get("bridge", "no") != "no":
        return False
    return has_any(tags, OBSTACLES) or (tags.get("highway") in FAST_ROADS and not is_walkable(tags))


def is_shut_barrier(tags: Tags) -> bool:
    """Whether a node stops someone who walks along its way."""
    if "barrier" not in tags:
        return False
    if "foot" in tags:
        return tags["foot"] == "no"
    return tags.get("locked") == "yes" or tags["barrier"] in SHUT_BARRIERS
