"""Job columns are found by their usual names, and their times are read as people and programs write them."""

from datetime import date, datetime

import openpyxl
import pandas
import pytest

import scootroute
from scootroute.errors import InputError
from scootroute.ingest.columns.window_times import parse_window_time
from scootroute.ingest.scooter import ReadOptions
from scootroute.ingest.sources import read_sources
from scootroute.model.clock import HOUR
from scootroute.reporting import Reporter
from tests.support.cli import collected
from tests.support.clocks import unix_time
from tests.support.maps import grid, lat_lon, scooter_file, targets_file, typed
from tests.support.night import reasons, stops_of

SPELLINGS = {
    "01:00": "01:00|1.00|01h00|1 am|1:00 a.m.|01:00 Uhr|1 Uhr|kl. 01.00|klo 1.00|01:00:00|'01:00|1899-12-30 01:00:00",
    "00:00": "24:00|midnight|12 AM",
    "2026-12-21T01:00": "2026-12-21 01:00|2026-12-21T01:00:00.000|21.12.2026 01:00|21.12.26, 01:00 Uhr|2026/12/21 1:00|"
    "21/12/2026 01:00|21-Dec-2026 01:00|Dec 21, 2026 1:00 AM|Monday, December 21st, 2026 at 1 am|20261221T0100|"
    "Mon 21 Dec 2026 01:00|21.12.2026 kl. 01.00|46377.0416667",
    "2026-12-22T00:00": "2026-12-21 24:00",
    "2026-12-21T23:59": "2026-12-21|21.12.2026|21 December 2026|20261221|46377",
    "2026-12-21T01:00+00:00": "2026-12-21T01:00:00Z|2026-12-21 01:00 UTC|Mon, 21 Dec 2026 01:00:00 GMT|1797814800|"
    "1797814800000",
    "2026-12-21T01:00-03:30": "2026-12-21T01:00:00-03:30|21.12.2026 01:00 -0330|2026-12-21 01:00 GMT-3:30",
    None: "|-|--|–|n/a|N/A|#N/A|n.a.|NULL|None|NaT|<NA>|\\N|keine|anytime|no deadline|9999-12-31|0000-00-00 00:00:00",
}


def read(path, **options):
    """The task, ready and due of each scooter, or its reason for being skipped; and all messages as one text."""
    messages = []
    (source,) = read_sources([str(path)], ReadOptions(**options), Reporter(warn=messages.append, note=messages.append))
    jobs = [scooter.skip_reason or (scooter.task, scooter.ready, scooter.due) for scooter in source.scooters]
    return jobs, " ".join(messages)


def job_file(**columns):
    """Write a file with these further columns, each a list of cells."""
    row_count = len(next(iter(columns.values())))
    places = {f"s{row}": (row, 0) for row in range(row_count)}
    return scooter_file(places, **{name: dict(zip(places, cells, strict=True)) for name, cells in columns.items()})


@pytest.mark.parametrize("expected", SPELLINGS)
def test_the_usual_spellings_are_read(expected):
    for text in SPELLINGS[expected].split("|"):
        assert parse_window_time(text, is_due=True) == expected, text


@pytest.mark.parametrize(
    "text",
    ["soon", "5", "2h", "25:00", "01:60", "01:00-02:00", "01:00Z", "31.02.2026", "0226-12-21", "1e300", "Dec 2026"],
)
def test_what_is_no_time_is_refused(text):
    with pytest.raises(ValueError):
        parse_window_time(text, is_due=True)


def test_a_date_alone_is_a_whole_day_also_in_a_spreadsheet():
    book = openpyxl.Workbook()
    book.active.append(["id", "lat", "lon", "ready", "due"])
    book.active.append(["day", 60, 10, date(2026, 12, 21), date(2026, 12, 21)])
    book.active.append(["midnight", 60, 10, None, datetime(2026, 12, 21)])
    book.save("jobs.xlsx")
    assert read("jobs.xlsx")[0] == [(None, "2026-12-21T00:00", "2026-12-21T23:59"), (None, None, "2026-12-21T00:00")]


def test_the_order_of_day_and_month_comes_from_other_cells_or_with_a_warning(set_computer):
    set_computer(unix_time("2025-06-04 12:00"))
    jobs, messages = read(job_file(ready=["04/30/2025 22:00"], due=["05/06/2025 01:00"]))
    assert jobs == [(None, "2025-04-30T22:00", "2025-05-06T01:00")] and "month first" not in messages
    for cell in ("05/06/2025 01:00", "06/05/2025 01:00"):
        jobs, messages = read(job_file(due=[cell]))
        assert jobs == [(None, None, "2025-06-05T01:00")] and "It is read as 2025-06-05" in messages


