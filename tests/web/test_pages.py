"""A night in Chromium, with a dispatcher and two phones."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import AWKWARD, PAINTED, PHONE, STREET
from tests.support.cli import collected
from tests.support.clocks import town_time
from tests.support.maps import grid, scooter_file, typed
from tests.support.night import PLACES, ids_of, reasons, stops_of

expect.set_options(timeout=60_000)  # the first replan may have to compile


@pytest.fixture
def night(cli, served):
    cli("fetch", grid(street_name=STREET).write())
    places = dict(zip([*AWKWARD, *PLACES], PLACES.values(), strict=False))
    cli("snap", scooter_file(places), "--depot", typed(0, 0))
    first = cli.plan("--k", 5, "--vans", 2, "--start", town_time())
    server = served("--port", 0)
    server.first = first
    server.places = places
    return server


def card(board, van):
    return board.locator(".van").nth(van - 1)


def next_scooter(phone):
    return phone.locator("#next .whole, #next .end").last


def test_a_night_with_one_phone_out_of_coverage(cli, night, visit):
    board = visit(night.links["dispatcher"])
    phone_1 = visit(night.links[1], PHONE)
    phone_2 = visit(night.links[2], PHONE)
    route_1 = ids_of(stops_of(night.first, 1))
    route_2 = ids_of(stops_of(night.first, 2))
    expect(phone_1.locator("#next h2")).to_have_text(STREET)
    expect(phone_1.locator("#turn-list li").last).to_contain_text(f"Park: {STREET}")
    phone_1.dblclick("#next .yes")
    expect(card(board, 1)).to_contain_text("1 of 15")
    phone_1.click("#next .no")
    phone_1.click("#last .undo")
    phone_1.click("#next .no")
    expect(card(board, 1)).to_contain_text("1 of 15 · 1 not found")
    for page in (board, phone_1):
        for layer in ("streets", "marks"):
            assert page.evaluate(PAINTED, f"canvas.{layer}") > 500

    phone_2.evaluate("navigator.serviceWorker.ready")
    while not phone_2.evaluate("caches.match(location.pathname).then(Boolean)"):
        phone_2.wait_for_timeout(50)
    phone_2.context.set_offline(True)
    for _ in range(3):
        phone_2.click("#next .yes")
    phone_2.reload()
    expect(phone_2.locator("#status")).to_have_text("Offline · 3 to send")
    expect(next_scooter(phone_2)).to_have_text(route_2[3])

    board.set_input_files("#file", scooter_file(night.places | {f"new{n}": (60 + 120 * n, 0) for n in range(6)}))
    expect(board.locator("#job")).to_contain_text("6 new")
    expect(card(board, 2)).to_contain_text("phone has the old plan")
    expect(next_scooter(phone_1)).to_have_text(route_1[2])
    assert cli.report()["done"] == route_1[:1]

    phone_2.context.set_offline(False)
    expect(phone_2.locator("#status")).to_have_text("Live")
    expect(card(board, 2)).to_contain_text("3 of")
    taken = [event["scooter"] for event in cli.report("--events")["events"] if event["kind"] == "taken"]
    assert taken == route_1[:1] + route_2[:3]

    card(board, 2).get_by_text("Take out").click()
    board.click("dialog .first")
    expect(phone_2.locator("#next h2")).to_have_text("This van is taken out")
    expect(phone_1.locator("#alert")).to_contain_text("Your route has changed")
    expect(phone_1.locator("#count")).to_have_text("2 of 33 scooters")
    plan = cli.file("plan.json")
    assert len(set(collected(plan))) == 35 and reasons(plan) == {route_1[1]: "not-found"}


def test_the_dispatcher_adds_a_van_drops_a_scooter_and_undoes_both(cli, night, visit):
    board = visit(night.links["dispatcher"])
    phone = visit(night.links[1], PHONE)
    first, second = ids_of(stops_of(night.first, 1))[:2]
    expect(card(board, 2)).to_be_visible()
    for name in [*AWKWARD, first]:
        board.fill("#search", name)
        board.keyboard.press("Enter")
        assert name in board.locator(".leaflet-popup .id").all_text_contents()
    board.get_by_text("Drop this scooter").last.click()
    expect(next_scooter(phone)).to_have_text(second)
    board.locator("#log li", has_text="Dropped").get_by_text("Undo").click()
    expect(next_scooter(phone)).to_have_text(first)

    board.click("#add-van")
    board.click("dialog .first")
    card(board, 3).get_by_text("Link").click()
    third = visit(board.inner_text("#van-link"), PHONE)
    expect(third.locator("#next .yes").first).to_be_visible()
    board.get_by_role("button", name="Renew", exact=True).click()
    expect(third.locator("#status")).to_have_text("Locked out")
    board.get_by_role("button", name="Close").click()
    board.click("#undo-replan")
    board.click("dialog .first")
    expect(board.locator(".van")).to_have_count(2)

    board.set_input_files("#file", scooter_file(dict(list(night.places.items())[:5])))
    expect(board.locator("#job")).to_contain_text("would cancel 25")
    assert cli.file("plan.json") == night.first
    board.get_by_text("Do it anyway").click()
    expect(board.locator("#job")).to_contain_text("25 gone")


def test_a_link_without_its_token_shows_nothing(night, visit):
    for link in (night.links["dispatcher"].partition("#")[0], night.links[1].replace("van-1", "van-2")):
        page = visit(link, PHONE)
        expect(page.locator("#status")).to_have_text("Locked out")
        assert "gate" not in page.inner_text("body")


def test_a_driver_ticks_an_inspection_and_the_dispatcher_sees_it(town, served, visit):
    places = {"a17": (120, 40), "b3": (600, 40)}
    town("snap", scooter_file(places, task=dict.fromkeys(places, "inspect")), "--depot", typed(0, 0))
    town.plan("--start", town_time())
    night = served("--port", 0)
    board = visit(night.links["dispatcher"])
    phone = visit(night.links[1], PHONE)
    expect(phone.locator("#next")).to_contain_text("Inspect")
    phone.click("#next .yes")
    expect(phone.locator("#last")).to_contain_text("Inspected")
    expect(card(board, 1)).to_contain_text("1 of 2")
    assert [event["kind"] for event in town.report("--events")["events"]][-1] == "inspected"
