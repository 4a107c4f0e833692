"""Check a mixed night from its plan.json alone, on the real clock. This shares no code with the product."""

import math
from collections import Counter

DAY = 86400


def seconds_after(start, moment):
    """Up to eight hours before the start counts as past."""
    minutes = [int(text[:2]) * 60 + int(text[3:]) for text in (start, moment)]
    return (60 * (minutes[1] - minutes[0]) + DAY // 3) % DAY - DAY // 3


def check_mixed(plan):
    """Returns the ids that are taken, swapped or inspected."""
    scooters, targets = ({it["id"]: it for it in plan.get(key, [])} for key in ("scooters", "targets"))
    stops = [stop for trip in plan["trips"] for stop in trip["stops"]]
    served = [name for stop in stops for name in stop["scooters"] + stop.get("swapped", []) + stop.get("inspected", [])]
    names = served + [it["id"] for it in plan["skipped"]]
    assert len(names) == len(set(names)) and set(scooters) <= set(names)
    gains = Counter()
    for stop in stops:
        assert all(scooters[name].get("task") == "swap" for name in stop.get("swapped", []))
        assert all(scooters[name].get("task") == "inspect" for name in stop.get("inspected", []))
        assert all(scooters[name].get("task") in (None, "move") for name in stop["scooters"])
        gains.subtract(scooters[name].get("target") for name in stop["scooters"])
        gains[stop.get("target")] += stop.get("dropped", 0)
    for name, target in targets.items():
        assert target["after"] == target["before"] + gains[name]
        assert min(target["before"], target["target"]) <= target["after"] <= max(target["before"], target["target"])
    assert sum(trip.get("start_load", 0) for trip in plan["trips"]) <= plan["settings"].get("stock", 0)
    assert {trip["van"] for trip in plan["trips"]} <= {van["van"] for van in plan["fleet"]}
    for van in plan["fleet"]:
        trips = [trip for trip in plan["trips"] if trip["van"] == van["van"]]
        for trip in trips:
            _check_loads(trip, van, scooters)
        _check_times(plan, van, trips, scooters, targets)
    return served


def _check_loads(trip, van, scooters):
    healthy, others = trip.get("start_load", 0), 0
    assert healthy <= van["k"] and sum(len(stop.get("swapped", [])) for stop in trip["stops"]) <= van["batteries"]
    for stop in trip["stops"]:
        moved = sum(scooters[name].get("task") == "move" for name in stop["scooters"])
        healthy, others = healthy + moved - stop.get("dropped", 0), others + len(stop["scooters"]) - moved
        assert healthy >= 0 and healthy + others <= van["k"]
    assert healthy == 0 or any(stop.get("done") for stop in trip["stops"])


def _check_times(plan, van, trips, scooters, targets):
    settings, home = plan["settings"], plan["depots"][van["depot"]]
    began = clock = seconds_after(settings["start"], van["start"])
    pause, rest_at = settings.get("break_time", 0), van.get("break_at", math.inf)
    place, is_replanned = [home["lon"], home["lat"]], any(s.get("done") for t in plan["trips"] for s in t["stops"])
    for trip in trips:
        assert trip["path"][0] == place and (is_replanned or trip["departure"] >= clock - 0.05)
        clock, standing, before = trip["departure"], settings["unload_time"], None
        for stop in trip["stops"]:
            assert trip["path"][stop["path_index"]] == [stop["lon"], stop["lat"]] and stop["arrival"] >= clock - 0.05
            jobs = [(scooters[name], settings["scooter_time"]) for name in stop["scooters"]]
            jobs += [(scooters[name], settings.get("swap_time", 45)) for name in stop.get("swapped", [])]
            jobs += [(scooters[name], settings.get("inspect_time", 300)) for name in stop.get("inspected", [])]
            jobs += [(targets[stop["target"]], settings["scooter_time"]) for _ in range(stop.get("dropped", 0))]
            # A target's walk is that from only one of its stops.
            work = sum(seconds + 2 * it["walk"] / 1.3 * ("before" not in it) for it, seconds in jobs)
            work += van["stop_time"] * (before != (stop["node"], stop["state"])) + stop.get("waiting", 0)
            rested = pause * (stop["arrival"] - 0.01 <= rest_at < stop["departure"] - 0.01)
            if not stop.get("done"):
                assert stop["departure"] - stop["arrival"] >= work + rested - 0.1
                for it, seconds in jobs:
                    assert "due" not in it or stop["arrival"] + seconds <= seconds_after(settings["start"], it["due"])
                    assert (
                        "ready" not in it
                        or stop["departure"] - seconds >= seconds_after(settings["start"], it["ready"]) - 0.05
                    )
            standing += stop["departure"] - stop["arrival"] - rested
            clock, before = stop["departure"], (stop["node"], stop["state"])
        clock, place = trip["departure"] + trip["duration"], trip["path"][-1]
        rested = pause * (trip["departure"] - 0.01 <= rest_at < clock - 0.05)
        assert is_replanned or math.isclose(trip["duration"], standing + rested + trip["driving_time"], abs_tol=0.5)
    assert place == [home["lon"], home["lat"]] and clock <= began + (van["shift"] or math.inf) + 0.05
    if pause and trips and not is_replanned:
        middle = began + van["shift"] / 2
        assert middle - pause / 2 - 900 <= rest_at <= middle or trips[-1]["stops"][-1]["departure"] <= middle
