"""A hundred phones tap once a second on loopback, while the dispatcher loads a fresh feed and replans."""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks.cities import snapped_city
from benchmarks.common import DATA, OUT, run_command, table
from benchmarks.live_clients import PHONE_COUNT, Device, Sheet, TimedTap, simulate_night

WORST_WINDOW_SECONDS = 5
# The peer: the same server library, doing nothing but one durable insert for each tap.
BARE_SERVER = """
import socket, sqlite3, sys, uvicorn
from starlette.applications import Starlette
from starlette.responses import JSONResponse
from starlette.routing import Route
db = sqlite3.connect(sys.argv[1], isolation_level=None)
db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE IF NOT EXISTS taps (body)")
async def tap(request):
    db.execute("INSERT INTO taps VALUES (?)", [await request.body()])
    return JSONResponse({"plan": 0, "refused": {}})
listener = socket.create_server(("127.0.0.1", 0), backlog=999)
print(listener.getsockname()[1], flush=True)
app = Starlette(routes=[Route("/{path:path}", tap, methods=["POST"])])
uvicorn.Server(uvicorn.Config(app, log_level="error", timeout_keep_alive=30)).run([listener])
"""


def run() -> str:
    folder = _planned_workspace()
    fresh_feed = DATA / "oslo/scooters-0940.csv"
    with _server("-m", "scootroute", "serve", fresh_feed, "--json", "--port", 0, "--dir", folder) as first_line:
        links = json.loads(first_line)
        van_links = {int(van): link for van, link in links["vans"].items()}
        sheets = {van: Device(link).request(f"vans/{van}/sheet") for van, link in van_links.items()}
        taps, replan = simulate_night(van_links, sheets, links["dispatcher"])
    assert replan is not None
    logged_ids = _logged_event_ids(folder)
    peer_taps = _taps_on_bare_server(folder, sheets)

    during_replan = [tap for tap in taps if replan.ordered <= tap.due <= replan.ended]
    window_starts = np.arange(replan.ordered, replan.ended - WORST_WINDOW_SECONDS)
    windows = [[tap for tap in during_replan if 0 <= tap.due - start < WORST_WINDOW_SECONDS] for start in window_starts]
    groups = {
        "All taps": taps,
        f"During the replan ({replan.ended - replan.ordered:.0f} s)": during_replan,
        f"Its worst {WORST_WINDOW_SECONDS} s": max(windows, key=lambda window: _latency(window, percentile=95)),
    }
    rows = []
    for title, group in groups.items():
        lost = [tap for tap in group if tap.event_id not in logged_ids]
        rows.append([title, f"{len(group):,}", len(lost), *_latency_cells(group, peer_taps)])
    rows.append(["Peer", f"{len(peer_taps):,}", "", *_latency_cells(peer_taps, peer_taps)])
    return table(["", "Taps", "Lost", "Median", "95%", "Longest", "95% over the peer's"], rows)


def _planned_workspace() -> Path:
    shutil.rmtree(OUT / "Oslo", ignore_errors=True)
    folder = snapped_city("Oslo").folder
    now = datetime.now(ZoneInfo("Europe/Oslo")).strftime("%H:%M")
    run_command(folder, "plan", "--vans", PHONE_COUNT, "--start", now, "--time-limit", 3)
    run_command(folder, "replan", "--iterations", 9)  # so that the timed replan does not have to compile
    return folder


@contextmanager
def _server(*arguments: object) -> Iterator[str]:
    """Run a server in a Python process, give its first line of output, and kill the process without warning."""
    command_line = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command_line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()


def _logged_event_ids(folder: Path) -> set[str]:
    command_line = [sys.executable, "-m", "scootroute", "report", "--json", "--events", "--dir", folder]
    report = json.loads(subprocess.run(command_line, capture_output=True, check=True).stdout)
    return {event["id"] for event in report["events"]}


def _taps_on_bare_server(folder: Path, sheets: dict[int, Sheet]) -> list[TimedTap]:
    # The bare server always answers with plan 0, so no phone asks it for a new sheet.
    unchanging_sheets = {van: sheet | {"number": 0} for van, sheet in sheets.items()}
    with _server("-c", BARE_SERVER, folder / "bare.sqlite") as port:
        links = dict.fromkeys(sheets, f"http://127.0.0.1:{port}")
        taps, _ = simulate_night(links, unchanging_sheets)
    return taps


def _latency(taps: list[TimedTap], percentile: int) -> float:
    return float(np.percentile([tap.latency for tap in taps], percentile))


def _latency_cells(taps: list[TimedTap], peer_taps: list[TimedTap]) -> list[str]:
    cells = [f"{1000 * _latency(taps, percentile):,.0f} ms" for percentile in (50, 95, 100)]
    ratio = _latency(taps, percentile=95) / _latency(peer_taps, percentile=95)
    return [*cells, f"{ratio:.1f}"]
