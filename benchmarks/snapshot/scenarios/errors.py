"""Bad input: what each command refuses and in which words, and the few oddities that it lets pass."""

import copy
from typing import Any

from benchmarks.snapshot import inputs
from benchmarks.snapshot.session import WORKSPACE, Session

REMOVED = object()
# For each command, doubtful options. They are separated by semicolons or line ends.
BAD_OPTIONS = {
    "fetch": """
        missing.osm.pbf; scooters.csv; --bbox 1,2,3; --bbox 25,61,24,60; --around 95,24; --around 60,24 --radius 0
        data/helsinki.osm.pbf --bbox 10,59,11,60; --bbox 24,60,25,61 --around 60,24
    """,
    "snap": """
        missing.csv; --random 0; --random 5 scooters.csv; --random 5 --seed -1; --random 5 --depot 10,10
        --random 5 --depot 95,24; --random 5 --fill 50; --targets scooters.csv
    """,
    "snap scooters.csv": """
        --battery-below 102; --battery-below nan; --swap-below -1; --max-walk -1; --gather -1
        --walks flying; --vehicle tank; --vehicle-type boat; --operator nobody; --within scooters.csv
        --lat-column nowhere; --battery-scale volts; --decimal-mark dash; --encoding klingon; --crs EPSG:0
        --header nonsense; --targets data/helsinki-sample-targets.csv --fill 150
    """,
    "plan --iterations 10": """
        --k 0; --k -1; --k many; --vans 0; --vans 1000000; --shift 0; --shift long; --shift 999h; --vans 1 --shift 2m
        --objective fun; --method magic; --tour scenic; --max-trips 0; --batteries -1; --stock -1; --value colour
        --vehicle tank; --height 0; --width -1; --length 999; --weight nan; --traffic 0; --traffic 99
        --date 2025-13-01; --start 25:00; --break 30m; --shift 1h --break 2h; --stop-time -5; --scooter-time soon
        --swap-time 999h; --unload-time inf; --time-limit -1; --bound-time -1; --iterations -1; --seed -1; --threads 0
        --avoid missing.geojson; --tiles Nowhere; --depot-node 1; --instance missing.vrp; --instance scooters.csv
        --full-trips --whole-piles; --full-trips --method single-linkage; --objective finish --method greedy --vans 2
        --method greedy --k 3 --vans 1 --shift 30m; --method greedy --k 3 --vans 1 --max-trips 1
    """,
    "render": """
        --format pdf; --van 9; --van first; --van all --output -; --plan missing.json
        --tiles Nowhere; --output scooters.csv/map.html
    """,
    "compare --iterations 10": "--k 0; --k 4,x; --tour scenic; --bound-time -1",
    "replan --iterations 10 --now 22:30": """
        --undo; --done 1; --done 9:1; --done 1:99; --done 1:3-1; --done 1:1.9; --done 1:1@abcdef
        --missing nobody; --withdraw nobody; --van-out 9; --van-out 1 --van-out 2; --vans 1; --vans 3 --like 9
        --like 1; --shift 10m; --shift long; --undo --done 1:1; --undo-event 99; --now noon; missing.csv
    """,
    "report": "--night 9; --night 0",
    "restore": "9; missing.json",
    # With an invalid address as well, no server starts even if the first check is ever lost.
    "serve --public-url nonsense": "--port 70000; --tiles Nowhere; -; --threads 0; --time-limit -1; --port 0",
}
BAD_CONFIGURATIONS = (
    "k = ",
    "colour = 'red'",
    "vnas = 2",
    "k = 'many'",
    "k = 2.5",
    "k = [1, 2]",
    "u-turns = 'perhaps'",
    "shift = true",
    "[nothing]\nk = 2",
    "[plan]\nbattery-below = 30",
    "van = 3",
    "[[van]]\nwheels = 4",
    "[[van]]\nk = -1",
    "[[van]]\nk = 'many'",
    "[[van]]\nk = 0",
    "[[van]]\ncount = 0",
    "[[van]]\nvehicle = 'tank'",
    "[[van]]\nshift = 'long'",
    "[[van]]\nstart = '25:00'",
    "[[van]]\ndepot = 7",
    "[[van]]\nbatteries = -2",
)
# Each edit is the path to a field, and the field's new value.
PLAN_EDITS = (
    ("format", 99),
    ("network", "other"),
    ("trips", REMOVED),
    ("trips", "none"),
    ("k", -1),
    ("added_by_a_later_release", 1),
    ("depots", []),
    ("settings.start", "late"),
    ("settings.objective", "fun"),
    ("settings.vehicle", "tank"),
    ("settings.shift", -5),
    ("trips.0.van", 0),
    ("trips.0.distance", "far"),
    ("trips.0.path", []),
    ("trips.0.to_depot", 7),
    ("trips.0.stops.0.scooters", ["typo"]),
    ("trips.0.stops.0.path_index", 10**6),
    ("trips.0.stops.0.lat", 200),
    ("trips.0.stops.0.target", "nowhere"),
    ("scooters.0.task", "wash"),
    ("scooters.0.due", "soon"),
    ("fleet.0.vehicle", "tank"),
    ("fleet.0.depot", 7),
    ("targets.0.target", -1),
)
SCOOTER_EDITS = (
    ("format", 99),
    ("network", "other"),
    ("scooters", REMOVED),
    ("depots", []),
    ("depots.0.node", 10**9),
    ("settings.max_walk", "far"),
    ("scooters.0.id", 5),
    ("scooters.0.lat", None),
    ("scooters.0.node", -1),
    ("scooters.0.walk", -3),
    ("scooters.0.task", "wash"),
    ("scooters.0.target", "nowhere"),
    ("targets.0.due", "soon"),
)