@pytest.mark.parametrize(
    "names",
    [("Action", "Earliest", "Due by"), ("job_type", "window start", "latest_time"), ("Aufgabe", "opens", "Fällig")],
)
def test_job_columns_are_found_and_named(names):
    jobs, messages = read(job_file(**dict(zip(names, (["swap"], ["01:00"], ["02:00"]), strict=True))))
    assert jobs == [("swap", "01:00", "02:00")]
    assert "task from {}; ready from {}; due from {}.".format(*names) in messages


def test_a_column_about_something_else_gives_way():
    jobs, messages = read(job_file(action=["unlock", "lock", "repair"], job=["swap", "n/a", "paint"], due=["-"] * 3))
    assert jobs == [("swap", None, None), (None, None, None), "bad-task"]
    assert "task from job." in messages and "ignored" not in messages
    jobs, messages = read(job_file(action=["unlock", "lock", "repair"]))
    assert jobs == [(None, None, None)] * 3
    assert "'action' is ignored" in messages and "task from" not in messages


def test_a_window_is_not_taken_for_the_time_of_a_report(write):
    path = write("a.csv", "id,lat,lon,latest_time\na,60,10,04:00\na,60.1,10,01:00")
    assert read(path) == read(path, time_column="none")


def test_options_name_job_columns_or_turn_them_off():
    path = job_file(what=["swap"], a=["01:00"], b=["02:00"], due=["03:00"])
    assert read(path, task_column="what", ready_column="a", due_column="B")[0] == [("swap", "01:00", "02:00")]
    assert read(path, due_column="none")[0] == [(None, None, None)]
    with pytest.raises(InputError, match="no column 'when' for --due-column"):
        read(path, due_column="when")
    with pytest.raises(InputError, match="nothing like 01:30, but 'swap'"):
        read(path, due_column="what")


def test_a_targets_window_is_found_and_named(town):
    path = targets_file({"t": (120, 0, 3)}, Closes={"t": "11 pm"})
    assert "due from Closes" in town("snap", "--targets", path, "--depot", typed(0, 0)).stderr
    assert town.file("scooters.json")["targets"][0]["due"] == "23:00"


def test_python_names_job_columns_and_keeps_a_frames_zone():
    lat, lon = lat_lon(120, 0)
    due = pandas.to_datetime(["2025-05-16 17:00", None]).tz_localize("America/New_York")
    frame = pandas.DataFrame({"id": ["a", "b"], "lat": lat, "lon": lon, "x1": due})
    scooters = scootroute.snap(scootroute.fetch(grid().write()), frame, depot=lat_lon(0, 0), due_column="x1")
    assert "due from x1" in scooters.notes[0]
    plan = scootroute.plan(scooters, date="2025-05-16", start="23:10", iterations=50)
    assert dict(zip(plan.skipped.id, plan.skipped.reason, strict=True)) == {"a": "past-due"}


def test_the_job_cases_come_out_right(cli, data, set_computer):
    folder = data.parent / "cases/jobs"
    if not folder.is_dir():
        pytest.skip(f"the cases are not in {folder}")
    set_computer(unix_time("2025-05-16 12:00"))
    assert "Europe/Berlin" in cli("fetch", folder / "grid.osm").stdout

    def snap(name):
        return cli("snap", folder / name, "--depot", "50,8").output

    assert "task from Action; ready from Earliest; due from Due by" in snap("job-columns-ignored/scooters.csv")
    plan = cli.plan()
    (stop,) = stops_of(plan, 1)
    assert stop["swapped"] == ["a"] and 3 * HOUR < stop["departure"] <= 4 * HOUR
    assert reasons(plan) == {"b": "past-due"}

    snap("deadline-forms/scooters.csv")
    assert len(collected(cli.plan("--date", "2026-12-20"))) == 7

    snap("opening-hours-past-due/scooters.csv")
    assert len(collected(cli.plan("--vans", 1, "--shift", "6h"))) == 5
    snap("opening-hours-past-due/day.csv")
    assert len(collected(cli.plan("--start", "06:00", "--shift", "8h"))) == 2

    snap("utc-deadline/scooters.csv")
    (stop,) = [stop for stop in stops_of(cli.plan("--date", "2026-05-17"), 1) if stop["scooters"] == ["a"]]
    assert HOUR < stop["departure"] <= 1.1 * HOUR
