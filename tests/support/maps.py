"""Tiny maps, laid out in metres east and north of 60 N 10 E."""

import csv
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement

from scootroute.streets.fetched_streets import DrivingConditions, FetchedStreets
from scootroute.streets.osm.build_map import build_street_map

METRES_A_DEGREE = 111_195.08
MISSING_ID = 9999  # for a node or a way that is named but is not on the map


def lat_lon(x, y):
    return round(60 + y / METRES_A_DEGREE, 7), round(10 + 2 * x / METRES_A_DEGREE, 7)


def typed(x, y):
    """A place as a user types it, such as after --depot."""
    return "{},{}".format(*lat_lon(x, y))


def box(west, south, east, north):
    """A rectangle as --bbox takes it."""
    return "{1},{0},{3},{2}".format(*lat_lon(west, south), *lat_lon(east, north))


def square(west, south, east, north):
    """A rectangle as a GeoJSON polygon."""
    corners = ((west, south), (east, south), (east, north), (west, north), (west, south))
    return {"type": "Polygon", "coordinates": [[lat_lon(*corner)[::-1] for corner in corners]]}


def network_of(data):
    return FetchedStreets(build_street_map(data, "test")).network(DrivingConditions())


def plan_on(cli, town, depot, scooters, *options, fetch=(), snap=()):
    """Fetch a map, snap and plan exactly. The depot is a node's name; each scooter is a node's name or a place."""
    cli("fetch", town.write(), *fetch)
    places = {f"s{n}": town.nodes.get(place, place) for n, place in enumerate(scooters)}
    cli("snap", scooter_file(places), "--depot", typed(*town.nodes[depot]), *snap)
    return cli.plan("--method", "exact", *options)


def bypassed(**tags):
    """From S to T the short way is A M B, and the long way goes round by C and D."""
    town = Map(S=(-40, 0), A=(0, 0), M=(40, 0), B=(80, 0), T=(120, 0), C=(0, 300), D=(80, 300))
    return town.way("S A").way("B T").way("A C D B").way("A M B", **tags)


def uses_shortcut(cli, town, *options):
    """Say whether a van takes the short way of a `bypassed` map on the way out, and whether on the way back."""
    driven = town.driven(plan_on(cli, town, "S", ["T"], *options)["trips"][0])
    return "A M B" in driven, "B M A" in driven


# The results of `uses_shortcut`.
BOTH = (True, True)
OUT = (True, False)
BACK = (False, True)
NEITHER = (False, False)


def scooter_file(points, name="scooters.csv", **columns):
    """Write a CSV file and return its name. `points` maps ids to places; each further column maps ids to values."""
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        rows = (
            [key, *lat_lon(*place), *(column.get(key) for column in columns.values())] for key, place in points.items()
        )
        csv.writer(file).writerows([["id", "lat", "lon", *columns], *rows])
    return name


def targets_file(targets, **columns):
    """Write targets.csv and return its name. `targets` maps each id to x, y and the scooters wanted there."""
    places = {name: (x, y) for name, (x, y, _) in targets.items()}
    wanted = {name: count for name, (_, _, count) in targets.items()}
    return scooter_file(places, "targets.csv", target=wanted, **columns)


class Map:
    """An OSM map under construction. A way is named by its nodes, as in "A B C"."""

    def __init__(self, **nodes):
        self.nodes = nodes
        self.node_tags = {}
        self.ways = {}
        self.relations = []

    def way(self, nodes, highway="residential", **tags):
        self.ways[nodes] = {"highway": highway, **tags}
        return self

    def line(self, nodes, **tags):
        """A way that is no highway."""
        self.ways[nodes] = tags
        return self

    def area(self, outer, inner=(), **tags):
        members = [("way", way, role) for role, ways in (("outer", outer), ("inner", inner)) for way in ways]
        self.ways |= {way: {} for _, way, _ in members}
        self.relations.append((members, {"type": "multipolygon", **tags}))
        return self

    def restrict(self, source, via, target, **tags):
        """`via` is a node's name, or a list of ways."""
        middle = [("node", via, "via")] if isinstance(via, str) else [("way", way, "via") for way in via]
        self.relations.append(
            ([("way", source, "from"), *middle, ("way", target, "to")], {"type": "restriction", **tags})
        )
        return self

    def elements(self, sign=1):
        """List the elements as Overpass gives them. With `sign` -1 the ids are negative, as an editor writes them."""
        ids = {
            "node": {name: sign * number for number, name in enumerate(self.nodes, start=1)},
            "way": {name: sign * number for number, name in enumerate(self.ways, start=1)},
        }
        elements = []
        for name, place in self.nodes.items():
            lat, lon = lat_lon(*place)
            elements.append(_element("node", ids["node"][name], self.node_tags.get(name, {}), lat=lat, lon=lon))
        for way, tags in self.ways.items():
            nodes = [ids["node"].get(name, MISSING_ID) for name in way.split()]
            elements.append(_element("way", ids["way"][way], tags, nodes=nodes))
        for number, (named_members, tags) in enumerate(self.relations, start=1):
            members = [
                {"type": kind, "ref": ids[kind].get(name, MISSING_ID), "role": role}
                for kind, name, role in named_members
            ]
            elements.append(_element("relation", number, tags, members=members))
        return elements

    def write(self, name="map.osm", sign=1):
        root = Element("osm", version="0.6")
        for item in self.elements(sign):
            child = SubElement(root, item["type"], {key: str(item[key]) for key in ("id", "lat", "lon") if key in item})
            for node in item.get("nodes", ()):
                SubElement(child, "nd", ref=str(node))
            for member in item.get("members", ()):
                SubElement(child, "member", {key: str(value) for key, value in member.items()})
            for key, value in item["tags"].items():
                SubElement(child, "tag", k=key, v=value)
        ElementTree(root).write(name, encoding="utf-8", xml_declaration=True)
        return name

    def driven(self, trip):
        """The names of the nodes on a trip's path."""
        names = {lat_lon(*place): name for name, place in self.nodes.items()}
        return " ".join(names.get((lat, lon), "*") for lon, lat in trip["path"])


def _element(kind, number, tags, **fields):
    """Tags are given as keyword arguments, so "__" in a key stands for a colon, and a last underscore is dropped."""
    tags = {key.replace("__", ":").rstrip("_"): value for key, value in tags.items()}
    return {"type": kind, "id": number, **fields, "tags": tags}


def grid(size=7, block=120, street_name=None):
    """A square town, in which main roads, one-way streets and plain streets take turns."""
    town = Map(**{f"{x}/{y}": (x * block, y * block) for x in range(size) for y in range(size)})
    street_kinds = [{"highway": "secondary"}, {"oneway": "yes"}, {}]
    for line in range(size):
        tags = street_kinds[line % len(street_kinds)]
        town.way(" ".join(f"{line}/{y}" for y in range(size)), name=street_name or f"Avenue {line}", **tags)
        town.way(" ".join(f"{x}/{line}" for x in range(size)), name=street_name or f"Street {line}", **tags)
    return town
