"""The pages in real Chromium, opened from files with the network cut."""

import shlex

import pytest
from playwright.sync_api import expect

from tests.support.browser import AWKWARD, DESKTOP, PAINTED, PHONE, STREET
from tests.support.maps import grid, scooter_file, typed
from tests.support.night import done_ids, ids_of, planned_night, reasons, stops_of


@pytest.fixture
def plan(cli):
    cli("fetch", grid(street_name=STREET).write())
    places = {name: (100 * n, 240) for n, name in enumerate(AWKWARD)} | {f"s{n}": (120 * n, 600) for n in range(7)}
    cli("snap", scooter_file(places | {"<i>far</i>": (-400, 0)}), "--depot", typed(0, 0))
    return cli.plan("--k", 7, "--vans", 2, "--bound")


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_the_map_draws_and_a_click_isolates_a_trip(cli, plan, visit, size):
    page = visit(cli.folder / "map.html", size)
    for canvas in (".leaflet-overlay-pane canvas", "canvas.streets", "canvas.marks"):
        assert page.evaluate(PAINTED, canvas) > 500
    expect(page.locator("#totals dd").first).to_have_text("14")
    expect(page.locator("#proof")).to_contain_text("plan can be shorter")
    expect(page.locator(".bar")).to_have_count(len(plan["trips"]))
    count_lines = "Object.values(leafletMap._layers).filter(layer => layer instanceof L.Polyline).length"
    everything = page.evaluate(count_lines)
    page.locator(".trip").first.click()
    assert page.evaluate(count_lines) == everything / len(plan["trips"])
    expect(page.locator(".stops button")).to_have_count(len(plan["trips"][0]["stops"]))
    stop = plan["trips"][0]["stops"][0]
    pixel = page.evaluate("place => leafletMap.latLngToContainerPoint(place)", [stop["lat"], stop["lon"]])
    page.locator(".folium-map").click(position=pixel)
    expect(page.locator(".leaflet-popup b")).to_have_text(STREET)
    page.locator("#show-all").click()
    assert page.evaluate(count_lines) == everything


def test_awkward_ids_are_found_and_shown_as_typed(cli, plan, visit):
    page = visit(cli.folder / "map.html")
    for name in [*AWKWARD, "<i>far</i>"]:
        page.fill("#search", name)
        page.keyboard.press("Enter")
        assert name in page.locator(".leaflet-popup .id").all_text_contents()
    expect(page.locator(".leaflet-popup").last).to_contain_text("too far from a street")


def test_the_map_works_by_keyboard(cli, plan, visit):
    page = visit(cli.folder / "map.html")
    for key in ("/", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator(".trip").first).to_have_attribute("aria-pressed", "true")
    page.keyboard.press("Escape")
    expect(page.locator("#show-all")).to_be_hidden()


def test_tiles_load_only_when_switched_on(cli, plan, visit):
    cli("render", "--tiles", "http://127.0.0.1:9/{z}/{x}/{y}.png")
    page = visit(cli.folder / "map.html")
    page.route(
        "**/*.png",
        lambda route: route.fulfill(body="<svg xmlns='http://www.w3.org/2000/svg'/>", content_type="image/svg+xml"),
    )
    assert visit.trouble == []
    with page.expect_request("http://127.0.0.1:9/**"):
        page.check("#tiles")
    page.close()
    visit.trouble.clear()


@pytest.mark.parametrize("van", [1, 2])
def test_the_run_sheet_keeps_ticks_and_feeds_replan(cli, plan, visit, van):
    cli("render", "--van", "all")
    page = visit(cli.folder / f"van-{van}.html", PHONE)
    names = ids_of(stops_of(plan, van))
    expect(page.locator("#next h2")).to_have_text(STREET)
    assert page.evaluate(PAINTED, "canvas.marks") > 500
    page.dblclick("#next .yes")
    page.click("#next .no")
    page.locator("#trips .item").nth(3).get_by_text("Done").click()
    page.reload()
    assert page.locator("#next .id").last.text_content() == names[4]
    new = cli.plan(*shlex.split(page.inner_text("#code")), "--now", "22:20", command="replan")
    assert done_ids(new, van) == [names[:1], [], names[3:4]]
    assert reasons(new)[names[1]] == "not-found"
    page.emulate_media(media="print")
    expect(page.locator("#next")).to_be_hidden()
    again = visit(cli.folder / f"van-{van}.html", PHONE)
    expect(again.locator("#trips .outcome")).to_have_text(["Taken", "Not found", "Taken"])


