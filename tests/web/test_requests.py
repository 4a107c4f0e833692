"""The server over HTTP: who may ask what, its limits, and what survives a crash."""

import json
import signal
import socket
import stat
import threading
import time
from contextlib import closing, suppress
from pathlib import Path
from unittest.mock import MagicMock

import numpy as np
import pytest
import requests

from scootroute.dispatch.log.database import EventLog
from scootroute.dispatch.state.night import Night
from scootroute.dispatch.state.night_clock import night_time
from scootroute.reporting import Reporter
from scootroute.web.server import bind_address
from tests.support.cli import collected
from tests.support.clocks import town_time, unix_time
from tests.support.maps import scooter_file, typed
from tests.support.night import PLACES, ahead_of, done_ids, ids_of, planned_night, stops_of
from tests.support.oracles import with_odd_value

OF_A_VAN = {"vans/1": None, "vans/1/sheet": None, "vans/1/taps": {"taps": []}}
OF_THE_DISPATCHER = {"night": None, "routes": None, "links/1": None, "links/2": {}, "orders": {}, "feed": {}}
OF_THE_DISPATCHER |= {"withdraw": {"id": "s1"}, "undo": {"number": 1}}


@pytest.fixture
def first(town):
    """With no shift, so that the hour of the test does not matter."""
    town("snap", scooter_file(PLACES), "--depot", typed(0, 0))
    return town.plan("--k", 5, "--vans", 2, "--start", town_time())


@pytest.fixture
def night(first, served):
    return served("--port", 0)


def plan_number(night):
    return night.get(1, "vans/1")["plan"]


def test_no_token_or_another_vans_opens_nothing(town, night):
    assert night.base.startswith("http://127.0.0.1:") and len({night.token(holder) for holder in night.links}) == 3
    for path, body in (OF_A_VAN | OF_THE_DISPATCHER | {"streets": None}).items():
        assert night.ask(None, path, body).status_code == 401
        assert night.ask(2, path, body).status_code == (200 if path == "streets" else 403)
    page = requests.get(night.links[1], timeout=9)
    assert "Avenue" not in page.text and page.headers["Referrer-Policy"] == "no-referrer"
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert requests.get(f"{night.base}/night.sqlite", timeout=9).status_code == 404
    theirs = night.tap(1, plan_number(night), 0)["marks"]["0.0"]["ids"]
    assert "only what it has reported" in str(night.tap(2, plan_number(night), 0, undo=theirs)["refused"])
    assert len(town.report()["done"]) == 1
    printed = night.kill()
    assert not any(night.token(holder) in printed for holder in night.links)
    assert stat.S_IMODE((town.folder / "night.sqlite").stat().st_mode) == 0o600


def test_links_survive_a_restart_and_can_be_renewed(night, served):
    night.kill()
    again = served("--renew", 2)
    assert [again.links[holder] == night.links[holder] for holder in night.links] == [True, True, False]
    assert night.ask(2, "vans/2").status_code == 401
    fresh = again.get("dispatcher", "links/1", {})["url"]
    assert again.ask(1, "vans/1").status_code == 401
    again.links[1] = fresh
    assert again.get(1, "vans/1")["marks"] == {}


def test_nothing_acknowledged_is_lost_when_the_server_is_killed(town, first, served):
    acknowledged = set()

    def tap_away(night, van, plan):
        with suppress(requests.RequestException):
            while True:
                state = night.tap(van, plan, len(acknowledged) % 5)
                acknowledged.update(name for mark in state["marks"].values() for name in mark["ids"])

    for count in (15, 30, 45):
        night = served()
        phones = [threading.Thread(target=tap_away, args=(night, van, plan_number(night))) for van in (1, 2)]
        night.get("dispatcher", "orders", {})
        for phone in phones:
            phone.start()
        while len(acknowledged) < count and any(phone.is_alive() for phone in phones):
            time.sleep(0.002)
        night.process.send_signal(signal.SIGKILL)
        for phone in phones:
            phone.join()
        assert len(acknowledged) >= count and acknowledged <= {
            event["id"] for event in town.report("--events")["events"]
        }
    served().order()
    assert sorted(collected(town.file("plan.json"))) == sorted(PLACES)


