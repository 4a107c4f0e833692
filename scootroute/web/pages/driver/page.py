"""The driver's page, and the *sheet* that it shows: one van's steps, each with its leg, its turns and its items.

A saved page has its sheet built in. The live page is the same for all vans, and asks the server for its sheet.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from scootroute.dispatch.state.route_steps import Item, Step, steps_of
from scootroute.geo import bearing, path_length
from scootroute.model.plan import StreetPlan
from scootroute.model.scooters import PlacedScooter
from scootroute.model.targets import Target
from scootroute.model.trips import Stop, StreetTrip
from scootroute.planning.driving_conditions import driving_conditions
from scootroute.planning.fleet import settings_for_van, vans_of
from scootroute.planning.work_totals import WorkTotals
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.web.pages.driver.directions import Directions, Turn
from scootroute.web.pages.driver.short_ids import distinctive_ends
from scootroute.web.pages.shared.base_map import base_map
from scootroute.web.pages.shared.html import MAP_SCRIPTS, packed_points, page_with_map
from scootroute.wording import plan_phrases

COMPASS_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
MARK_LENGTH = 6  # characters of the plan's fingerprint, in a progress code
MIN_POSTPONEMENT_SECONDS = 60  # of a departure, for the sheet to give its time
ROUNDING_SECONDS = 0.01  # a plan's times are rounded to this
UNNAMED_STREET = "Unnamed street"


def driver_page(data: dict[str, Any], title: str, is_live: bool) -> str:
    """The page's HTML. A live page sends its taps to the server, and a saved one keeps them and shows a code."""
    tap_scripts = ("shared/server.js", "driver/driver-live.js") if is_live else ("driver/driver-saved.js",)
    scripts = (*MAP_SCRIPTS, "driver/driver-progress.js", "driver/driver-map.js", *tap_scripts, "driver/driver.js")
    return page_with_map("driver", title, data, scripts)


