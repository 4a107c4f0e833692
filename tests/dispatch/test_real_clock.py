"""Whole nights keep the map's time, whatever the computer's zone, and across both clock changes."""

import csv
import json
from contextlib import closing
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

import scootroute
from scootroute.dispatch.log.database import EventLog
from scootroute.model.clock import HOUR, MINUTE
from scootroute.reporting import SILENT
from scootroute.steps.night import opened_night
from scootroute.storage.workspace import Workspace
from scootroute.web.pages.board.page import progress_data
from scootroute.web.server.taps import Tap, event_for_tap
from tests.support.cli import collected
from tests.support.clocks import TOWN_ZONE, unix_time
from tests.support.maps import Map, grid, scooter_file, typed
from tests.support.night import planned_night, reasons, replan, stops_of

DEPOT = ("--depot", typed(0, 0))
FRIDAY = "2025-05-16"
FORWARD = "2025-03-29"  # the evenings before Norway's clock changes
BACK = "2025-10-25"


def local_time(timestamp):
    return datetime.fromtimestamp(timestamp, ZoneInfo(TOWN_ZONE)).strftime("%H:%M")


def tap_first_stop(cli):
    """Tap as van 1's phone would, and return what the dispatcher's page is then sent."""
    with opened_night(Workspace(cli.folder), SILENT) as night:
        night.record([event_for_tap(night, 1, Tap(id="a", plan=night.plan_event.document, step=0, item=0), [])])
        return progress_data(night)


@pytest.mark.parametrize("computer_zone", ["UTC", "America/Los_Angeles"])
def test_an_oslo_van_that_is_86_minutes_late_shows_as_late_and_gains_no_time(town, set_computer, computer_zone):
    began = unix_time(f"{FRIDAY} 22:00")
    set_computer(began - HOUR, computer_zone)
    first = planned_night(town)
    assert (first["timezone"], first["settings"]["date"]) == (TOWN_ZONE, FRIDAY)

    elapsed = stops_of(first, 1)[0]["departure"] + 86 * MINUTE
    set_computer(began + elapsed, computer_zone)
    board = tap_first_stop(town)
    assert board["isWall"] and board["timezone"] == TOWN_ZONE
    assert board["clock"] == board["events"][0]["time"] == local_time(began + elapsed)
    assert board["vans"][0]["late"] == pytest.approx(86 * MINUTE, abs=1)

    second = replan(town)
    ahead = [stop for van in (1, 2) for stop in stops_of(second, van) if not stop.get("done")]
    assert ahead and all(stop["departure"] >= elapsed for stop in ahead)
    assert all(stop["arrival_time"] == local_time(began + stop["arrival"]) for stop in ahead)
    assert all(trip["departure"] + trip["duration"] <= 5 * HOUR for trip in second["trips"])
    report = town.report()
    assert report["now"] == pytest.approx(elapsed, abs=0.01)
    assert (report["date"], report["timezone"], second["timezone"]) == (FRIDAY, TOWN_ZONE, TOWN_ZONE)


@pytest.mark.parametrize(
    ("day", "hours", "change"), [(FORWARD, 5, "02:00 the clocks go forward to 03:00"), (BACK, 7, "back to 02:00")]
)
def test_four_o_clock_is_four_o_clock_after_a_clock_change(town, set_computer, day, hours, change):
    set_computer(unix_time(f"{day} 20:00"))
    town("snap", scooter_file({"a": (240, 240)}, ready={"a": "04:00"}, due={"a": "04:10"}), *DEPOT)
    summary = town("plan", "--shift", "8h", "--vans", 1, "--iterations", 200).stdout
    assert f"22:00 on Saturday {day}, Europe/Oslo time" in summary and change in summary
    plan = town.file("plan.json")
    (trip,) = plan["trips"]
    assert hours * HOUR < trip["stops"][0]["departure"] <= hours * HOUR + 10 * MINUTE
    end = local_time(unix_time(f"{day} 22:00") + trip["departure"] + trip["duration"])
    assert end.startswith("04:") and end in summary
    assert end in town("render", "--format", "kml", "--output", "-").stdout
    assert end in town("report").stdout

    town("replan", "--now", "03:30", "--iterations", 200)
    assert town.report()["now"] == (hours - 0.5) * HOUR
    assert "03:30" in town("report", "--events").stdout


@pytest.mark.parametrize("day", [FORWARD, BACK])
def test_the_map_page_follows_a_clock_change(town, visit, day):
    town("snap", scooter_file({"a": (240, 240)}), *DEPOT)
    (trip,) = town.plan("--date", day, "--start", "23:00", "--unload-time", "5h")["trips"]
    page = visit(town.folder / "map.html")
    end = local_time(unix_time(f"{day} 23:00") + trip["duration"])
    assert end[:2] == ("05" if day == FORWARD else "03")
    expect(page.locator(".trip")).to_contain_text(f"23:00–{end}")
    expect(page.locator("#method")).to_contain_text(f"Saturday {day}, Europe/Oslo time")


