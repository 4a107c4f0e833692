"""When not every scooter fits: offer the search some that were left out, and rank the loose ones by worth."""

from scootroute.jit import inlined
from scootroute.solve.search.crew import Crew
from scootroute.solve.search.recreate import cheapest_place, scramble
from scootroute.solve.search.state import LOOSE_COUNT, NONE, State, World, below


@inlined
def random_scooter(state: State, collected: bool) -> int:
    """A scooter that is, or is not, in a trip; any scooter when such are rare."""
    scooter = 0
    for _ in range(200):
        scooter = below(state, len(state.trip_of))
        if (state.trip_of[scooter] != NONE) == collected:
            break
    return scooter


@inlined
def offer_near(world: World, state: State, centre: int, most: int) -> None:
    """Set loose the nearest scooters that no trip collects."""
    for rank in range(world.near.shape[1]):
        if most == 0:
            break
        scooter, count = world.near[centre, rank], state.tally[LOOSE_COUNT]
        wanted = state.trip_of[scooter] == NONE
        for index in range(count if wanted else 0):
            wanted &= state.loose[index] != scooter
        if wanted:
            state.loose[count] = scooter
            state.tally[LOOSE_COUNT] = count + 1
            most -= 1


@inlined
def rank_by_worth(world: World, crew: Crew, state: State) -> None:
    """Set sort keys to cost per value, blurred a little. A pile shares the cost of its stop."""
    count, salt = state.tally[LOOSE_COUNT], below(state, 1 << 30)
    for index in range(count):
        scooter = state.loose[index]
        site, pile = world.spots[scooter, 0], 0
        for other in range(count):
            pile += world.spots[state.loose[other], 0] == site
        detour = min(cheapest_place(world, crew, state, scooter)[0], world.remoteness[scooter])
        cost = max(detour, 0) / pile + (crew.handling[scooter] if crew.by_time else world.scale / 4)
        blur = 1 + scramble(site, salt) / (1 << 29)
        state.sort_keys[index] = int(min(256 * cost * blur / crew.values[scooter], 1 << 30))
