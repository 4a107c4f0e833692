"""The ways in which a van can stand at a node: how it may have come, and how it may then go on."""

from dataclasses import dataclass

from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.osm.tags import HIGHWAYS, MINOR_ROADS, PATHS

# The values of `link_highway` on which a van may turn round at a stop.
U_TURN_HIGHWAYS = frozenset(HIGHWAYS.index(highway) for highway in (*MINOR_ROADS, *PATHS))

Arrival = tuple[int, int]  # state, position
Departure = tuple[int, int, bool]  # state, position, and whether setting off this way is an avoided turn


@dataclass(frozen=True)
class Spot:
    """A node and a heading. After any of its arrivals, the van may take any of its departures."""

    node: int
    arrivals: tuple[Arrival, ...]
    departures: tuple[Departure, ...]
    is_depot: bool = False


def stop_spots(network: StreetNetwork, node: int, u_turns: bool) -> list[Spot]:
    """List the spots of a stop at this node.

    Arrivals that allow the same departures share a spot, so a stop where the van can turn round has only one.
    """
    links_and_positions = _links_and_positions(network, node)
    may_turn_round = u_turns and all(
        int(network.link_highway[link]) in U_TURN_HIGHWAYS for link, _ in links_and_positions
    )
    arrivals_by_departures: dict[tuple[Departure, ...], list[Arrival]] = {}
    for link, position in links_and_positions:
        if position == network.link_start[link]:
            continue  # a van at a junction has arrived by the end of a link
        for state in network.states_of(link):
            departure_by_state = _onward_departures(network, state, position)
            if may_turn_round and network.may_reverse[state]:
                reverse_link = int(network.link_reverse[link])
                steps_to_end = network.link_start[link + 1] - 1 - position
                reverse_position = int(network.link_start[reverse_link] + steps_to_end)
                departure_by_state[reverse_link] = (reverse_link, reverse_position, False)
            departures = tuple(sorted(departure_by_state.values()))
            arrivals_by_departures.setdefault(departures, []).append((state, position))
    return [Spot(node, tuple(arrivals), departures) for departures, arrivals in arrivals_by_departures.items()]


def depot_spot(network: StreetNetwork, node: int) -> Spot:
    """Make the one spot of a depot. The van pulls off the street there, so it may leave in any legal direction."""
    links_and_positions = _links_and_positions(network, node)
    is_on_public_street = not all(network.link_destination[link] for link, _ in links_and_positions)
    arrivals: list[Arrival] = []
    departures: list[Departure] = []
    for link, position in links_and_positions:
        if position > network.link_start[link]:
            arrivals.extend((state, position) for state in network.states_of(link))
        if not _is_end_of_link(network, link, position):
            is_avoided = is_on_public_street and bool(network.link_destination[link])
            departures.append((link, position, is_avoided))
    return Spot(node, tuple(arrivals), tuple(departures), is_depot=True)


def _links_and_positions(network: StreetNetwork, node: int) -> list[tuple[int, int]]:
    return [(int(network.link_at[position]), position) for position in network.positions_of(node)]


def _is_end_of_link(network: StreetNetwork, link: int, position: int) -> bool:
    return position == network.link_start[link + 1] - 1


def _onward_departures(network: StreetNetwork, state: int, position: int) -> dict[int, Departure]:
    """How a van may drive on, by the state that it sets off in: along its link, or at the link's end by any turn."""
    if not _is_end_of_link(network, network.state_link[state], position):
        return {state: (state, position, False)}
    turns = slice(network.turn_start[state], network.turn_start[state + 1])
    next_states = network.turn_to[turns].tolist()
    departures = {}
    for next_state, is_avoided in zip(next_states, network.turn_avoided[turns].tolist(), strict=True):
        first_position = int(network.link_start[network.state_link[next_state]])
        departures[next_state] = (next_state, first_position, is_avoided)
    return departures
