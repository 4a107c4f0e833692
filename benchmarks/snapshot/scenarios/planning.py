"""Plans on streets."""

from benchmarks.snapshot import inputs
from benchmarks.snapshot.inputs import DEPOT, TWO_DEPOTS
from benchmarks.snapshot.session import WORKSPACE, Session

CLASSIC_METHODS = ("greedy", "greedy-clustering", "single-linkage", "complete-linkage", "average-linkage")


def methods(session: Session) -> None:
    inputs.snap_helsinki(session, inputs.scooter_rows(40))
    for method in ("search", *CLASSIC_METHODS):
        session.plan(f"--k 7 --method {method}")
    for tour in ("held-karp", "cutting-plane"):
        session.plan(f"--k 7 --method complete-linkage --tour {tour}")
    for method in ("search", "greedy-clustering"):
        session.plan(f"--k 7 --method {method} --full-trips")
    session.plan("--k 7 --seed 5 --threads 1 --json")
    session.plan("--k 7 --seed 5 --threads 2 --json")
    session.plan("--k 7 --method greedy --objective work --vans 2")
    session.plan("--k 7 --method greedy --shift 90m")


def proofs(session: Session) -> None:
    """These are small enough to end long before their time limits, so that the bounds repeat."""
    inputs.snap_helsinki(session, inputs.scooter_rows(9))
    session.plan("--k 4 --method exact")
    session.plan("--k 4 --method exact --full-trips --no-u-turns")
    session.plan("--k 3 --method exact --objective work")
    session.plan("--k 3 --objective work --bound")
    session.plan("--k 3 --max-trips 1 --bound")
    session.write("more.csv", inputs.as_csv(inputs.scooter_rows(20)))
    session.run(f"snap more.csv {DEPOT}")
    session.plan("--k 4 --method exact")
    session.plan("--k 4 --method greedy --bound")
    session.plan("--k 4 --objective time --bound-time 60")


def piles(session: Session) -> None:
    rows = inputs.scooter_rows(15)
    for row, count in zip(rows, [4, 1, 3, 2, 5] * 3, strict=True):
        row["count"] = count
    inputs.snap_helsinki(session, rows)
    for options in ("--k 6", "--k 3", "--k 6 --whole-piles", "--k 6 --full-trips", "--k 6 --method greedy"):
        session.plan(options)
    session.plan("--k 6 --whole-piles --vans 2 --shift 80m")
    session.plan("--k 4 --whole-piles")
    session.plan("--k 6 --whole-piles --method greedy")
    session.run(f"snap scooters.csv {DEPOT} --gather 120")
    session.plan("--k 8")
    session.run(f"snap scooters.csv {DEPOT} --walks straight")
    session.plan("--k 8 --objective work")


def vans_and_shifts(session: Session) -> None:
    inputs.snap_helsinki(session, inputs.scooter_rows(60))
    for options in (
        "--vans 3",
        "--shift 2h",
        "--vans 2 --shift 90m",
        "--vans 2 --shift 90m --value bounty",
        "--vans 2 --max-trips 2 --value battery",
        "--vans 2 --shift 4h --break 30m",
        "--vans 2 --objective time",
        "--vans 2 --objective work",
        "--vans 2 --shift 90m --objective work",
        "--shift 2h --objective work",
        "--vans 3 --objective finish",
        "--vans 2 --shift 100m --objective finish",
    ):
        session.plan(f"--k 8 {options}")
    session.run(f"snap scooters.csv {TWO_DEPOTS}")
    for options in ("", "--shift 2h", "--vans 2 --method greedy", "--vans 2 --full-trips"):
        session.plan(f"--k 8 {options}")


def vehicles_and_hours(session: Session) -> None:
    inputs.snap_helsinki(session, inputs.scooter_rows(30))
    session.write("closed.geojson", inputs.CLOSED_AREA)
    for options in (
        "--vehicle car --no-u-turns",
        "--vehicle cargo-bike --k 3",
        "--height 3.9 --width 2.5 --length 13 --weight 12",
        "--date 2025-05-17 --start 08:15",
        "--start 23:50 --traffic 1.7 --stop-time 2m --scooter-time 20 --unload-time 0.1h",
        "--avoid closed.geojson",
        "--stock 4 --batteries 3 --swap-time 10",
    ):
        session.plan(options)