def _with_edit(document: Any, path: str, value: Any) -> Any:
    """Return a copy of a JSON document with one field changed or removed."""
    edited = copy.deepcopy(document)
    *parents, field = [int(key) if key.isdigit() else key for key in path.split(".")]
    container = edited
    for key in parents:
        container = container[key]
    if value is REMOVED:
        del container[field]
    else:
        container[field] = value
    return edited


def empty_workspace(session: Session) -> None:
    for command in ("fetch", "snap --random 5", "plan", "render", "compare", "replan", "report", "restore"):
        session.run(command)


def bad_options(session: Session) -> None:
    inputs.snap_helsinki(session, inputs.scooter_rows(12))
    session.plan("--k 4 --vans 2 --shift 3h")
    for command, listed in BAD_OPTIONS.items():
        for options in listed.strip().replace("\n", ";").split(";"):
            session.run(f"{command} {options.strip()}")


def impossible_nights(session: Session) -> None:
    inputs.snap_helsinki(session, inputs.scooter_rows(8), f"{inputs.DEPOT} --swap-below 100")
    session.plan("--batteries 0")
    session.plan("--vans 1 --shift 5m")
    session.write("overdue.csv", inputs.as_csv([row | {"due": "21:00"} for row in inputs.scooter_rows(8)]))
    session.run(f"snap overdue.csv {inputs.DEPOT}")
    session.plan()
    session.run(f"snap --targets {inputs.TARGETS} {inputs.DEPOT}")
    session.plan()
    session.write("abroad.csv", "id,lat,lon,target\na,59.9,10.7,3\n")
    session.run(f"snap --targets abroad.csv {inputs.DEPOT}")
    session.run(f"snap abroad.csv {inputs.DEPOT}")


def bad_configurations(session: Session) -> None:
    inputs.snap_helsinki(session, inputs.scooter_rows(12))
    for text in BAD_CONFIGURATIONS:
        session.write("scootroute.toml", text)
        session.run("plan --iterations 10", note=f"with {text!r}")


def damaged_files(session: Session) -> None:
    inputs.snap_mixed_night(session)
    session.plan("--stock 8 --vans 2 --shift 3h")
    for name, edits, command in (
        ("plan.json", PLAN_EDITS, "render --format csv --output -"),
        ("scooters.json", SCOOTER_EDITS, "plan --iterations 10"),
    ):
        intact = session.read(name)
        for path, value in edits:
            session.write(WORKSPACE / name, _with_edit(intact, path, value))
            session.run(command, note=f"with {path} edited")
        for text in ("", "[]", '{"format": 1, "tr'):
            session.write(WORKSPACE / name, text)
            session.run(command, note=f"with {name} as {text!r}")
        session.write(WORKSPACE / name, intact)
    session.write(WORKSPACE / "network.npz", "not an archive")
    session.plan()