def test_a_code_has_the_part_of_a_stop_that_is_done(town, visit):
    town("snap", scooter_file({"P": (240, 240)}, count={"P": 3}), "--depot", typed(0, 0))
    town.plan()
    town("render", "--van", 1)
    page = visit(town.folder / "van-1.html", PHONE)
    for _ in range(2):
        page.locator("#next .yes").last.click()
    new = town.plan(*page.inner_text("#code").split(), "--now", "22:10", command="replan")
    assert [stop["scooters"] for stop in stops_of(new, 1)] == [["P#2", "P#3"], ["P"]]


def test_several_vans_are_told_apart_by_colour(town, visit):
    planned_night(town)
    page = visit(town.folder / "map.html")

    def colours():
        return page.locator(".chip").evaluate_all("chips => chips.map(chip => chip.style.background)")

    first_van, *_, second_van = colours()
    assert colours() == [first_van] * 3 + [second_van] * 3
    assert first_van != second_van
    page.locator(".van").first.click()
    assert len(set(colours()[:3])) == 3


def test_the_comparison_shows_a_chart_and_each_map(cli, plan, visit):
    cli("compare", "--iterations", 500)
    page = visit(cli.folder / "compare.html")
    expect(page.locator("tbody .bar")).to_have_count(6)
    page.get_by_label("Map of single-linkage").click()
    expect(page.frame_locator("#map").locator("#method")).to_contain_text("single-linkage")


def test_five_thousand_scooters_make_a_small_map(oslo, visit):
    oslo("snap", "--random", 5000)
    oslo.plan(iterations=100)
    assert (oslo.folder / "map.html").stat().st_size < 5e6
    page = visit(oslo.folder / "map.html")
    expect(page.locator("#notice")).to_contain_text("Sample")
    assert page.locator(".leaflet-marker-icon").count() == 1


def test_both_pages_show_a_mixed_night(town, write, visit):
    places = {"flat": (0, 240), "broken": (240, 0), "late": (720, 720)}
    name = AWKWARD[2]
    columns = {"task": {"flat": "swap", "broken": "collect", "late": "swap"}, "ready": {"late": "23:30"}}
    targets = scooter_file({name: (0, 120)}, "targets.csv", target={name: 3}, due={name: "22:10"})
    town("snap", scooter_file(places, **columns), "--depot", typed(0, 0), "--targets", targets)
    write("scootroute.toml", f"[[van]]\nname = '{STREET}'\nk = 3\nbatteries = 2\nshift = '3h'")
    town.plan("--stock", 3, "--break", "20m")
    page = visit(town.folder / "map.html")
    expect(page.locator("#work")).to_have_text("collected1swapped2put down3")
    expect(page.locator(".van b")).to_have_text(f"Van 1 ({STREET})")
    expect(page.locator(".rest")).to_have_count(1)
    expect(page.locator("#legend li:has(.key-scooter)")).to_have_text(["scooter", "swap"])
    expect(page.locator("#legend .key-scooter").last).to_have_css("background-color", "rgb(224, 161, 0)")
    page.locator("#targets summary").click()
    page.locator("#targets button").click()
    expect(page.locator(".leaflet-popup")).to_contain_text(f"{name}0 → 3 of 3 wanted by 22:10")
    page.locator(".trip").click()
    expect(page.locator(".stops")).to_contain_text("Load 3 charged scooters and 2 batteries")
    town("render", "--van", 1)
    page = visit(town.folder / "van-1.html", PHONE)
    expect(page.locator("#next")).to_contain_text(f"Put down 3 by 22:10{name}")
    expect(page.locator("#next .note")).to_have_text("First load 3 charged scooters and 2 batteries")
    expect(page.locator("#trips .step", has_text="lateSwap from 23:30")).to_contain_text("Break 23:10–23:30")
    expect(page.locator("#next .badge").first).to_have_css("background-color", "rgb(87, 214, 165)")
    page.locator("#next .yes").click()
    expect(page.locator("#count")).to_have_text("3 of 6 scooters")
    expect(page.locator("#trips .outcome")).to_have_text(["Put down"])
