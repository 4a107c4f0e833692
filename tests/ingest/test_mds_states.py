"""The states, events and versions of MDS: who needs work under a night curfew, and which servers can be read."""

import json

import pytest

from scootroute.ingest.scooter import ReadOptions
from scootroute.ingest.sources import read_sources
from scootroute.reporting import Reporter
from tests.support.maps import lat_lon, typed
from tests.support.server import reply

LAT, LON = lat_lon(120, 120)
# The state, the events and the battery of each vehicle, and what --swap-below 30 makes of the vehicle.
FLEET = {
    "curfew": ("non_operational", ["off_hours"], 90, "battery-not-low"),
    "curfew-low": ("non_operational", ["off_hours"], 10, "swap"),
    "curfew-no-level": ("non_operational", ["off_hours"], None, "battery-unknown"),
    "storm": ("non_operational", ["system_suspend"], 90, "battery-not-low"),
    "late-ride": ("non_operational", ["trip_end", "off_hours"], 90, "battery-not-low"),
    "charged": ("non_operational", ["battery_low", "battery_charged", "off_hours"], 90, "battery-not-low"),
    "flat": ("non_operational", ["trip_end", "battery_low"], 35, "swap"),
    "flat-no-level": ("non_operational", ["battery_low", "off_hours"], None, "swap"),
    "broken": ("non_operational", ["off_hours", "maintenance"], 90, "collect"),
    "broken-low": ("non_operational", ["maintenance"], 10, "collect"),
    "no-cause": ("non_operational", ["unspecified"], 90, "collect"),
    "no-cause-low": ("non_operational", [], 10, "swap"),
    "after-curfew": ("non_operational", ["off_hours", "on_hours", "unspecified"], 90, "collect"),
    "repaired": ("available", ["maintenance"], 90, "battery-not-low"),
}
ONLY_IN_1 = {"lost": ("unknown", ["missing"], 10, "not-on-street"), "silent": ("unknown", ["comms_lost"], 10, "swap")}
ONLY_IN_2 = {
    "lost": ("missing", ["not_located"], 10, "not-on-street"),
    "silent": ("non_contactable", ["comms_lost"], 10, "swap"),
}
FLEET_OF_0_4 = {
    "ready": ("available", ["service_start"], 90, "battery-not-low"),
    "curfew": ("unavailable", ["service_end"], 90, "battery-not-low"),
    "taken-in": ("removed", ["service_end"], 10, "not-on-street"),
    "flat": ("unavailable", ["low_battery"], 35, "swap"),
    "broken": ("unavailable", ["maintenance"], 10, "collect"),
    "ridden": ("reserved", ["user_pick_up"], 10, "reserved"),
}
FLEETS = {"0.4": FLEET_OF_0_4, "1.2": FLEET | ONLY_IN_1, "2.0": FLEET | ONLY_IN_2, "2.1": FLEET | ONLY_IN_2}


def vehicle(version, name, state, events, battery):
    identity = {"device_id": f"device-{name}", "vehicle_id": name, "vehicle_type": "scooter"}
    if version.startswith("2"):
        telemetry = {"location": {"lat": LAT, "lng": LON}, "battery_percent": battery}
        return identity | {"last_event": {"vehicle_state": state, "event_types": events}, "last_telemetry": telemetry}
    place = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [LON, LAT]}}
    report = {"last_event_location": place, "battery_pct": battery and battery / 100}
    if version.startswith("1"):
        return identity | report | {"last_vehicle_state": state, "last_event_types": events}
    return identity | report | {"last_event_type": state, "last_event_type_reason": events[0]}


def page(version):
    listed = [vehicle(version, name, *facts) for name, (*facts, _) in FLEETS[version].items()]
    content = {"vehicles_status": listed} if version.startswith("2") else {"data": {"vehicles": listed}}
    return {"version": f"{version}.1"} | content


def expected_work(version):
    return {name: work for name, (*_, work) in FLEETS[version].items()}


def work_of(cli):
    """The task of each snapped scooter, and the reason for each skipped one."""
    snapped = cli.file("scooters.json")
    tasks = {scooter["id"]: scooter.get("task", "collect") for scooter in snapped["scooters"]}
    return tasks | {scooter["id"]: scooter["reason"] for scooter in snapped["skipped"]}


