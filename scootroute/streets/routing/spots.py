"""The ways a van can stand at a node: how it may have come, and how it may then go on."""

from dataclasses import dataclass

from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.osm.tags import HIGHWAYS, MINOR, PATHS

MINOR_CLASSES = frozenset(number for number, highway in enumerate(HIGHWAYS) if highway in MINOR or highway in PATHS)

Arrival = tuple[int, int]  # state, position
Departure = tuple[int, int, bool]  # state, position, whether setting off so is an avoided turn


@dataclass(frozen=True)
class Spot:
    node: int
    arrivals: tuple[Arrival, ...]
    departures: tuple[Departure, ...]
    is_depot: bool = False


def stop_spots(network: StreetNetwork, node: int, u_turns: bool) -> list[Spot]:
    """Arrivals that leave the same choices make one spot, so a stop where the van can turn has only one."""
    places = [(int(network.link_at[position]), position) for position in network.positions_of(node)]
    may_turn = u_turns and all(int(network.link_highway[link]) in MINOR_CLASSES for link, _ in places)
    by_choices: dict[tuple[Departure, ...], list[Arrival]] = {}
    for link, position in places:
        if position == network.link_start[link]:
            continue
        for state in network.states_of(link):
            choices = _onward(network, state, position)
            if may_turn and network.may_reverse[state]:
                reverse = int(network.link_reverse[link])
                opposite = int(network.link_start[reverse] + network.link_start[link + 1] - 1 - position)
                choices[reverse] = (reverse, opposite, False)
            by_choices.setdefault(tuple(sorted(choices.values())), []).append((state, position))
    return [Spot(node, tuple(arrivals), choices) for choices, arrivals in by_choices.items()]


def depot_spot(network: StreetNetwork, node: int) -> Spot:
    """At a depot the van pulls off the street, so it may leave in any legal direction."""
    places = [(int(network.link_at[position]), position) for position in network.positions_of(node)]
    public = not all(network.link_destination[link] for link, _ in places)
    arrivals = [
        (state, position)
        for link, position in places
        for state in network.states_of(link)
        if position > network.link_start[link]
    ]
    departures = [
        (link, position, public and bool(network.link_destination[link]))
        for link, position in places
        if position < network.link_start[link + 1] - 1
    ]
    return Spot(node, tuple(arrivals), tuple(departures), is_depot=True)


def _onward(network: StreetNetwork, state: int, position: int) -> dict[int, Departure]:
    if position < network.link_start[network.state_link[state] + 1] - 1:
        return {state: (state, position, False)}
    turns = slice(network.turn_start[state], network.turn_start[state + 1])
    return {
        target: (target, int(network.link_start[network.state_link[target]]), avoided)
        for target, avoided in zip(network.turn_to[turns].tolist(), network.turn_avoided[turns].tolist(), strict=True)
    }