class RunSheets:
    """Builds the sheets of one plan, and keeps what all of them share."""

    def __init__(self, plan: StreetPlan, streets: FetchedStreets) -> None:
        self.plan = plan
        self._streets = streets
        self._totals = WorkTotals(plan)
        self.scooters = self._totals.placed
        self.short_ids = distinctive_ends(self.scooters)
        self._fingerprint = plan.fingerprint
        self._names_tasks = not plan.is_plain_collection
        self._directions_by_profile: dict[str, Directions] = {}

    def saved_page(self, van: int) -> str:
        """A page that works without a server, with the streets along the van's route built in."""
        depot = self.plan.depots[0]
        points = [[depot.lon, depot.lat]]
        for trip in self.plan.trips_of(van):
            points += trip.path
        data = {"sheet": self.sheet(van), "streets": base_map(self._streets, np.array(points), is_close_up=True)}
        return driver_page(data, f"Van {van} run sheet", is_live=False)

    def sheet(self, van: int) -> dict[str, Any]:
        plan = self.plan
        trips = plan.trips_of(van)
        turns_by_trip = [self._turns(trip) for trip in trips]
        steps = with_previous(steps_of(plan, van, self.scooters))
        return {
            "van": van,
            "plan": self._fingerprint,
            "mark": self._fingerprint[:MARK_LENGTH],
            "title": plan_phrases.van_name(plan, van),
            "notice": plan_phrases.sample_notice(plan),
            "earned": plan_phrases.earnings_phrase(self._totals, trips),
            "trips": [self._trip_data(trip) for trip in trips],
            "steps": [self._step_data(step, previous, turns_by_trip[step.trip_index]) for previous, step in steps],
        }

    def _trip_data(self, trip: StreetTrip) -> dict[str, Any]:
        return {"distance": trip.distance, "work": plan_phrases.work_phrase(self._totals, [trip])}

    def _turns(self, trip: StreetTrip) -> list[Turn]:
        """The turns along a trip; none if it has been driven."""
        if trip.done:
            return []
        van = vans_of(self.plan)[trip.van - 1]
        if van.vehicle not in self._directions_by_profile:
            network = self._streets.network(driving_conditions(settings_for_van(self.plan.settings, van)))
            self._directions_by_profile[van.vehicle] = Directions(network, self._streets.map)
        leg_starts = [0, *(stop.path_index for stop in trip.stops)]
        return self._directions_by_profile[van.vehicle].turns(np.array(trip.path), leg_starts)

    def _step_data(self, step: Step, previous: Step | None, trip_turns: Sequence[Turn]) -> dict[str, Any]:
        trip = step.trip
        first, last = leg_indices(step, previous)
        leg = np.array(trip.path[first : last + 1])
        lon, lat = trip.path[last]
        turns = [turn for turn in trip_turns if first <= turn.index < last]
        if step.stop:
            heading = step.stop.street or UNNAMED_STREET
            arrival_time = step.stop.arrival_time
        else:
            heading = f"Unload: {plan_phrases.depot_name(trip.to_depot)}"
            unload_seconds = self.plan.settings.unload_time if trip.stops else 0
            arrival_time = self.plan.settings.clock.time_at(trip.end - unload_seconds)
        return {
            "trip": step.trip_index + 1,
            "number": step.number,
            "isStop": step.stop is not None,
            "street": heading,
            "lat": lat,
            "lon": lon,
            "time": arrival_time,
            "done": step.is_done,
            "notes": self._notes(step, previous, is_first_leg=first == 0),
            "leg": packed_points(*leg.T),
            "metres": round(path_length(leg)),
            "turns": [[turn.index - first, turn.kind, turn.street, turn.exit] for turn in turns],
            "items": [self._item_data(step.stop, item) for item in step.items],
        }

    def _notes(self, step: Step, previous: Step | None, *, is_first_leg: bool) -> list[str]:
        """What the driver has to do before this step: load the van, take the break, or put off leaving."""
        notes = []
        if is_first_leg and not step.is_done and (cargo_phrase := plan_phrases.cargo_phrase(step.trip)):
            notes.append(f"First load {cargo_phrase}")
        settings = self.plan.settings
        break_start = self.plan.break_of(step.van)
        previous_end = previous.ends if previous else 0
        if break_start is not None and previous_end <= break_start + ROUNDING_SECONDS < step.ends:
            begins = settings.clock.time_at(break_start)
            ends = settings.clock.time_at(break_start + (settings.break_time or 0))
            notes.append(f"Break {begins}–{ends}")
        if is_first_leg and not step.is_done and step.trip.departure - previous_end >= MIN_POSTPONEMENT_SECONDS:
            notes.append(f"Leave at {settings.clock.time_at(step.trip.departure)}")
        return notes

    def _item_data(self, stop: Stop | None, item: Item) -> dict[str, Any]:
        data: dict[str, Any] = {"kind": item.event_kind}
        if stop is None:
            return data
        scooter = item.scooter
        if scooter is None:
            target = self._totals.targets[stop.target or ""]
            drop_data = {"operator": None, "count": stop.dropped, "name": target.name or target.id}
            return data | self._site_data(stop, target) | drop_data
        scooter_data = {
            "operator": scooter.operator,
            "isMissed": scooter.id in stop.not_found,
            "id": scooter.id,
            "end": self.short_ids[scooter.id],
            "battery": scooter.battery,
            "detour": scooter.detour,
            "bends": packed_points(*np.array(scooter.walk_path[1:-1]).T) if scooter.walk_path else "",
        }
        return data | self._site_data(stop, scooter) | scooter_data

    def _site_data(self, stop: Stop, site: PlacedScooter | Target) -> dict[str, Any]:
        """Where a scooter or a target is from the stop, and what to do there."""
        return {
            "lat": site.lat,
            "lon": site.lon,
            "walk": site.walk or 0,
            "way": _compass_point(float(bearing(stop.lon, stop.lat, site.lon, site.lat))),
            "job": plan_phrases.task_instruction(site, self.plan.settings.clock, self._names_tasks),
        }


def with_previous(steps: Sequence[Step]) -> list[tuple[Step | None, Step]]:
    """Pairs of the step before and the step itself."""
    return list(zip([None, *steps], steps, strict=False))


def leg_indices(step: Step, previous: Step | None) -> tuple[int, int]:
    """The first and the last index, in its trip's path, of the leg that leads to a step."""
    first = previous.stop.path_index if previous and previous.stop else 0
    last = step.stop.path_index if step.stop else len(step.trip.path) - 1
    return first, last


def _compass_point(degrees: float) -> str:
    degrees_per_point = 360 / len(COMPASS_POINTS)
    return COMPASS_POINTS[round(degrees / degrees_per_point) % len(COMPASS_POINTS)]