def only_for(media_type, document):
    """A route that answers 406 to any other Accept header."""

    def respond(handler):
        is_accepted = handler.headers["Accept"] == media_type
        handler.send_response(200 if is_accepted else 406)
        handler.end_headers()
        handler.wfile.write(json.dumps(document if is_accepted else {}).encode())

    return respond


@pytest.mark.parametrize("version", FLEETS)
def test_the_events_tell_healthy_from_flat_and_broken(town, write, version):
    town("snap", write("feed.json", page(version)), "--swap-below", 30)
    assert work_of(town) == expected_work(version)


def test_a_curfew_disables_no_scooter(town, write):
    town("snap", write("feed.json", page("1.2")), "--battery-below", 5, "--all-disabled")
    collected = {name for name, work in work_of(town).items() if work == "collect"}
    assert collected == {"flat", "flat-no-level", "broken", "broken-low", "no-cause", "no-cause-low", "after-curfew"}


def test_scooters_under_curfew_count_toward_a_target(town, write):
    names = ("curfew", "storm", "broken")
    listed = [vehicle("1.2", name, *FLEET[name][:3]) for name in names]
    feed = write("feed.json", {"version": "1.2.0", "data": {"vehicles": listed}})
    town("snap", feed, "--targets", write("targets.csv", f"id,lat,lon,target\nT,{typed(120, 120)},2"))
    assert work_of(town) == {"curfew": "stays", "storm": "stays", "broken": "collect"}
    assert town.file("scooters.json")["targets"][0]["before"] == 2


def test_the_curfew_case_comes_out_right(cli, data):
    folder = data.parent / "cases/jobs"
    if not folder.is_dir():
        pytest.skip(f"the cases are not in {folder}")
    cli("fetch", folder / "grid.osm")
    cli("snap", folder / "mds-curfew/vehicles.json", "--swap-below", 30, "--depot", "50,8")
    healthy = dict.fromkeys(("V1", "V2"), "battery-not-low")
    assert work_of(cli) == {"V0": "swap", "V3": "collect", "V4": "not-on-street"} | healthy


@pytest.mark.parametrize("path", ["/vehicles/status", "/vehicles"])
def test_a_server_that_speaks_only_2_1_is_read(town, serve, path):
    media_type = "application/vnd.mds+json;version=2.1"
    statuses = page("2.1")
    registry = [
        {
            "device_id": status["device_id"],
            "vehicle_id": status.pop("vehicle_id"),
            "vehicle_type": status.pop("vehicle_type"),
        }
        for status in statuses["vehicles_status"]
    ]
    routes = {"/vehicles/status": statuses, "/vehicles": {"version": "2.1.0", "vehicles": registry}}
    server = serve({route: only_for(media_type, document) for route, document in routes.items()})
    town("snap", server.url + path, "--swap-below", 30)
    assert work_of(town) == expected_work("2.1")


def test_a_server_that_speaks_only_0_4_is_read(town, serve):
    server = serve({"/vehicles": only_for("application/vnd.mds.provider+json;version=0.4", page("0.4"))})
    town("snap", server.url + "/vehicles", "--swap-below", 30)
    assert work_of(town) == expected_work("0.4")


def test_another_version_can_be_named(town, serve):
    media_type = "application/vnd.mds+json;version=2.7"
    server = serve({"/vehicles/status": only_for(media_type, page("2.1")), "/vehicles": reply(status=406)})
    url = server.url + "/vehicles/status"
    assert "HTTP 406 when asked for MDS 2.0, 2.1" in town.error("snap", url, code=3)
    town("snap", url, "--header", f"accept: {media_type}", "--swap-below", 30)
    assert work_of(town) == expected_work("2.1")


def test_a_column_that_a_feed_lacks_is_warned_of_once(write):
    warnings = []
    feed = write("feed.json", page("1.2"))
    read_sources([str(feed)], ReadOptions(battery_column="charge"), Reporter(warn=warnings.append))
    assert warnings == ["feed.json has no column 'charge' for --battery-column, so it is read by its standard."]
