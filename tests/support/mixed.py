"""Check a mixed night from its plan.json alone, on the real clock. This shares no code with the product."""

import math
from collections import Counter

DAY = 86400
WALKING_METRES_PER_SECOND = 1.3
MAX_SECONDS_BREAK_IS_EARLY = 900


def seconds_after(start, moment):
    """The seconds between two times given as HH:MM. Up to eight hours before the start counts as past."""
    start_minute, minute = (int(text[:2]) * 60 + int(text[3:]) for text in (start, moment))
    eight_hours = DAY // 3
    return (60 * (minute - start_minute) + eight_hours) % DAY - eight_hours


def check_mixed(plan):
    """Check a plan's tasks, targets, loads and times. Return the ids that are taken, swapped or inspected."""
    night = _MixedNight(plan)
    served = night.check_tasks()
    night.check_targets()
    assert sum(trip.get("start_load", 0) for trip in plan["trips"]) <= plan["settings"].get("stock", 0)
    assert {trip["van"] for trip in plan["trips"]} <= {van["van"] for van in plan["fleet"]}
    for van in plan["fleet"]:
        trips = [trip for trip in plan["trips"] if trip["van"] == van["van"]]
        for trip in trips:
            night.check_loads(van, trip)
        night.check_route(van, trips)
        night.check_break(van, trips)
    return served


class _MixedNight:
    def __init__(self, plan):
        self.plan = plan
        self.settings = plan["settings"]
        self.scooters = {scooter["id"]: scooter for scooter in plan["scooters"]}
        self.targets = {target["id"]: target for target in plan.get("targets", [])}
        self.stops = [stop for trip in plan["trips"] for stop in trip["stops"]]
        self.is_replanned = any(stop.get("done") for stop in self.stops)
        self.break_seconds = self.settings.get("break_time", 0)

    def check_tasks(self):
        """Check that each scooter is served for its own task or is skipped, exactly once. Return those served."""
        tasks_of_field = {"scooters": (None, "move"), "swapped": ("swap",), "inspected": ("inspect",)}
        served = []
        for stop in self.stops:
            for field, tasks in tasks_of_field.items():
                names = stop.get(field, [])
                assert all(self.scooters[name].get("task") in tasks for name in names)
                served += names
        listed = served + [skipped["id"] for skipped in self.plan["skipped"]]
        assert len(listed) == len(set(listed))
        assert set(self.scooters) <= set(listed)
        return served

    def check_targets(self):
        """Check that each target's count follows from the stops, and moves only toward what the target wants."""
        gains = Counter()
        for stop in self.stops:
            gains.subtract(self.scooters[name].get("target") for name in stop["scooters"])
            gains[stop.get("target")] += stop.get("dropped", 0)
        for name, target in self.targets.items():
            assert target["after"] == target["before"] + gains[name]
            lowest, highest = sorted([target["before"], target["target"]])
            assert lowest <= target["after"] <= highest

    def check_loads(self, van, trip):
        assert sum(len(stop.get("swapped", [])) for stop in trip["stops"]) <= van["batteries"]
        healthy = trip.get("start_load", 0)
        collected = 0
        assert healthy <= van["k"]
        for stop in trip["stops"]:
            surplus = [name for name in stop["scooters"] if self.scooters[name].get("task") == "move"]
            healthy += len(surplus) - stop.get("dropped", 0)
            collected += len(stop["scooters"]) - len(surplus)
            assert healthy >= 0
            assert healthy + collected <= van["k"]
        # A replan may give a drop to another van after this one has left with its load.
        may_be_left_over = trip.get("start_load", 0) if self.is_replanned else 0
        assert healthy <= may_be_left_over or any(stop.get("done") for stop in trip["stops"])

    def check_route(self, van, trips):
        """Check that the trips join up in place and in time, from the van's depot and back within its shift."""
        depot = self.plan["depots"][van["depot"]]
        home = [depot["lon"], depot["lat"]]
        shift_start = self._seconds_into_night(van["start"])
        place = home
        clock = shift_start
        for trip in trips:
            assert trip["path"][0] == place
            assert self.is_replanned or trip["departure"] >= clock - 0.05
            self._check_trip_times(van, trip)
            place = trip["path"][-1]
            clock = trip["departure"] + trip["duration"]
        assert place == home
        assert clock <= shift_start + (van["shift"] or math.inf) + 0.05

    def check_break(self, van, trips):
        """Check that the break is near the middle of the shift, unless the van's work is over by then."""
        if not self.break_seconds or not trips or self.is_replanned:
            return
        middle = self._seconds_into_night(van["start"]) + van["shift"] / 2
        centred_start = middle - self.break_seconds / 2
        has_windows = any(
            "ready" in site or "due" in site for site in [*self.scooters.values(), *self.targets.values()]
        )
        leeway = van["shift"] / 6 if has_windows else 0
        latest = centred_start + leeway + 0.05
        if "break_at" in van:
            assert centred_start - leeway - MAX_SECONDS_BREAK_IS_EARLY <= van["break_at"] <= latest
        else:
            assert trips[-1]["stops"][-1]["departure"] <= latest

    def _check_trip_times(self, van, trip):
        clock = trip["departure"]
        standing = self.settings["unload_time"]
        previous_spot = None
        for stop in trip["stops"]:
            assert trip["path"][stop["path_index"]] == [stop["lon"], stop["lat"]]
            assert stop["arrival"] >= clock - 0.05
            spot = (stop["node"], stop["state"])
            rested = self._break_between(van, stop["arrival"] - 0.01, stop["departure"] - 0.01)
            if not stop.get("done"):
                parking = van["stop_time"] if spot != previous_spot else 0
                self._check_stop_times(stop, other_seconds=parking + stop.get("waiting", 0) + rested)
            standing += stop["departure"] - stop["arrival"] - rested
            clock = stop["departure"]
            previous_spot = spot
        if not self.is_replanned:
            rested = self._break_between(van, trip["departure"] - 0.01, trip["departure"] + trip["duration"] - 0.05)
            assert math.isclose(trip["duration"], standing + rested + trip["driving_time"], abs_tol=0.5)

    def _check_stop_times(self, stop, other_seconds):
        """Check that a stop lasts long enough for its work, and keeps the time windows."""
        needed = other_seconds
        for site, service_seconds in self._work_at(stop):
            needed += service_seconds
            is_target = "before" in site
            if not is_target:  # a target's stored walk is that from only one of its stops
                needed += 2 * site["walk"] / WALKING_METRES_PER_SECOND
            if "due" in site:
                assert stop["arrival"] + service_seconds <= self._seconds_into_night(site["due"])
            if "ready" in site:
                assert stop["departure"] - service_seconds >= self._seconds_into_night(site["ready"]) - 0.05
        assert stop["departure"] - stop["arrival"] >= needed - 0.1

    def _work_at(self, stop):
        """List the scooter or target of each piece of work at a stop, with its service time."""
        seconds_by_field = {
            "scooters": self.settings["scooter_time"],
            "swapped": self.settings.get("swap_time", 45),
            "inspected": self.settings.get("inspect_time", 300),
        }
        work = []
        for field, seconds in seconds_by_field.items():
            work += [(self.scooters[name], seconds) for name in stop.get(field, [])]
        work += [(self.targets[stop["target"]], self.settings["scooter_time"]) for _ in range(stop.get("dropped", 0))]
        return work

    def _break_between(self, van, start, end):
        """The length of the van's break if that begins in this period, and else 0."""
        return self.break_seconds if start <= van.get("break_at", math.inf) < end else 0

    def _seconds_into_night(self, moment):
        return seconds_after(self.settings["start"], moment)