def test_a_tap_counts_once_and_at_the_time_it_was_made(town, first, served):
    town.plan("--k", 5, "--vans", 2, "--start", town_time(seconds_ago=1800))
    night = served("--port", 0)
    taps = {"taps": [{"id": "same", "plan": plan_number(night), "step": 0, "item": 0, "age": 600}]}
    assert night.get(1, "vans/1/taps", taps) == night.get(1, "vans/1/taps", taps)
    (taken,) = (event for event in town.report("--events")["events"] if event["kind"] == "taken")
    assert 1200 <= taken["at"] < 1400
    assert [van["late"] > 1200 for van in night.get("dispatcher", "night")["vans"]] == [True, True]


def test_two_phones_in_one_van_put_down_once(town, served):
    targets = scooter_file({"T": (0, 120)}, "targets.csv", target={"T": 3})
    town("snap", scooter_file({"a": (720, 720)}, task={"a": "collect"}), "--depot", typed(0, 0), "--targets", targets)
    town.plan("--stock", 3, "--k", 3, "--start", town_time())
    night = served("--port", 0)
    old = plan_number(night)
    night.order()
    for plan in (old, plan_number(night), old):
        state = night.tap(1, plan, 0)
    assert town.report()["put_down"] == 3 and night.order()["vans"][0]["marks"].startswith("do")
    assert town.file("plan.json")["targets"][0]["after"] == 3
    night.tap(1, old, 0, undo=state["marks"]["0.0"]["ids"])
    assert town.report()["put_down"] == 0


def test_bodies_and_rates_have_limits(night):
    assert night.ask(1, "vans/1/taps", data=b" " * 70_000).status_code == 413
    assert night.ask(1, "vans/1/taps", data=iter([b" " * 35_000] * 2)).status_code == 413
    assert night.ask(1, "vans/1/taps", {"taps": [{"id": "a", "plan": 1}] * 101}).status_code == 413
    hundred = {"taps": [{"id": "a", "plan": 1}] * 100}
    assert 429 in [night.ask(1, "vans/1/taps", hundred).status_code for _ in range(9)]
    assert 429 in [night.ask(None, "night").status_code for _ in range(99)]
    assert night.ask(2, "vans/2").ok


def test_odd_requests_get_an_answer(town, night):
    rng = np.random.default_rng(0)
    tap = {"id": "a", "plan": plan_number(night), "step": 0, "item": 0, "age": 1, "undo": []}
    bodies = {"vans/1/taps": {"taps": [tap]}, "withdraw": {"id": "s1"}, "undo": {"number": 99}}
    bodies["orders"] = {"vanOut": 9, "vans": 1, "like": 1, "shift": "6h"}
    for path, body in bodies.items():
        odd_bodies = [json.dumps(with_odd_value(body, rng)) for _ in range(40)]
        for text in (*odd_bodies, "[" * 9999, "\xff", '{"number": NaN}'):
            assert night.ask("dispatcher", path, data=text.encode("latin-1")).status_code in (200, 400, 409)
    assert night.ask("dispatcher", "vans/0/sheet").status_code < 500
    assert night.ask("dispatcher", "links/x").status_code == 400
    assert night.ask(1, "vans/1/taps", data=json.dumps({"taps": [tap | {"age": float("inf")}]})).status_code == 400
    assert "none of this night's" in night.ask("dispatcher", "withdraw", {"id": "a\udc80"}).json()["error"]


def test_an_upload_makes_the_server_open_nothing(town, first, night, serve):
    feeds = serve({"/vehicles": {"data": {"bikes": []}}})
    links = [{"name": "free_bike_status", "url": f"{feeds.url}/vehicles"}]
    uploads = {
        "only links": json.dumps({"data": {"en": {"feeds": links}}}),
        "GIS file": '<kml xmlns="http://www.opengis.net/kml/2.2"><Document/></kml>',
    }
    for message, text in uploads.items():
        assert message in night.order("feed", data=text)["job"]["lines"][0]
    assert night.order("feed", data=str(Path("scooters.csv").resolve()))["job"]["hasFailed"]
    assert night.ask("dispatcher", "orders", {"feed": f"{feeds.url}/vehicles"}).status_code == 400
    assert feeds.requests == [] and town.file("plan.json") == first


