"""A night on the grid, and ways to read its plans."""

from tests.support.maps import scooter_file, typed
from tests.support.oracles import check_night

PLACES = {f"s{n}": (120 * (n % 6), 120 * (n // 6) + 40) for n in range(30)}


def planned_night(cli, *options, places=PLACES, **columns):
    cli("snap", scooter_file(places, **columns), "--depot", typed(0, 0), "--depot", typed(720, 600))
    return cli.plan("--k", 5, "--vans", 2, "--shift", "5h", "--no-u-turns", *options)


def replan(cli, *arguments):
    plan = cli.plan(*arguments, command="replan")
    check_night(plan)
    return plan


def stops_of(plan, van):
    return [stop for trip in plan["trips"] if trip["van"] == van for stop in trip["stops"]]


def ids_of(stops):
    return [name for stop in stops for name in stop["scooters"]]


def done_ids(plan, van):
    return [stop["scooters"] for stop in stops_of(plan, van) if stop.get("done")]


def ahead_of(plan, van):
    return [stop["scooters"] for stop in stops_of(plan, van) if not stop.get("done")]


def reasons(plan):
    return {skipped["id"]: skipped["reason"] for skipped in plan["skipped"]}


def mark_of(cli):
    """The @ part of the present plan's codes."""
    page = cli("render", "--van", cli.file("plan.json")["trips"][0]["van"], "--output", "-").stdout
    return "@" + page.partition('"mark":"')[2].partition('"')[0]
