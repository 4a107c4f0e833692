"""Check a plan against the raw OSM file. This shares no code with the product."""

import math
from collections import defaultdict
from itertools import pairwise

import osmium

ROADS = {"motorway", "trunk", "primary", "secondary", "tertiary"}
ROADS |= {road + "_link" for road in ROADS} | {"unclassified", "residential", "living_street", "service", "road"}
SMALL = {"unclassified", "residential", "living_street", "service"}
ALLOWED = {"yes", "permissive", "designated", "destination", "delivery"}
FAST = {"motorway", "motorway_link", "trunk", "trunk_link"}
CYCLED, WALKED = {"cycleway", "path", "track"}, {"pedestrian", "footway", "bridleway", "busway"}
SOLID = {"bollard", "block", "chain", "cycle_barrier", "jersey_barrier", "fence", "wall", "planter", "kissing_gate"}
WELL_CLEAR = 1e-4  # degrees of latitude, or 11 m


def metres(a, b):
    east = (a[0] - b[0]) * math.cos(math.radians((a[1] + b[1]) / 2))
    return math.hypot(east, a[1] - b[1]) * 111_195.08


def bend(a, b, c):
    """Degrees, either way."""
    sides = metres(a, b), metres(b, c)
    cosine = (metres(a, c) ** 2 - sides[0] ** 2 - sides[1] ** 2) / (2 * sides[0] * sides[1])
    return math.degrees(math.acos(max(-1, min(1, cosine))))


def _read_with_any_key(path, kind, *keys):
    """The nodes or ways that have one of these tags. osmium skips the others much faster than Python could."""
    return osmium.FileProcessor(str(path), kind).with_filter(osmium.filter.KeyFilter(*keys))


