"""The simulated phones and the simulated dispatcher's page of the benchmark `live`."""

import gzip
import json
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection
from typing import Any
from urllib.parse import urlsplit

PHONE_COUNT = 100
TAPPING_SECONDS = 45
SECONDS_BEFORE_REPLAN = 10
DISPATCHER_POLL_SECONDS = 2

Sheet = dict[str, Any]  # a van's route sheet, as the server sends it


@dataclass(frozen=True)
class TimedTap:
    event_id: str  # its id in the night's log
    due: float  # on `time.monotonic`
    latency: float  # seconds from when the tap was due, so that a slow answer counts against the next taps too


@dataclass(frozen=True)
class ReplanPeriod:
    ordered: float  # on `time.monotonic`
    ended: float  # when the dispatcher's page showed the result


class Device:
    """One connection to the server, with the token of a link that `serve` printed."""

    def __init__(self, link: str) -> None:
        address = urlsplit(link)
        self.connection = HTTPConnection(address.netloc, timeout=120)
        self.headers = {"Authorization": f"Bearer {address.fragment}", "Accept-Encoding": "gzip"}

    def request(self, path: str, body: Any = None) -> Any:
        """GET a route of the API, or POST a body to it, and return the reply's JSON."""
        if body is None:
            self.connection.request("GET", f"/api/{path}", headers=self.headers)
        else:
            self.connection.request("POST", f"/api/{path}", json.dumps(body).encode(), self.headers)
        reply = self.connection.getresponse()
        content = reply.read()
        assert reply.status == 200, content
        if reply.getheader("Content-Encoding"):
            content = gzip.decompress(content)
        return json.loads(content)


def simulate_night(
    van_links: dict[int, str], sheets: dict[int, Sheet], dispatcher_link: str | None = None
) -> tuple[list[TimedTap], ReplanPeriod | None]:
    """Let every phone tap at once. With a link for the dispatcher, a replan is ordered meanwhile."""
    began = time.monotonic() + 1
    with ThreadPoolExecutor(PHONE_COUNT + 1) as pool:
        dispatcher = pool.submit(_simulate_dispatcher, dispatcher_link, began) if dispatcher_link else None
        phones = [pool.submit(_simulate_phone, van, link, sheets[van], began) for van, link in van_links.items()]
        taps = [tap for phone in phones for tap in phone.result()]
        return taps, dispatcher.result() if dispatcher else None


def _simulate_phone(van: int, link: str, sheet: Sheet, began: float) -> list[TimedTap]:
    """Tap once a second through the sheet, and then undo and redo the last tap in turn.

    After a replan the new sheet comes by a second connection, so that its download does not hold up the taps.
    """
    device = Device(link)
    taps: list[TimedTap] = []
    done_items: list[str] = []
    new_sheet: Future[Sheet] | None = None
    with closing(device.connection), ThreadPoolExecutor(1) as background:
        for second in range(TAPPING_SECONDS):
            due = began + second + van / PHONE_COUNT
            time.sleep(max(0.0, due - time.monotonic()))
            if new_sheet and new_sheet.done():
                sheet = new_sheet.result()
                new_sheet = None

            next_item = _first_open_item(sheet, done_items)
            if next_item:
                item_name, action = next_item
                done_items.append(item_name)
            else:
                action = {"undo": [tap.event_id for tap in taps[-1:]]}
                del done_items[-1:]
            reply = device.request(
                f"vans/{van}/taps", {"taps": [{"id": str(second), "plan": sheet["number"], **action}]}
            )
            taps.append(TimedTap(f"van-{van}-{second}", due, latency=time.monotonic() - due))

            assert not reply["refused"], reply["refused"]
            if reply["plan"] != sheet["number"] and new_sheet is None:
                new_sheet = background.submit(Device(link).request, f"vans/{van}/sheet")
    return taps


def _first_open_item(sheet: Sheet, done_items: list[str]) -> tuple[str, dict[str, Any]] | None:
    """Find the first scooter or unloading that is not done, and return its name with the fields of a tap on it."""
    for step_index, step in enumerate(sheet["steps"]):
        for item_index, item in enumerate(step["items"]):
            name = item.get("id", f"unload {step['trip']}")
            if name not in done_items:
                return name, {"step": step_index, "item": item_index}
    return None


def _simulate_dispatcher(link: str, began: float) -> ReplanPeriod:
    """Poll as the dispatcher's page does, and order one replan with a fresh feed."""
    device = Device(link)
    ordered = None
    ended = None
    shown_plan = None
    while ended is None or time.monotonic() < began + TAPPING_SECONDS:
        night = device.request("night")
        if shown_plan != night["plan"]:
            shown_plan = device.request("routes")["number"]
        if ordered is None and time.monotonic() > began + SECONDS_BEFORE_REPLAN:
            ordered = time.monotonic()
            device.request("orders", {"feed": True})
        elif ordered and ended is None and not night["job"]["isRunning"]:
            assert not night["job"]["hasFailed"], night["job"]
            ended = time.monotonic()
        time.sleep(DISPATCHER_POLL_SECONDS)
    return ReplanPeriod(ordered, ended)
