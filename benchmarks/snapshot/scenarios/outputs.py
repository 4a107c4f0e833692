"""Maps, run sheets, exports and comparisons."""

from benchmarks.snapshot import inputs
from benchmarks.snapshot.session import Session

FORMATS = ("geojson", "gpx", "csv", "xlsx", "graphml", "vrplib")


def _render_everything(session: Session) -> None:
    session.run("render")
    session.run("render --van all")
    for name in FORMATS:
        session.run(f"render --format {name}")
    for name in ("geojson", "gpx", "csv"):
        session.run(f"render --format {name} --van 2 --output -")


def plain_exports(session: Session) -> None:
    rows = inputs.scooter_rows(40)
    rows[1]["id"] = "=1+1"
    rows[3]["id"] = '<b>"Töölö"</b>'
    inputs.snap_helsinki(session, rows, f"{inputs.DEPOT} --battery-below 80")
    session.plan("--k 6 --vans 2 --shift 80m --value bounty")
    _render_everything(session)
    session.run("render --tiles OpenTopoMap --output tiled.html")
    session.run("render --tiles http://127.0.0.1:9/{z}/{x}/{y}.png")
    session.run("render --output by-suffix.gpx")
    session.run("render --output unknown-suffix.shp")
    session.run("render --format xlsx --van all")
    session.run("render --format vrplib --van 1")
    session.plan("--instance scootroute-work/plan.vrp --dir from-vrplib")
    session.plan("--instance scootroute-work/plan.graphml --dir from-graphml")
    session.run(f"snap scootroute-work/plan.xlsx {inputs.DEPOT}")


def mixed_exports(session: Session) -> None:
    inputs.snap_mixed_night(session)
    session.write("scootroute.toml", inputs.MIXED_FLEET)
    session.plan("--stock 8 --objective work --value bounty")
    _render_everything(session)


def comparisons(session: Session) -> None:
    inputs.snap_helsinki(session, inputs.scooter_rows(14))
    session.run("compare --k 4 --iterations 500")
    session.run("compare --k 5 --iterations 500 --full-trips --no-bound --no-u-turns --vehicle car --csv")
    session.write("piles.vrp", inputs.vrplib([2, 1, 3] * 4, capacity=5))
    session.run("compare --instance piles.vrp --k 4,6 --iterations 500 --tour held-karp --json")
    session.run("compare --instance piles.vrp --iterations 500 --whole-piles --no-bound")
