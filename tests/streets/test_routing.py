"""Shortest paths agree with an independent search, and whole plans obey the raw map."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from scootroute.geo import path_length
from scootroute.streets.osm.overpass_json import from_overpass
from scootroute.streets.routing import router as routing
from scootroute.streets.routing.spots import depot_spot
from scootroute.streets.routing.weights import unpack_weights
from tests.support.legality import RawMap, metres
from tests.support.maps import Map, lat_lon, network_of
from tests.support.oracles import check_night


def random_town(seed, size):
    """Make a grid with a way for each block, random one-ways, and random bans via nodes and ways.

    Returns the map, its directed graph, and the banned sequences of nodes.
    """
    rng = np.random.default_rng(seed)
    nodes = {}
    for x in range(size):
        for y in range(size):
            nodes[f"{x}/{y}"] = (70 * x + 20 * rng.random(), 70 * y + 20 * rng.random())
    town = Map(**nodes)
    arcs = nx.DiGraph()
    way_of = {}
    for ends in nx.grid_2d_graph(size, size).edges:
        tail, head = ("{}/{}".format(*ends[side]) for side in rng.permutation(2))
        is_one_way = rng.random() < 0.15
        way = f"{tail} {head}"
        town.way(way, rng.choice(["residential", "tertiary"]).item(), oneway="yes" if is_one_way else "no")
        arcs.add_edge(tail, head)
        if not is_one_way:
            arcs.add_edge(head, tail)
        way_of[tail, head] = way_of[head, tail] = way
    banned = set()
    for _ in range(size * size // 2):
        walk = [str(rng.choice(list(arcs)))]
        for _ in range(rng.integers(2, 4)):
            walk += rng.permutation([node for node in arcs[walk[-1]] if node not in walk])[:1].tolist()
        if len(walk) >= 3:
            ways = [way_of[step] for step in pairwise(walk)]
            town.restrict(ways[0], ways[1:-1] or walk[1], ways[-1], restriction="no_left_turn")
            banned.add(tuple(walk))
    return town, arcs, banned


def graph_of_legal_moves(arcs, banned, position):
    """Build the oracle's graph, whose vertices are the last three nodes driven through."""
    graph = nx.DiGraph()
    unexplored = [(name,) for name in arcs]
    while unexplored:
        recent = unexplored.pop()
        for name in arcs[recent[-1]]:
            driven = (*recent, name)
            vertex = driven[-3:]
            is_u_turn = recent[-2:-1] == (name,)
            if is_u_turn or vertex in banned or driven in banned:
                continue
            if vertex not in graph:
                unexplored.append(vertex)
            graph.add_edge(recent, vertex, weight=metres(position[recent[-1]], position[name]))
    return graph


@pytest.mark.parametrize(("seed", "size"), [(0, 5), (1, 6), (2, 8), (3, 25)])
def test_distances_and_paths_agree_with_networkx(seed, size):
    town, arcs, banned = random_town(seed, size)
    position = {name: lat_lon(*point)[::-1] for name, point in town.nodes.items()}
    graph = graph_of_legal_moves(arcs, banned, position)
    network = network_of(from_overpass({"elements": town.elements()}))
    node_at = {point: node for node, point in enumerate(zip(network.lon, network.lat, strict=True))}
    drivable_names = [name for name in arcs if position[name] in node_at and (name,) in graph]
    names = drivable_names[:: 1 + size * size // 40]  # at most 40
    spots = [depot_spot(network, node_at[position[name]]) for name in names]
    router = routing.Router(network, "distance", routing.build_hierarchy(network, "distance", 2), spots)
    distances = unpack_weights(router.weights(np.arange(len(names)), np.arange(len(names))), of_objective=True)
    for row, source in enumerate(names):
        expected = {}
        for recent, distance in nx.single_source_dijkstra_path_length(graph, (source,)).items():
            expected.setdefault(recent[-1], distance)
        for column, target in enumerate(names):
            if target in expected:
                nodes = np.append(spots[row].node, router.path(row, column))
                path_metres = path_length(np.column_stack([network.lon[nodes], network.lat[nodes]]))
                assert distances[row, column] == pytest.approx(expected[target], abs=0.3)
                assert path_metres == pytest.approx(expected[target], abs=0.3)


@pytest.mark.parametrize("seed", range(6))
def test_plans_on_random_towns_are_legal(cli, seed):
    cli("fetch", random_town(seed, 8)[0].write())
    cli("snap", "--random", 60, "--seed", seed)
    RawMap("map.osm").check(cli.plan("--k", 7))


@pytest.mark.parametrize(
    ("streets", "scooters", "depot", "box"),
    [
        ("oslo/centre.osm.pbf", "oslo/scooters-0920.csv", "59.9127,10.7900", (10.7135, 59.863, 10.8215, 59.931)),
        (
            "portland/centre.osm.pbf",
            "portland/lime-free_bike_status.json",
            "45.5150,-122.6600",
            (-122.7065, 45.4905, -122.631, 45.5455),
        ),
    ],
)
def test_full_plans_are_legal_by_the_raw_map(cli, data, streets, scooters, depot, box):
    """The boxes are where the extracts were cut, as read off a plot of their streets."""
    cli("fetch", data / streets)
    cli("snap", data / scooters, "--depot", depot)
    raw = RawMap(data / streets, box=box)
    for options in ([], ["--no-u-turns"], ["--objective", "time", "--method", "complete-linkage"]):
        plan = cli.plan(*options)
        raw.check(plan, u_turns="--no-u-turns" not in options)
        check_night(plan)
    by_bike = cli.plan("--vehicle", "cargo-bike")
    RawMap(data / streets, bike=True, box=box).check(by_bike)
    check_night(by_bike)


@pytest.mark.parametrize("rule", ["oneway", "access", "turn", "tunnel"])
def test_the_legality_check_notices_a_broken_rule(cli, rule):
    town = Map(A=(0, 0), B=(40, 0), C=(40, 40)).way("A B").way("B C")
    trip = {"path": [lat_lon(*town.nodes[name])[::-1] for name in "ABCBA"], "distance": 160}
    lat, lon = lat_lon(40, 40)
    plan = {"trips": [trip | {"stops": [{"lat": lat, "lon": lon}]}]}
    RawMap(town.write()).check(plan)
    if rule == "turn":
        town.restrict("A B", "B", "B C", restriction="no_left_turn")
    else:
        town.way("B C", **{rule: "no" if rule == "access" else "yes"})
    with pytest.raises(AssertionError):
        RawMap(town.write()).check(plan)


def test_the_legality_check_notices_a_hairpin_and_the_edge():
    town = Map(A=(0, 0), B=(200, 5), C=(0, 10), D=(400, 5)).way("B D", "primary")
    town.way("A B", "primary", oneway="yes").way("B C", "primary", oneway="yes")

    def plan_through(names):
        path = [lat_lon(*town.nodes[name])[::-1] for name in names]
        return {"trips": [{"path": path, "distance": sum(metres(*step) for step in pairwise(path)), "stops": []}]}

    RawMap(town.write()).check(plan_through("ABDBC"))
    with pytest.raises(AssertionError, match="hairpin"):
        RawMap(town.write()).check(plan_through("ABC"))
    with pytest.raises(AssertionError, match="U-turn"):
        RawMap(town.write(), box=(9, 59, lat_lon(300, 0)[1], 61)).check(plan_through("ABDBC"))
