"""A hundred phones tap once a second on loopback, while the dispatcher loads a fresh feed and replans."""

import gzip
import json
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection
from typing import Any
from urllib.parse import urlsplit

import numpy as np

from benchmarks.common import DATA, OUT, command, snapped_city, table

PHONES, SECONDS, REPLAN_AT, DISPATCHERS_POLL, STRETCH = 100, 45, 10, 2, 5
# The same server library, doing nothing but one durable insert for each tap.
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


class Device:
    def __init__(self, link: str) -> None:
        self.connection = HTTPConnection(urlsplit(link).netloc, timeout=120)
        self.headers = {"Authorization": f"Bearer {urlsplit(link).fragment}", "Accept-Encoding": "gzip"}

    def ask(self, path: str, body: Any = None) -> Any:
        self.connection.request(
            "GET" if body is None else "POST", f"/api/{path}", body and json.dumps(body).encode(), self.headers
        )
        reply = self.connection.getresponse()
        content = reply.read()
        assert reply.status == 200, content
        return json.loads(gzip.decompress(content) if reply.getheader("Content-Encoding") else content)


@dataclass(frozen=True)
class Answer:
    id: str
    due: float
    seconds: float  # from when the tap was due, so that a slow answer counts against the next ones too


def _phone(van: int, link: str, sheet: dict[str, Any], began: float) -> list[Answer]:
    """Works through its sheet, then undoes and redoes its last tap. A new plan's sheet comes by a second connection."""
    device, answers, tapped, coming = Device(link), list[Answer](), list[str](), None
    with closing(device.connection), ThreadPoolExecutor(1) as beside:
        for second in range(SECONDS):
            time.sleep(max(0.0, (due := began + second + van / PHONES) - time.monotonic()))
            if coming and coming.done():
                sheet, coming = coming.result(), None
            items = (
                (it.get("id", f"unload {step['trip']}"), {"step": index, "item": order})
                for index, step in enumerate(sheet["steps"])
                for order, it in enumerate(step["items"])
            )
            name, tap = next(
                (pair for pair in items if pair[0] not in tapped), ("", {"undo": [it.id for it in answers[-1:]]})
            )
            tapped = [*tapped, name] if name else tapped[:-1]
            reply = device.ask(f"vans/{van}/taps", {"taps": [{"id": str(second), "plan": sheet["number"], **tap}]})
            answers.append(Answer(f"van-{van}-{second}", due, time.monotonic() - due))
            assert not reply["refused"], reply["refused"]
            if reply["plan"] != sheet["number"] and coming is None:
                coming = beside.submit(Device(link).ask, f"vans/{van}/sheet")
    return answers


def _dispatcher(link: str, began: float) -> tuple[float, float]:
    """When the replan was ordered, and when the page showed it."""
    device, ordered, ended, plan = Device(link), None, None, None
    while ended is None or time.monotonic() < began + SECONDS:
        night = device.ask("night")
        if plan != night["plan"]:
            plan = device.ask("routes")["number"]
        if ordered is None and time.monotonic() > began + REPLAN_AT:
            ordered = time.monotonic()
            device.ask("orders", {"feed": True})
        elif ordered and ended is None and not night["job"]["isRunning"]:
            assert not night["job"]["hasFailed"], night["job"]
            ended = time.monotonic()
        time.sleep(DISPATCHERS_POLL)
    return ordered, ended


def _tapping(links: dict[int, str], sheets: dict[int, Any], dispatcher: str | None = None) -> tuple[list[Answer], Any]:
    began = time.monotonic() + 1
    with ThreadPoolExecutor(PHONES + 1) as pool:
        replan = dispatcher and pool.submit(_dispatcher, dispatcher, began)
        phones = [pool.submit(_phone, van, link, sheets[van], began) for van, link in links.items()]
        return [answer for phone in phones for answer in phone.result()], replan and replan.result()


def _started(*arguments: object) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    )


def run() -> str:
    shutil.rmtree(OUT / "Oslo", ignore_errors=True)
    folder, start = snapped_city("Oslo").folder, time.strftime("%H:%M")
    command(folder, "plan", "--vans", PHONES, "--start", start, "--time-limit", 3)
    command(folder, "replan", "--iterations", 9)  # so that it is compiled
    with _started(
        "-m", "scootroute", "serve", DATA / "oslo/scooters-0940.csv", "--json", "--port", 0, "--dir", folder
    ) as server:
        try:
            found = json.loads(server.stdout.readline())
            links = {int(van): link for van, link in found["vans"].items()}
            sheets = {van: Device(link).ask(f"vans/{van}/sheet") for van, link in links.items()}
            answers, (ordered, ended) = _tapping(links, sheets, found["dispatcher"])
        finally:
            server.kill()
    with _started("-m", "scootroute", "report", "--json", "--events", "--dir", folder) as report:
        recorded = {event["id"] for event in json.load(report.stdout)["events"]}
    with _started("-c", BARE_SERVER, folder / "bare.sqlite") as server:
        try:
            link = f"http://127.0.0.1:{server.stdout.readline().strip()}"
            bare, _ = _tapping(dict.fromkeys(links, link), {van: it | {"number": 0} for van, it in sheets.items()})
        finally:
            server.kill()

    def row(title: str, its: list[Answer], lost: object) -> list[object]:
        middle, high, longest = np.percentile([it.seconds for it in its], (50, 95, 100))
        ratio = high / np.percentile([it.seconds for it in bare], 95)
        return [
            title,
            f"{len(its):,}",
            lost,
            *(f"{1000 * it:,.0f} ms" for it in (middle, high, longest)),
            f"{ratio:.1f}",
        ]

    during = [it for it in answers if ordered <= it.due <= ended]
    stretches = (
        [it for it in during if 0 <= it.due - start < STRETCH] for start in np.arange(ordered, ended - STRETCH)
    )
    worst = max(stretches, key=lambda its: np.percentile([it.seconds for it in its], 95))
    parts = {
        "All taps": answers,
        f"During the replan ({ended - ordered:.0f} s)": during,
        f"Its worst {STRETCH} s": worst,
    }
    rows = [row(title, its, sum(it.id not in recorded for it in its)) for title, its in parts.items()]
    return table(
        ["", "Taps", "Lost", "Median", "95%", "Longest", "95% over the peer's"], [*rows, row("Peer", bare, "")]
    )
