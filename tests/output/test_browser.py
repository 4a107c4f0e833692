"""The pages in real Chromium, opened from files with the network cut."""

import os
import shutil
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.maps import grid, scooter_file, typed

AWKWARD = [
    "{{ 6*7 }}",
    "{% raw",
    "</script><img src=x onerror=alert(1)>",
    "`${1}`",
    "back\\slash\\",
    "<!--",
    "a\u2028b &amp;",
]
STREET = "<b>{{ 6*7 }}</b> gate"
DESKTOP, PHONE = (1280, 800), (390, 800)
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
PAINTED = """selector => {
    const canvas = document.querySelector(selector);
    const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
    return pixels.filter((v, i) => i % 4 == 3 && v).length;
}"""


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None:
        (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)("Chromium is not on PATH or in CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def visit(browser):
    contexts, trouble = [], []

    def open_page(path, size=DESKTOP):
        contexts.append(browser.new_context(viewport={"width": size[0], "height": size[1]}, offline=True))
        page = contexts[-1].new_page()
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.on("dialog", trouble.append)
        page.on("request", lambda request: urlsplit(request.url).path.endswith(".html") or trouble.append(request.url))
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
        return page

    open_page.trouble = trouble
    yield open_page
    for context in contexts:
        context.close()
    assert trouble == []


@pytest.fixture
def plan(cli):
    cli("fetch", grid(street_name=STREET).write())
    places = {name: (100 * n, 240) for n, name in enumerate(AWKWARD)} | {f"s{n}": (120 * n, 600) for n in range(7)}
    cli("snap", scooter_file(places | {"<i>far</i>": (-400, 0)}), "--depot", typed(0, 0))
    return cli.plan("--k", 7, "--vans", 2, "--bound")


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_the_map_draws_and_a_click_isolates_a_trip(cli, plan, visit, size):
    page = visit(cli.folder / "map.html", size)
    assert all(
        page.evaluate(PAINTED, canvas) > 500
        for canvas in (".leaflet-overlay-pane canvas", "canvas.streets", "canvas.marks")
    )
    expect(page.locator("#totals dd").first).to_have_text("14")
    expect(page.locator("#proof")).to_contain_text("plan can be shorter")
    expect(page.locator(".bar")).to_have_count(len(plan["trips"]))
    count_lines = "Object.values(leafletMap._layers).filter(layer => layer instanceof L.Polyline).length"
    everything = page.evaluate(count_lines)
    page.locator(".trip").first.click()
    assert page.evaluate(count_lines) == everything / len(plan["trips"])
    expect(page.locator(".stops button")).to_have_count(len(plan["trips"][0]["stops"]))
    stop = plan["trips"][0]["stops"][0]
    at = page.evaluate("place => leafletMap.latLngToContainerPoint(place)", [stop["lat"], stop["lon"]])
    page.locator(".folium-map").click(position=at)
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


def test_the_run_sheet_keeps_ticks_and_feeds_replan(cli, plan, visit):
    cli("render", "--van", 1)
    page, stops = visit(cli.folder / "van-1.html", PHONE), plan["trips"][0]["stops"]
    expect(page.locator("#next h2")).to_have_text(STREET)
    assert page.locator("#trips .id").all_text_contents()[:7] == [name for stop in stops for name in stop["scooters"]]
    page.click("#done")
    page.locator("#trips input").nth(2).check()
    page.reload()
    assert f"destination={stops[3]['lat']}%2C{stops[3]['lon']}" in page.locator("#next a").get_attribute("href")
    new = cli.plan(*page.inner_text("#code").split(), "--now", "22:15", command="replan")
    done = [stop["scooters"] for stop in new["trips"][0]["stops"] if stop.get("done")]
    assert done == [stops[0]["scooters"], stops[2]["scooters"]]
    page.emulate_media(media="print")
    expect(page.locator("#next")).to_be_hidden()


def test_navigation_links_lose_no_stop(cli, plan, visit):
    cli("render", "--van", 2)
    links = visit(cli.folder / "van-2.html", PHONE).locator(".legs a").evaluate_all("links => links.map(a => a.href)")
    queries = [parse_qs(urlsplit(link).query) for link in links]
    legs = ["|".join(query.get("waypoints", []) + query["destination"]).split("|") for query in queries]
    places = [place for trip in plan["trips"] if trip["van"] == 2 for place in (*trip["stops"], plan["depot"])]
    assert [tuple(map(float, place.split(","))) for leg in legs for place in leg] == [
        (p["lat"], p["lon"]) for p in places
    ]
    assert max(map(len, legs)) <= 4 and max(map(len, links)) <= 2048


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
    places, name = {"flat": (0, 240), "broken": (240, 0), "late": (720, 720)}, AWKWARD[2]
    columns = {"task": {"flat": "swap", "broken": "collect", "late": "swap"}, "ready": {"late": "23:30"}}
    targets = scooter_file({name: (0, 120)}, "targets.csv", target={name: 3}, due={name: "22:10"})
    town("snap", scooter_file(places, **columns), "--depot", typed(0, 0), "--targets", targets)
    write("scootroute.toml", f"[[van]]\nname = '{STREET}'\nk = 3\nbatteries = 2\nshift = '3h'")
    town.plan("--stock", 3, "--break", "20m")
    page = visit(town.folder / "map.html")
    expect(page.locator("#work")).to_have_text("collected1swapped2put down3")
    expect(page.locator(".van b")).to_have_text(f"Van 1 ({STREET})")
    expect(page.locator(".rest")).to_have_count(1)
    page.locator("#targets summary").click()
    page.locator("#targets button").click()
    expect(page.locator(".leaflet-popup")).to_contain_text(f"{name}0 → 3 of 3 wanted by 22:10")
    page.locator(".trip").click()
    expect(page.locator(".stops")).to_contain_text("Load 3 charged scooters and 2 batteries")
    town("render", "--van", 1)
    page = visit(town.folder / "van-1.html", PHONE)
    expect(page.locator("#next")).to_contain_text(f"Put down 3 by 22:10{name}")
    expect(page.locator("#next .note")).to_have_text("First load 3 charged scooters and 2 batteries")
    expect(page.locator("#trips label", has_text="Swap from 23:30: late")).to_contain_text("Break 23:20–23:40")
    page.locator("#done").click()
    expect(page.locator("#count")).to_have_text("3 of 6 scooters")