def configuration_file(session: Session) -> None:
    session.write(
        "scootroute.toml",
        'depot = ["60.1705,24.9484", "60.1680,24.9400"]\nbattery-below = 50\n\n'
        '[plan]\nk = 6\nvans = 2\nshift = "2h"\nstart = "21:00"\nvalue = "battery"\nu-turns = false\n',
    )
    inputs.snap_helsinki(session, inputs.scooter_rows(), options="")
    session.plan()
    session.plan("--k 9 --u-turns")
    session.write(WORKSPACE / "scootroute.toml", 'unload-time = "5m"\nk = 4\n')
    session.plan()


def swaps(session: Session) -> None:
    inputs.snap_helsinki(session, inputs.rows_with_jobs(deadlines=False), f"{DEPOT} --swap-below 40")
    session.plan("--k 5 --batteries 8")
    session.plan("--k 5 --batteries 8 --shift 90m")
    session.plan("--k 5 --batteries 8 --vans 2 --objective finish")
    session.plan("--method greedy")
    session.plan("--bound")
    session.write("flat.csv", inputs.as_csv(inputs.scooter_rows(30)))
    session.run(f"snap flat.csv {DEPOT} --swap-below 60")
    session.plan("--k 0")
    session.plan("--k 0 --batteries 6 --swap-time 2m")


def targets_and_deadlines(session: Session) -> None:
    inputs.snap_mixed_night(session)
    session.plan("--k 8")
    session.plan("--k 8 --stock 10 --vans 2 --shift 2h --value bounty")
    session.plan("--k 8 --stock 30 --vans 2 --shift 4h --break 20m --objective work")
    session.plan("--k 8 --stock 5 --shift 2h --objective time")


def mixed_fleet(session: Session) -> None:
    inputs.snap_mixed_night(session)
    session.write("scootroute.toml", inputs.MIXED_FLEET)
    for objective in ("distance", "work", "finish"):
        session.plan(f"--stock 8 --objective {objective}")
    session.plan("--vans 1 --shift 3h")
    session.write("scootroute.toml", '[[van]]\nvehicle = "car"\nk = 3\ndepot = "60.1680,24.9400"\n\n[[van]]\nk = 9\n')
    session.plan()


def stations(session: Session) -> None:
    information = []
    statuses = []
    for row in inputs.scooter_rows(14):
        station = {"station_id": row["id"]}
        place = {"name": f"Station {row['id']}", "lat": row["lat"], "lon": row["lon"], "capacity": 10}
        information.append(station | place)
        statuses.append(station | {"num_bikes_available": row["bounty"], "is_installed": True})
    session.write("station_information.json", inputs.gbfs(stations=information))
    session.write("station_status.json", inputs.gbfs(stations=statuses))
    session.run(f"fetch {inputs.STREETS}")
    session.run(f"snap --targets station_information.json --fill 60 {DEPOT}")
    session.plan("--k 6")
    session.plan("--k 6 --stock 5 --vans 2 --shift 2h")
    session.replan("--now 22:25 --done 1:2")
    session.run("render --format csv")
    session.run("report")


def demo(session: Session) -> None:
    session.run("demo", repeatable=False)
    session.record("the demo's scooters", (WORKSPACE / "scooters.json").read_text())
    session.record("the demo's settings", repr(session.read("plan.json")["settings"]))


def real_large_night(session: Session) -> None:
    """Oslo has enough scooters for the search to work in regions and rounds."""
    session.run("fetch real/oslo/centre.osm.pbf")
    session.run("snap real/oslo/scooters-0920.csv --depot 59.9127,10.7900")
    session.plan("--vans 2 --shift 3h")
    session.plan("--vans 6 --shift 20h")
    session.replan("real/oslo/scooters-0940.csv --now 22:40 --done 1:4 --done 2:3")
