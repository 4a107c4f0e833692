"""Nights under way, run from the command line."""

import re
from pathlib import Path

from benchmarks.snapshot import inputs
from benchmarks.snapshot.environment import ROOT
from benchmarks.snapshot.inputs import pending_scooters
from benchmarks.snapshot.session import WORKSPACE, Session


def _report_in_every_form(session: Session) -> None:
    for options in ("", "--events", "--json --events"):
        session.run(f"report {options}")


def _plan_plain_night(session: Session) -> None:
    inputs.snap_helsinki(session, inputs.scooter_rows(45), inputs.TWO_DEPOTS)
    session.plan("--k 6 --vans 3 --shift 3h --value bounty")


def _read_plan_mark(session: Session) -> str:
    """Return the mark with which a driver's page names the present plan in its codes."""
    session.run("render --van 1")
    return re.search(r'"mark":"(\w+)"', (WORKSPACE / "van-1.html").read_text())[1]


def replan_with_codes(session: Session) -> None:
    _plan_plain_night(session)
    session.run("report")
    first_plan_mark = _read_plan_mark(session)
    session.replan("--now 22:15 --done 1:2 --done 2:1-2,4 --done 3:1.1")
    session.replan(f"--now 22:25 --done 1:4u@{first_plan_mark} --seed 3 --threads 1 --json")
    session.replan("--now 22:10")
    session.replan("--now 22:26 --done 2:12u")
    session.replan("--now 22:26 --done 2:12u --force")
    session.replan("--undo")
    session.replan("--undo-event 3 --now 22:30")
    _report_in_every_form(session)
    session.run("render --format geojson")
    session.run("render --plan scootroute-work/history/plan-1.json --format csv")


def replan_with_changes(session: Session) -> None:
    _plan_plain_night(session)
    missing = pending_scooters(session, van=1)[1]
    withdrawn = pending_scooters(session, van=2)[-1]
    session.replan(f"--now 22:15 --done 1:2 --done 2:2 --missing {missing} --withdraw {withdrawn}")
    session.replan("--now 22:20 --van-out 2")
    session.replan("--now 22:25 --vans 4 --like 3")
    session.replan("--now 22:30 --shift 80m")
    session.write("closed.geojson", inputs.CLOSED_AREA)
    session.replan("--now 22:35 --avoid closed.geojson --shift 4h")
    session.write("later.csv", inputs.as_csv(inputs.later_feed(inputs.scooter_rows(45))))
    session.replan("later.csv --now 22:40")
    session.write("few.csv", inputs.as_csv(inputs.scooter_rows(4)))
    session.replan("few.csv --now 22:45")
    session.replan("few.csv --now 22:45 --force")
    session.replan("--undo")
    session.replan("--undo")
    _report_in_every_form(session)


def replan_after_mishaps(session: Session) -> None:
    _plan_plain_night(session)
    mark = _read_plan_mark(session)
    first, second, *_ = pending_scooters(session, van=1)
    session.replan(f"--now 22:15 --done 1:3@{mark} --missing {second} --missing 2:1.1@{mark}")
    session.replan(f"--now 22:20 --missing {first}")
    session.replan(f"--now 22:40 --done 1:4u@{mark}")
    session.replan("--now 22:45 --van-out 1 --van-out 2 --van-out 3")
    session.run("report --events")
    session.write(WORKSPACE / "plan.json", (WORKSPACE / "history" / "plan-1.json").read_bytes())
    session.replan("--now 22:50 --vans 4")
    session.write(WORKSPACE / "plan.json", session.read("plan.json") | {"place": "Edited by hand"})
    session.replan("--now 22:55")
    session.plan("--k 9")
    session.replan(f"--now 22:15 --done 1:2@{mark}")


def replan_other_objectives(session: Session) -> None:
    inputs.snap_helsinki(session, inputs.scooter_rows(30))
    for options in ("--shift 100m --objective work", "--vans 2 --objective finish", "--vans 2 --method greedy"):
        session.plan(f"--k 6 {options}")
        session.replan("--now 22:20 --done 1:3")


def replan_mixed_night(session: Session) -> None:
    inputs.snap_mixed_night(session)
    session.write("scootroute.toml", inputs.MIXED_FLEET)
    session.plan("--stock 8 --objective work")
    session.run("render --van all")
    session.replan("--now 22:25 --done 1:3 --done 2:4")
    session.write("later.csv", inputs.as_csv(inputs.later_feed(inputs.rows_with_jobs(deadlines=True))))
    session.replan("later.csv --now 22:50 --done 1:5 --van-out 3")
    session.replan("--now 23:35 --done 1:8u --vans 4 --like 2 --shift 4h")
    _report_in_every_form(session)
    session.run("render --format csv")


def retire_and_restore(session: Session) -> None:
    _plan_plain_night(session)
    session.run("render --van 1")
    session.replan("--now 22:15 --done 1:2")
    session.plan("--k 9")
    session.run("report --night 1")
    session.run("restore")
    session.run("snap --random 10")
    session.run("report")
    session.run("restore 1 --json")
    session.run("restore scootroute-work/history/plan-1.json")
    session.replan("--plan scootroute-work/history/plan-2.json --now 22:30")
    (WORKSPACE / "plan.json").unlink()
    session.run("report --events")


def stored_workspaces(session: Session) -> None:
    """Open a copy of the workspace of each released format."""
    for name in ("format-1", "format-2", "night-1"):
        for path in sorted((ROOT / "tests" / "stored" / name).iterdir()):
            session.write(Path(name, path.name), path.read_bytes())
        for command in ("render", "render --van 1", "render --format csv", "report --json --events"):
            session.run(f"--dir {name} {command}")
        session.replan(f"--dir {name} --now 23:30 --done 1:2")
        session.plan(f"--dir {name} --k 4")
        session.plan(f"--dir {name} --vehicle cargo-bike")
