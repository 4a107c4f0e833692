"""Nights under way, run through the server."""

from benchmarks.snapshot import inputs
from benchmarks.snapshot.server import Server, serving
from benchmarks.snapshot.session import Session


def _tap_steps(server: Server, van: int, steps: range) -> None:
    """Report every item of these steps as done. A step is a stop, or an unloading."""
    plan = server.get(f"/api/vans/{van}", van)["plan"]
    route = server.get("/api/routes")["vans"][str(van)]
    taps = []
    for step in steps:
        *_, items = route[step]
        age = 120 * (steps.stop - step)
        for item in range(len(items)):
            taps.append({"id": f"tap-{plan}-{step}-{item}", "plan": plan, "step": step, "item": item, "age": age})
    server.post(f"/api/vans/{van}/taps", {"taps": taps}, van)


def _latest_event(server: Server) -> int:
    return server.get("/api/night")["events"][0]["number"]


def _send_bad_requests(server: Server, plan: int) -> None:
    server.get("/api/night", holder=None)
    server.get("/api/night", holder=1)
    server.get("/api/vans/2", holder=1)
    for path in ("/", "/api/nothing", "/api/orders", "/api/vans/9", "/api/vans/9/sheet", "/api/links/9"):
        server.get(path)
    tap = {"id": "bad", "plan": plan, "step": 0, "item": 0}
    for body in (b"not json", [], {}, {"taps": 1}, {"taps": [{"id": "bad"}]}, {"taps": [tap] * 101}):
        server.post("/api/vans/1/taps", body, 1)
    for change in ({"step": 999}, {"step": "first"}, {"plan": 999}, {"id": "a b"}, {"undo": ["x"]}, {"found": 1}):
        server.post("/api/vans/1/taps", {"taps": [tap | change]}, 1)
    for order in ({"vans": "two"}, {"vans": 500}, {"vanOut": 9}, {"vanOut": True}, {"shift": "long"}, {"like": 1}):
        server.post("/api/orders", order)
    server.post("/api/withdraw", {"id": "nobody"})
    server.post("/api/withdraw", {"id": 5})
    server.post("/api/undo", {"number": 999})
    server.post("/api/undo", {"number": 1.5})
    server.post("/api/feed", b"no,scooters\nhere,either\n")


def live_plain_night(session: Session) -> None:
    rows = inputs.scooter_rows(36)
    inputs.snap_helsinki(session, rows)
    session.plan("--k 5 --vans 2 --shift 3h --value bounty")
    session.write("later.csv", inputs.as_csv(inputs.later_feed(rows)))
    with serving(session, "later.csv", clock="22:00") as server:
        for page in ("/dispatcher", "/van-1", "/worker.js"):
            server.get(page, holder=None)
        for path in ("/api/streets", "/api/vans/1/sheet"):
            server.get(path, holder=1)
        server.get("/api/links/2")
        first_plan = server.get("/api/night")["plan"]
        _send_bad_requests(server, first_plan)

        server.set_clock("22:15")
        _tap_steps(server, van=1, steps=range(3))
        not_found = {"id": "miss", "plan": first_plan, "step": 0, "item": 0, "found": False}
        server.post("/api/vans/2/taps", {"taps": [not_found]}, 2)
        server.post("/api/vans/2/taps", {"taps": [not_found]}, 2)
        server.post("/api/vans/2/taps", {"taps": [{"id": "oops", "plan": first_plan, "undo": ["van-2-miss"]}]}, 2)
        server.post("/api/withdraw", {"id": inputs.pending_scooters(session, van=2)[-1]})
        server.post("/api/undo", {"number": _latest_event(server)})

        server.set_clock("22:18")
        server.post("/api/orders", {})
        # This phone was out of coverage during the replan.
        server.post("/api/vans/2/taps", {"taps": [{"id": "late", "plan": first_plan, "step": 1, "item": 0}]}, 2)
        server.get(f"/api/vans/2?plan={first_plan}", holder=2)

        server.set_clock("22:40")
        server.post("/api/orders", {"feed": True})
        server.post("/api/orders", {"vans": 3, "like": 2, "shift": "4h"})
        server.post("/api/orders", {"vanOut": 2})
        server.get("/api/vans/2", holder=2)
        server.post("/api/orders", {"undo": True})
        too_few = inputs.as_csv(rows[:3]).encode()
        server.post("/api/feed", too_few)
        server.post("/api/feed?force", too_few)
        server.get("/api/vans/1/sheet", holder=1)
        server.post("/api/links/1", {})
        server.get("/api/vans/1", holder=1)
    session.run("report --events")


def live_mixed_night(session: Session) -> None:
    inputs.snap_mixed_night(session)
    session.write("scootroute.toml", inputs.MIXED_FLEET)
    session.plan("--stock 8 --objective work")
    with serving(session, "--renew", "all", clock="22:40") as server:
        server.post("/api/orders", {"feed": True})
        for van in (1, 2):
            server.get(f"/api/vans/{van}/sheet", holder=van)
            _tap_steps(server, van, steps=range(6))
        # A replan from the command line can search for a fixed number of iterations, unlike the server's own.
        session.replan("--now 22:42")
        server.get("/api/night")
        server.set_clock("23:05")
        _tap_steps(server, van=1, steps=range(5, 8))
        server.post("/api/orders", {"vanOut": 3})
        van_out_event = server.get("/api/night")["vans"][2]["outEvent"]
        server.post("/api/undo", {"number": van_out_event})
        server.get("/api/vans/1/sheet", holder=1)
        session.run("snap --random 5")
        for path in ("/api/night", "/api/vans/1", "/api/routes"):
            server.get(path)
    session.run("report --night 1 --json --events")