def test_the_feed_that_serve_was_given_is_read_again(town, first, served, serve):
    feeds = serve({"/feed": (b"id,lat,lon\n", Path(scooter_file(PLACES | {"new": (700, 700)})).read_bytes())})
    night = served(f"{feeds.url}/feed", "--header", "Key: hush", "--port", 0)
    assert night.order(body={"feed": True})["job"]["needsForce"]
    assert "1 new" in night.order(body={"feed": True})["job"]["lines"][0]
    assert "new" in collected(town.file("plan.json")) and feeds.requests[-1].headers["Key"] == "hush"


def test_commands_and_the_server_share_the_night(town, first, night):
    old = plan_number(night)
    night.tap(1, old, 0)
    plan = town.plan("--done", "2:1", "--force", command="replan")
    assert [done_ids(plan, van) for van in (1, 2)] == [ahead_of(first, van)[:1] for van in (1, 2)]
    second = plan_number(night)
    assert second != old and "Retired night 1, with 2" in town("snap", "--random", 9).stderr
    assert night.tap(1, old, 1)["plan"] is None
    town.plan("--vans", 2, "--k", 3)
    assert night.until(1, "vans/1", lambda state: state["plan"])["marks"] == {}
    for plan in (old, plan_number(night)):  # an id is its night's own
        assert night.get(2, "vans/2/taps", {"taps": [{"id": "x", "plan": plan, "step": 0, "item": 0}]})["refused"] == {}
    assert len(town.report()["done"]) == 1
    town("restore", 1)
    assert plan_number(night) == second and set(ids_of(stops_of(first, 1)[:2])) <= set(town.report()["done"])


@pytest.mark.parametrize(("hours_in", "expected"), [(-2, (0, True)), (1, (3600, True)), (14, (0, False))])
def test_a_night_tried_at_another_hour_keeps_its_own_time(town, monkeypatch, hours_in, expected):
    planned_night(town)
    town.plan("--now", "22:00", command="replan")
    monkeypatch.setattr(time, "time", lambda: unix_time("2026-01-15 22:00") + 3600 * hours_in)
    with closing(EventLog(town.folder / "night.sqlite")) as log:
        assert night_time(Night(log, 1)) == expected


def test_serving_says_what_is_wrong(town, first, night):
    assert "--port" in town.error("serve", "--port", night.base.rpartition(":")[2])
    assert "--public-url" in town.error("serve", "--public-url", "night.example")
    assert "no van 7" in town.error("serve", "--renew", 7, "--port", 0)
    assert "scootroute plan" in town.error("serve", "--dir", "elsewhere")


def test_links_take_the_public_address_and_ctrl_c_stops_cleanly(first, served):
    night = served("--port", 0, "--public-url", "https://night.example/oslo/")
    assert night.links[2].startswith("https://night.example/oslo/van-2#")
    time.sleep(0.5)
    night.process.send_signal(signal.SIGINT)
    assert night.process.wait(30) == 0


@pytest.mark.parametrize(("route", "host"), [("10.1.2.3", "10.1.2.3"), (OSError(), "depot-pc")])
def test_links_for_all_interfaces_name_one_that_phones_can_reach(monkeypatch, route, host):
    listener = MagicMock()
    probe = MagicMock()
    warnings = []
    listener.getsockname.return_value = ("0.0.0.0", 8642)
    probe.__enter__.return_value.getsockname.side_effect = [route if isinstance(route, OSError) else (route, 1)]
    probe.__exit__.return_value = False
    monkeypatch.setattr(socket, "socket", lambda *_: probe)
    monkeypatch.setattr(socket, "gethostname", lambda: "depot-pc")
    assert bind_address.direct_url("0.0.0.0", listener, Reporter(warn=warnings.append)) == f"http://{host}:8642"
    assert "plain HTTP" in warnings[0]