class RawMap:
    def __init__(self, path, bike=False, box=None):
        """`box` is where the map was cut: west, south, east and north."""
        self.bike, self.box = bike, box
        self.modes = ("bicycle", "vehicle") if bike else ("goods", "motorcar", "motor_vehicle", "vehicle")
        solid = SOLID - {"bollard", "block", "planter"} if bike else SOLID
        self.place, self.ways, self.blocked, relations = {}, {}, set(), []
        for node in osmium.FileProcessor(str(path), osmium.osm.NODE):
            location = node.location
            self.place[node.id] = (round(location.lon, 7), round(location.lat, 7))
        for node in _read_with_any_key(path, osmium.osm.NODE, "barrier", "locked", "access", *self.modes):
            tags = dict(node.tags)
            said = self._access(tags) if "barrier" in tags or not bike else None
            shut = tags.get("barrier") in solid if said is None else said not in ALLOWED
            if shut or tags.get("locked") == "yes":
                self.blocked.add(self.place[node.id])
        for way in _read_with_any_key(path, osmium.osm.WAY, "highway"):
            tags = dict(way.tags)
            if self._is_for_us(tags):
                self.ways[way.id] = (tags, [self.place[node.ref] for node in way.nodes if node.ref in self.place])
        for relation in osmium.FileProcessor(str(path), osmium.osm.RELATION):
            if relation.tags.get("type") == "restriction":
                members = [(member.role, member.type, member.ref) for member in relation.members]
                relations.append((dict(relation.tags), members))
        self.steps, self.onward, self.ways_at = defaultdict(list), defaultdict(set), defaultdict(list)
        for way, (tags, points) in self.ways.items():
            implied = "yes" if tags.get("junction") == "roundabout" or tags["highway"] == "motorway" else "no"
            oneway = tags.get("oneway", implied)
            if bike:
                contraflow = any(
                    key.startswith("cycleway") and (value.startswith("opposite") or key.endswith(":oneway"))
                    for key, value in tags.items()
                )
                oneway = tags.get("oneway:bicycle", "no" if contraflow else oneway)
            for point in points:
                self.ways_at[point].append(tags)
            for direction, against, line in ((":forward", ("-1",), points), (":backward", ("yes", "1"), points[::-1])):
                too_low = not bike and tags.get("maxheight", "")[:3] in ("2", "2.1", "2.2", "2.3", "2.4", "2.5")
                if (
                    not too_low
                    and oneway not in (*against, "reversible")
                    and (self._access(tags, direction) or "yes") in ALLOWED
                ):
                    for a, b in pairwise(line):
                        self.steps[a, b].append(way)
                        self.onward[a].add(b)
        self.restrictions = defaultdict(list)
        for tags, members in relations:
            self._add_restriction(tags, members)

    def _access(self, tags, direction=""):
        keys = [key + suffix for key in (*self.modes, "access") for suffix in (direction, "")]
        return next((tags[key] for key in keys if tags.get(key, "unknown") != "unknown"), None)

    def _is_for_us(self, tags):
        kind = tags.get("highway", "")
        if self.bike and (kind.startswith("motorway") or tags.get("motorroad") == "yes"):
            return False
        by_leave = kind in CYCLED | WALKED and any(tags.get(mode) in ALLOWED for mode in self.modes)
        return kind in ROADS or by_leave or (self.bike and kind in CYCLED)

    def _add_restriction(self, tags, members):
        kind = tags.get("restriction:bicycle" if self.bike else "restriction:motorcar", tags.get("restriction", ""))
        role = {name: [ref for its, _, ref in members if its == name] for name in ("from", "via", "to")}
        whole = all(role.values()) and all(
            ref in (self.ways if kind_ == "w" else self.place) for _, kind_, ref in members
        )
        if not whole or any(mode in tags.get("except", "") for mode in self.modes):
            return
        source = self.ways[role["from"][0]][1]
        if ("via", "n", role["via"][0]) in members:
            via = [self.place[role["via"][0]]]
        else:
            lines = [self.ways[way][1] for way in role["via"]]
            via = [lines[0][0] if lines[0][0] in source else lines[0][-1]]
            for line in lines:
                via += line[1:] if line[0] == via[-1] else line[-2::-1]
        if via[-1] in self.ways[role["to"][0]][1]:
            self.restrictions[via[0]].append((kind, role["from"][0], via, role["to"][0]))

    def check(self, plan, u_turns=True):
        for trip in plan["trips"]:
            path = [tuple(point) for point in trip["path"]]
            stops = [(stop["lon"], stop["lat"]) for stop in trip["stops"]]
            assert math.isclose(
                sum(metres(a, b) for a, b in pairwise(path)), trip["distance"], rel_tol=1e-4, abs_tol=0.1
            )
            remaining = iter(path)
            assert all(stop in remaining for stop in dict.fromkeys(stops)), "the path misses a stop"
            steps = self._steps_of(path)
            self._check_turns(steps, set(stops) if u_turns else set())
            for stop in stops:
                on = self.ways_at.get(stop) or [
                    self.ways[way][0] for a, b, _ in steps if _between(a, stop, b) for way in self.steps[a, b]
                ]
                assert on
                assert not any(
                    t["highway"].startswith(("motorway", "trunk")) or t.get("tunnel", "no") != "no" for t in on
                ), stop
                assert not any(t.get("junction") == "roundabout" or int(t.get("layer", 0)) < 0 for t in on), stop
                assert any(t.get("bridge", "no") == "no" for t in on), stop

    def _steps_of(self, path):
        """Each directed segment driven, and where on it the van last was. Stops may lie between mapped nodes."""
        steps, current = [], None
        for index, (a, b) in enumerate(pairwise(path)):
            if a == b:
                continue
            if a in self.ways_at and b in self.onward[a]:
                current = (a, b)  # a whole segment, as most steps are
                steps.append((a, b, b))
                continue
            if a in self.ways_at:
                options = [(a, end) for end in self.onward[a]]
            else:
                near = next((p for p in path[index:] if p in self.ways_at), None)
                options = (
                    [current, current[::-1]]
                    if current
                    else [(start, near) for start in self.ways_at if (start, near) in self.steps]
                )
            fitting = [
                (s, e) for s, e in options if _between(s, a, e) and _between(s, b, e) and metres(s, a) < metres(s, b)
            ]
            fitting.sort(key=lambda step: step[1] != b)
            assert fitting and fitting[0] in self.steps, f"no open way leads from {a} to {b}"
            if fitting[0] == current and a not in self.ways_at:
                steps.pop()
            current = fitting[0]
            steps.append((*current, b))
        return steps

    def _check_turns(self, steps, may_turn_at):
        points = [steps[0][0], *(step[1] for step in steps)] if steps else []
        for index, ((a, b, reached), (c, d, _)) in enumerate(pairwise(steps)):
            if (c, d) == (b, a):
                small = any(self.ways[way][0]["highway"] in SMALL | CYCLED | WALKED for way in self.steps[a, b])
                assert (reached in may_turn_at and small) or (reached == b and self._is_dead_end(a, b)), (
                    f"U-turn at {reached}"
                )
            else:
                assert b not in self.blocked, f"through the barrier at {b}"
                assert not (bend(a, b, d) > 145 and self._is_no_place_for_a_hairpin(a, b, d)), f"hairpin at {b}"
            for kind, source, via, target in self.restrictions.get(reached, ()):
                last = index + len(via)
                if source in self.steps[a, b] and points[index + 1 : last + 1] == via and last < len(steps):
                    takes_it = target in self.steps[steps[last][:2]]
                    if source == target and kind == "no_u_turn":
                        takes_it = (c, d) == (b, a)
                    assert takes_it == kind.startswith("only"), f"{kind} broken at {b}"

    def _is_no_place_for_a_hairpin(self, a, b, c):
        kinds = {self.ways[way][0]["highway"] for way in self.steps[a, b] + self.steps[b, c]}
        is_divided = kinds <= ROADS - SMALL - {"road"} and b not in self.onward[c] and a not in self.onward[b]
        return len(self.onward[b] - {a}) > 1 and (is_divided or not kinds.isdisjoint(FAST))

    def _is_dead_end(self, before, here):
        """Nothing but the way back leads to a large part of the map, and the map does not end here."""
        if self.box and not (self.box[0] <= here[0] <= self.box[2] and self.box[1] <= here[1] <= self.box[3]):
            return False
        seen, todo = {before, here}, [] if here in self.blocked else [here]
        while todo and len(seen) < 300:
            fresh = self.onward[todo.pop()] - seen - self.blocked
            seen |= fresh
            todo += fresh
        return not todo and (len(self.place) > 1000 or len(seen) == 2)


def _between(start, point, end):
    if abs(point[1] - start[1]) > abs(end[1] - start[1]) + WELL_CLEAR:
        return False  # spares the measuring for most segments
    return metres(start, point) + metres(point, end) - metres(start, end) < 0.002
