"""Help texts, and reading streets and scooters."""

from benchmarks.snapshot import inputs
from benchmarks.snapshot.environment import CLOSED_PORT_URL
from benchmarks.snapshot.inputs import DEPOT, SCOOTERS, STREETS
from benchmarks.snapshot.session import Session

COMMANDS = ("fetch", "snap", "plan", "render", "serve", "replan", "report", "restore", "demo", "compare")


def help_texts(session: Session) -> None:
    for command in ("", "--help", "-h", "--version", "plna", "plan --van 2"):
        session.run(command)
    for command in COMMANDS:
        session.run(f"{command} --help")


def fetch_and_sample(session: Session) -> None:
    session.run(f"fetch {STREETS} --bbox 24.938,60.166,24.952,60.174")
    session.run("snap --random 20 --seed 4")
    session.run(f"--dir other fetch {STREETS} --around 60.1705,24.9484 --radius 500")
    session.plan("--dir other --method greedy")


def snap_filters(session: Session) -> None:
    inputs.snap_helsinki(session, inputs.rows_with_jobs(deadlines=True))
    session.write("area.geojson", inputs.rectangle(24.938, 60.166, 24.950, 60.173))
    for options in (
        "--battery-below 30",
        "--battery-below 30 --all-disabled",
        "--swap-below 40",
        "--operator voi --within area.geojson",
        "--max-walk 15",
        "--gather 60",
        "--walks straight",
        "--vehicle cargo-bike",
    ):
        session.run(f"snap scooters.csv {DEPOT} {options}")
    session.run(f"snap {SCOOTERS} scooters.csv")


def scooter_formats(session: Session) -> None:
    rows = inputs.scooter_rows(12)
    inputs.snap_helsinki(session, rows)
    session.run(f"snap - {DEPOT}", stdin=inputs.as_csv(rows, delimiter="\t"))

    session.write("nested.json", {"result": {"fleet": [{"info": row} for row in rows]}})
    session.run(f"snap nested.json {DEPOT} --records result.fleet")

    session.write("by-column.json", {column: [row[column] for row in rows] for column in rows[0]})
    session.run(f"snap by-column.json {DEPOT}")

    renamed = [{"nr": row["id"], "a": row["lon"], "b": row["lat"], "lädt": row["battery"] / 100} for row in rows]
    session.write("european.csv", inputs.as_csv(renamed, delimiter=";").replace(".", ",").encode("cp1252"))
    columns = "--id-column nr --lat-column a --lon-column b --swap-lat-lon --battery-column lädt"
    session.run(f"snap european.csv {DEPOT} {columns} --battery-scale fraction --decimal-mark comma --encoding cp1252")

    session.write("projected.csv", "id,where,kind\na,POINT (386100 6672100),scooter\nb,POINT (386000 6672000),bike\n")
    session.run(f"snap projected.csv {DEPOT} --position-column where --crs EPSG:3067 --type-column kind")

    session.write("log.csv", "id,lat,lon,seen\na,60.170,24.944,2025-05-14 10:00\na,60.171,24.946,2025-05-14 11:00\n")
    session.run(f"snap log.csv {DEPOT} --time-column seen")

    faults = "a,north,24.9,5,1,,\nb,60.17,24.944,full,1,,\nc,60.17,24.944,5,few,,\nd,60.17,24.944,5,1,wash,\n"
    faults += "e,60.17,24.944,5,1,,soon\nf,61.0,24.944,5,1,,\ng,60.17,24.944,5,2,,\ng,60.171,24.944,5,1,,\n"
    session.write("faulty.csv", f"id,lat,lon,battery,count,task,due\n{faults}")
    session.run(f"snap faulty.csv {DEPOT}")

    waypoints = "".join(f'<wpt lat="{row["lat"]}" lon="{row["lon"]}"><name>{row["id"]}</name></wpt>' for row in rows)
    session.write("points.gpx", f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{waypoints}</gpx>')
    session.run(f"snap points.gpx {DEPOT}")

    bikes = [
        {"bike_id": row["id"], "lat": row["lat"], "lon": row["lon"], "current_fuel_percent": row["battery"] / 100}
        for row in rows
    ]
    bikes[0]["is_reserved"] = True
    bikes[1]["is_disabled"] = True
    session.write("free_bike_status.json", inputs.gbfs(bikes=bikes))
    session.run(f"snap free_bike_status.json {DEPOT} --battery-below 50")

    # A feed saved as a folder. Its links are never followed, since the files lie beside its gbfs.json.
    feeds = [{"name": name, "url": f"{CLOSED_PORT_URL}/{name}.json"} for name in ("free_bike_status", "vehicle_types")]
    vehicle_type = {"vehicle_type_id": "kick", "form_factor": "scooter", "max_range_meters": 40_000}
    ranged = [
        {"bike_id": row["id"], "lat": row["lat"], "lon": row["lon"], "current_range_meters": 400 * row["battery"]}
        | {"vehicle_type_id": "kick"}
        for row in rows
    ]
    session.write("feed/gbfs.json", inputs.gbfs(en={"feeds": feeds}))
    session.write("feed/vehicle_types.json", inputs.gbfs(vehicle_types=[vehicle_type]))
    session.write("feed/free_bike_status.json", inputs.gbfs(bikes=ranged))
    session.run(f"snap feed/gbfs.json {DEPOT}")

    statuses = [
        {
            "device_id": row["id"],
            "last_event": {"vehicle_state": state},
            "last_telemetry": {"location": {"lat": row["lat"], "lng": row["lon"]}, "battery_percent": row["battery"]},
        }
        for row, state in zip(rows, ["available", "on_trip", "non_operational", "removed"], strict=False)
    ]
    session.write("mds.json", {"version": "2.0.0", "vehicles_status": statuses})
    session.run(f"snap mds.json {DEPOT}")


def real_street_files(session: Session) -> None:
    for source in ("piedmont/overpass-drive.json", "chisinau/Chisinau.graphml"):
        session.run(f"fetch real/{source}")
        session.run("snap --random 25")
        session.plan()
