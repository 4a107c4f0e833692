"""A stand-in for Overpass that answers osmnx's two forms of query from a list of elements, as the real engine would."""

import re

import osmium
import shapely

MEMBER_TYPES = {"n": "node", "w": "way", "r": "relation"}
WAYS_QUERY = re.compile(r""";\(way\[~"(.*?)"~"(.*?)"\]\(poly:'[^']*'\);>;\);out;$""")
FEATURE_CLAUSE = re.compile(r"\((node|way|relation)\['([^']*)'(?:='([^']*)')?\]\(poly:'[^']*'\);\(\._;>;\);\);")


def polygon_in(query):
    """The first polygon of a query, in longitude and latitude."""
    numbers = [float(number) for number in re.search(r"poly:'([^']*)'", query)[1].split()]
    return shapely.Polygon(zip(numbers[1::2], numbers[::2], strict=True))


def elements_in(path):
    """Read an extract into elements in the form of Overpass JSON."""
    elements = []
    for item in osmium.FileProcessor(path):
        element = {"type": MEMBER_TYPES[item.type_str()], "id": item.id}
        if item.is_node():
            element |= {"lat": item.lat, "lon": item.lon}
        elif item.is_way():
            element["nodes"] = [node.ref for node in item.nodes]
        else:
            element["members"] = [
                {"type": MEMBER_TYPES[member.type], "ref": member.ref, "role": member.role} for member in item.members
            ]
        if item.tags:
            element["tags"] = dict(item.tags)
        elements.append(element)
    return elements


class Overpass:
    """A route for `Server`. Elements are known by their type and id."""

    def __init__(self, elements):
        self.elements = {(element["type"], element["id"]): element for element in elements}
        self.tagged = {key: element["tags"] for key, element in self.elements.items() if element.get("tags")}

    def reply_to(self, query):
        polygon = polygon_in(query)
        shapely.prepare(polygon)
        found = set()
        for key in self._matching_tags(query):
            if self._touches(key, polygon):
                found |= self._with_parts(key)
        return {"version": 0.6, "elements": [self.elements[key] for key in sorted(found)]}

    def _matching_tags(self, query):
        if ways_query := WAYS_QUERY.search(query):
            key_pattern, value_pattern = map(re.compile, ways_query.groups())
            return [
                key
                for key, tags in self.tagged.items()
                if key[0] == "way" and any(key_pattern.search(k) and value_pattern.search(v) for k, v in tags.items())
            ]
        clauses = set(FEATURE_CLAUSE.findall(query))
        assert clauses, f"not a query of osmnx's: {query[:200]}"
        return [
            key
            for key, tags in self.tagged.items()
            if any((key[0], k, v) in clauses or (key[0], k, "") in clauses for k, v in tags.items())
        ]

    def _parts(self, key):
        """A way's nodes, or a relation's nodes and ways."""
        element = self.elements[key]
        nodes = [("node", node) for node in element.get("nodes", ())]
        members = [(member["type"], member["ref"]) for member in element.get("members", ())]
        return [part for part in nodes + members if part in self.elements and part[0] != "relation"]

    def _with_parts(self, key):
        return {key}.union(*map(self._with_parts, self._parts(key)))

    def _touches(self, key, polygon):
        if key[0] == "relation":
            return any(self._touches(member, polygon) for member in self._parts(key))
        nodes = [key] if key[0] == "node" else self._parts(key)
        points = [(self.elements[node]["lon"], self.elements[node]["lat"]) for node in nodes]
        return polygon.intersects(shapely.LineString(points) if len(points) > 1 else shapely.MultiPoint(points))
