"""The driver's page: one van's steps, each with its way there, its turns and its scooters."""

from collections.abc import Iterable
from itertools import takewhile
from typing import Any

import numpy as np

from scootroute.dispatch.state.route_steps import Item, Step, steps_of
from scootroute.geo import bearing, path_length
from scootroute.model.clock import format_time_of_day
from scootroute.model.plan import StreetPlan
from scootroute.planning.driving_conditions import driving_conditions
from scootroute.planning.fleet import settings_for_van, vans_of
from scootroute.planning.work_totals import WorkTotals
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.web.pages.driver.directions import Directions, Turn
from scootroute.web.pages.shared.base_map import base_map
from scootroute.web.pages.shared.html import MAP_SCRIPTS, packed_points, page_with_map
from scootroute.wording import plan_phrases

SHORTEST_END, SHORT_ID = 4, 12  # characters
COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
MARK_LENGTH = 6  # of the plan's fingerprint, in a code


def driver_page(data: dict[str, Any], title: str, is_live: bool) -> str:
    own = ("shared/server.js", "driver/driver-live.js") if is_live else ("driver/driver-saved.js",)
    return page_with_map(
        "driver",
        title,
        data,
        (*MAP_SCRIPTS, "driver/driver-progress.js", "driver/driver-map.js", *own, "driver/driver.js"),
    )


def distinctive_ends(names: Iterable[str]) -> dict[str, str]:
    """Of each long id, the shortest end that no other has."""
    backwards = sorted((name[::-1] for name in names), key=str.casefold)
    folded, ends = ["", *map(str.casefold, backwards), ""], {}
    for order, name in enumerate(backwards, 1):
        shared = max(_in_common(folded[order], folded[other]) for other in (order - 1, order + 1))
        ends[name[::-1]] = name[: None if len(name) <= SHORT_ID else max(SHORTEST_END, shared + 1)][::-1]
    return ends


def _in_common(one: str, other: str) -> int:
    return sum(takewhile(bool, map(str.__eq__, one, other)))


class RunSheets:
    """What all vans' pages of one plan share."""

    def __init__(self, plan: StreetPlan, streets: FetchedStreets) -> None:
        self.plan, self.streets, self.results, self.is_mixed = (
            plan,
            streets,
            WorkTotals(plan),
            not plan.is_plain_collection,
        )
        self.ends, self.fingerprint = distinctive_ends(self.results.placed), plan.fingerprint
        self._directions: dict[str, Directions] = {}

    def saved_page(self, van: int) -> str:
        places = (
            [self.plan.depots[0].lon, self.plan.depots[0].lat],
            *(at for it in self.plan.trips_of(van) for at in it.path),
        )
        data = {"sheet": self.sheet(van), "streets": base_map(self.streets, np.array(places), is_close_up=True)}
        return driver_page(data, f"Van {van} run sheet", is_live=False)

    def sheet(self, van: int) -> dict[str, Any]:
        plan, trips = self.plan, self.plan.trips_of(van)
        steps, turns = (
            steps_of(plan, van, self.results.placed),
            [self._turns(van, index) for index in range(len(trips))],
        )
        return {
            "van": van,
            "plan": self.fingerprint,
            "mark": self.fingerprint[:MARK_LENGTH],
            "title": plan_phrases.van_name(plan, van),
            "notice": plan_phrases.SAMPLE_NOTICE if plan.sample else "",
            "earned": plan_phrases.earned(self.results, trips),
            "trips": [{"distance": it.distance, "work": plan_phrases.work_done(self.results, [it])} for it in trips],
            "steps": [
                self._step(step, before, turns[step.trip_index])
                for before, step in zip([None, *steps], steps, strict=False)
            ],
        }

    def _turns(self, van: int, index: int) -> list[Turn]:
        its, trip = vans_of(self.plan)[van - 1], self.plan.trips_of(van)[index]
        if trip.done:
            return []
        if its.vehicle not in self._directions:
            network = self.streets.network(driving_conditions(settings_for_van(self.plan.settings, its)))
            self._directions[its.vehicle] = Directions(network, self.streets.map)
        return self._directions[its.vehicle].turns(np.array(trip.path), [0, *(stop.path_index for stop in trip.stops)])

    def _step(self, step: Step, before: Step | None, turns: list[Turn]) -> dict[str, Any]:
        settings, trip, stop = self.plan.settings, step.trip, step.stop
        first, last = leg_of(step, before)
        leg, unloading = np.array(trip.path[first : last + 1]), settings.unload_time * bool(trip.stops)
        notes = (
            [f"First load {plan_phrases.to_load(trip)}"]
            if first == 0 and plan_phrases.to_load(trip) and not step.is_done
            else []
        )
        return {
            "trip": step.trip_index + 1,
            "number": step.number,
            "isStop": stop is not None,
            "street": (stop.street or "Unnamed street")
            if stop
            else f"Unload: {plan_phrases.depot_name(trip.to_depot)}",
            "lat": trip.path[last][1],
            "lon": trip.path[last][0],
            "time": stop.arrival_time if stop else format_time_of_day(settings.start, trip.end - unloading),
            "done": step.is_done,
            "notes": notes + self._break_before(step, before),
            "leg": packed_points(*leg.T),
            "metres": round(path_length(leg)),
            "turns": [[it.index - first, it.kind, it.street, it.exit] for it in turns if first <= it.index < last],
            "items": [self._item(step, item) for item in step.items],
        }

    def _break_before(self, step: Step, before: Step | None) -> list[str]:
        begins, settings = self.plan.break_of(step.van), self.plan.settings
        if begins is None or not (before.ends if before else 0) <= begins + 0.01 < step.ends:
            return []
        times = (format_time_of_day(settings.start, moment) for moment in (begins, begins + (settings.break_time or 0)))
        return [f"Break {'–'.join(times)}"]

    def _item(self, step: Step, item: Item) -> dict[str, Any]:
        if (stop := step.stop) is None:
            return {"kind": item.kind}
        it = item.scooter or self.results.targets[stop.target or ""]
        heading = COMPASS[round(float(bearing(stop.lon, stop.lat, it.lon, it.lat)) / 45) % 8]
        facts = {"kind": item.kind, "lat": it.lat, "lon": it.lon, "walk": it.walk or 0, "way": heading}
        facts |= {"job": plan_phrases.job(it, self.is_mixed), "operator": item.scooter and item.scooter.operator}
        if (scooter := item.scooter) is None:
            return facts | {"count": stop.dropped, "name": getattr(it, "name", None) or it.id}
        facts["isMissed"] = it.id in stop.not_found
        bends = packed_points(*np.array(scooter.walk_path[1:-1]).T) if scooter.walk_path else ""
        return facts | {
            "id": it.id,
            "end": self.ends[it.id],
            "battery": scooter.battery,
            "detour": scooter.detour,
            "bends": bends,
        }


def leg_of(step: Step, before: Step | None) -> tuple[int, int]:
    """The first and the last index, in its trip's path, of the way to a step."""
    first = before.stop.path_index if before and before.stop else 0
    return first, step.stop.path_index if step.stop else len(step.trip.path) - 1
