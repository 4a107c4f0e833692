"""Generated input files, most of them on the demo's streets in Helsinki."""

import csv
import io
import json
import random
from typing import Any

from benchmarks.snapshot.environment import ROOT
from benchmarks.snapshot.session import Session

STREETS = "data/helsinki.osm.pbf"
SCOOTERS = "data/helsinki-sample-scooters.geojson"
TARGETS = "data/helsinki-sample-targets.csv"
DEPOT = "--depot 60.1705,24.9484"
TWO_DEPOTS = f"{DEPOT} --depot 60.1680,24.9400"
MIXED_FLEET = """
break = "15m"

[[van]]
name = "big"
k = 8
batteries = 6
shift = "3h"

[[van]]
name = "bike"
count = 2
vehicle = "cargo-bike"
k = 0
batteries = 5
start = "21:30"
shift = "2h"
depot = 2
"""

Row = dict[str, Any]


def scooter_rows(count: int = 90) -> list[Row]:
    """Return the first of the demo's 90 scooters as table rows, with two operators and a bounty for each."""
    rng = random.Random(1)
    rows = []
    for number, feature in enumerate(json.loads((ROOT / SCOOTERS).read_text())["features"][:count], start=1):
        lon, lat = feature["geometry"]["coordinates"]
        rows.append(
            {
                "id": f"s{number:03}",
                "lat": lat,
                "lon": lon,
                "battery": feature["properties"]["battery"],
                "operator": rng.choice(["voi", "tier"]),
                "bounty": rng.randint(1, 9),
            }
        )
    return rows


def rows_with_jobs(*, deadlines: bool) -> list[Row]:
    """Return the scooters with some disabled, some given a task, and optionally some given time windows."""
    rng = random.Random(2)
    rows = scooter_rows()
    for row in rows:
        row["disabled"] = rng.random() < 0.1
        row["task"] = rng.choices(["", "swap", "collect"], weights=[18, 1, 1])[0]
    if deadlines:
        for row in rows:
            row["ready"] = rng.choices(["", "22:20", "22:50"], weights=[8, 1, 1])[0]
            row["due"] = rng.choices(["", "21:00", "23:15", "2025-05-15 00:30"], weights=[14, 1, 3, 2])[0]
    return rows


def later_feed(rows: list[Row]) -> list[Row]:
    """Return the same scooters a while later: three gone, one renamed, one moved, and three new."""
    renamed = rows[3] | {"id": "renamed"}
    moved = rows[4] | {"lat": rows[4]["lat"] + 0.0012}
    new = [row | {"id": f"new-{row['id']}", "lon": row["lon"] + 0.0008, "battery": 9} for row in rows[5:8]]
    return [renamed, moved, *rows[5:], *new]


def as_csv(rows: list[Row], delimiter: str = ",") -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), delimiter=delimiter)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def rectangle(west: float, south: float, east: float, north: float) -> dict[str, Any]:
    corners = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"type": "Polygon", "coordinates": [corners]}


CLOSED_AREA = rectangle(24.9430, 60.1660, 24.9460, 60.1680)


def gbfs(**data: Any) -> dict[str, Any]:
    """Wrap lists in the envelope of a GBFS file that is an hour old."""
    return {"last_updated": 1747220400, "ttl": 0, "version": "2.3", "data": data}


def vrplib(demands: list[int], capacity: int) -> str:
    """Return a VRPLIB instance with a customer at a random position for each demand."""
    rng = random.Random(3)
    lines = ["NAME: generated", "TYPE: CVRP", f"DIMENSION: {len(demands) + 1}", f"CAPACITY: {capacity}"]
    lines += ["EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION"]
    lines += [f"{node} {rng.randrange(1000)} {rng.randrange(1000)}" for node in range(1, len(demands) + 2)]
    lines += ["DEMAND_SECTION"]
    lines += [f"{node} {demand}" for node, demand in enumerate([0, *demands], start=1)]
    return "\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""])


def snap_helsinki(session: Session, rows: list[Row], options: str = DEPOT) -> None:
    """Give the workspace Helsinki's streets and these scooters, which are also left in scooters.csv."""
    session.run(f"fetch {STREETS}")
    session.write("scooters.csv", as_csv(rows))
    session.run(f"snap scooters.csv {options}")


def snap_mixed_night(session: Session, *, deadlines: bool = True) -> None:
    """Give the workspace scooters to collect, batteries to swap and targets to fill, around two depots."""
    options = f"{TWO_DEPOTS} --battery-below 15 --swap-below 45 --targets {TARGETS}"
    snap_helsinki(session, rows_with_jobs(deadlines=deadlines), options)


def pending_scooters(session: Session, van: int) -> list[str]:
    """Return the ids that a van has yet to collect or swap by the present plan, in driving order."""
    ids = []
    for trip in session.read("plan.json")["trips"]:
        for stop in trip["stops"]:
            if trip["van"] == van and not stop.get("done"):
                ids += stop["scooters"] + stop.get("swapped", [])
    return ids