def test_a_later_van_starts_by_the_clock(town, write):
    town("snap", scooter_file({"a": (240, 240)}), *DEPOT)
    write("scootroute.toml", '[[van]]\nstart = "23:00"\nshift = "1h"\n[[van]]\nstart = "04:00"\nshift = "1h"\n')
    assert [town.plan("--date", day)["settings"]["shift"] / HOUR for day in (FORWARD, FRIDAY, BACK)] == [5, 6, 7]


@pytest.mark.parametrize(
    ("now", "start", "expected"),
    [
        ("2025-05-16 23:30", "00:30", "Saturday 2025-05-17"),
        ("2025-05-16 15:00", "22:00", "Friday 2025-05-16"),
        ("2025-05-17 00:30", "22:00", "Friday 2025-05-16"),
        ("2025-05-17 00:10", "00:30", "Saturday 2025-05-17"),
    ],
)
def test_the_plan_says_which_day_it_assumes(town, set_computer, now, start, expected):
    set_computer(unix_time(now), "Pacific/Honolulu")
    town("snap", scooter_file({"a": (240, 240)}), *DEPOT)
    assert f"{start} on {expected}, Europe/Oslo time" in town("plan", "--start", start, "--iterations", 9).stdout


def test_street_rules_go_by_the_assumed_day_and_the_local_clock(cli, set_computer):
    streets = Map(S=(0, 0), A=(300, 0), B=(380, 0), T=(800, 0)).way("S A").way("B T")
    streets.way("A B", motor_vehicle__conditional="no @ (Sa 00:00-01:00; Su 04:30-06:00)")
    cli("fetch", streets.write())
    cli("snap", scooter_file({"near": (100, 5), "far": (800, 0)}), *DEPOT)
    set_computer(unix_time(f"{FRIDAY} 23:30"))
    assert collected(cli.plan("--start", "00:30", "--shift", "2h")) == ["near"]
    assert len(collected(cli.plan("--start", "00:30", "--shift", "2h", "--date", FRIDAY))) == 2
    night = ("--start", "23:00", "--shift", "5h", "--date")
    assert len(collected(cli.plan(*night, "2025-03-22"))) == 2
    assert collected(cli.plan(*night, FORWARD)) == ["near"]


def test_a_given_zone_overrides_the_maps(cli):
    assert "Time zone: Europe/Oslo" in cli("fetch", grid().write("town.osm")).stdout
    assert "Time zone: Europe/London" in cli("fetch", "town.osm", "--timezone", "europe/london").stdout
    cli("snap", scooter_file({"a": (240, 240)}, due={"a": f"{FRIDAY}T20:30:00Z"}), *DEPOT)
    assert "Nothing is planned" in cli.error("plan", "--date", FRIDAY)  # it was due at 21:30 in London
    plan = cli.plan("--date", FRIDAY, "--timezone", TOWN_ZONE)
    assert plan["timezone"] == TOWN_ZONE and reasons(plan) == {}
    (row,) = csv.DictReader(cli("render", "--format", "csv", "--output", "-").stdout.splitlines())
    assert row["due"] == f"{FRIDAY}T22:30"
    assert "by 22:30" in cli("render", "--van", 1, "--output", "-").stdout
    assert "Europe/Oslo?" in cli.error("plan", "--timezone", "Europe/Olso")


def test_python_takes_a_zone_and_a_saved_workspace_keeps_it(cli):
    assert scootroute.fetch(grid().write("town.osm")).timezone == TOWN_ZONE
    scooters = scootroute.snap(
        scootroute.fetch("town.osm", timezone=ZoneInfo("Asia/Tokyo")), sample=3, depot=typed(0, 0)
    )
    plan = scootroute.plan(scooters, timezone="UTC", iterations=9)
    assert plan.to_dict()["timezone"] == "UTC"
    plan.save(cli.folder, format="workspace")
    assert cli.plan()["timezone"] == "Asia/Tokyo"


def test_a_stored_night_without_a_zone_keeps_the_computers_clock(town, set_computer):
    plan = planned_night(town)
    del plan["timezone"], plan["settings"]["timezone"], plan["settings"]["date"]
    (town.folder / "plan.json").write_text(json.dumps(plan))
    set_computer(unix_time(f"{FRIDAY} 22:10", "Asia/Tokyo"), "Asia/Tokyo")
    assert tap_first_stop(town)["clock"] == "22:10"
    assert "timezone" not in replan(town)
    assert town.report()["now"] == 10 * MINUTE
    with closing(EventLog(town.folder / "night.sqlite")) as log:
        assert log.night_count == 1


def test_an_unknown_stored_zone_is_named(town):
    plan = planned_night(town)
    plan["settings"]["timezone"] = "Mars/Olympus"
    (town.folder / "plan.json").write_text(json.dumps(plan))
    assert "time zone 'Mars/Olympus' is unknown" in town.error("render")
