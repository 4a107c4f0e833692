"""The documented examples run, and the documented formats are the real ones."""

import json
import re
import shlex
import shutil
from dataclasses import fields
from pathlib import Path

import geopandas
import numpy as np
import pytest
import typer

from scootroute.cli import app
from scootroute.model.plan import InstanceDepot, StreetPlan
from scootroute.model.scooters import PlacedScooter, SkippedScooter
from scootroute.model.settings import PlanSettings, SnapSettings
from scootroute.model.sites import Depot
from scootroute.model.skip_reasons import REASONS
from scootroute.model.targets import Target
from scootroute.model.trips import Stop, StreetTrip
from scootroute.model.vehicles import Van
from scootroute.options.commands import COMMANDS
from tests.support.cli import collected
from tests.support.maps import grid, lat_lon, scooter_file, typed
from tests.support.mixed import check_mixed

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)


def commands(block):
    lines = block.replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("scootroute ")]


def run_briefly(cli, command):
    """Run a documented command, with a short search if it plans."""
    if command[0] in ("plan", "replan"):
        command = [*command, "--iterations", 500]
    cli(*command)


def test_the_api_examples_run():
    places = [lat_lon(120 * (n % 7), 110 * (n // 7)) for n in range(42)]
    points = geopandas.points_from_xy(*np.array(places).T[::-1], crs=4326)
    geopandas.GeoDataFrame({"id": range(42), "battery": range(42)}, geometry=points).to_file("scooters.geojson")
    names = {}
    town = grid().write()
    for block in blocks("docs/api.md", "python"):
        exec(block.replace("oslo.osm.pbf", town).replace("59.9127, 10.7900", typed(0, 0)), names)
    assert len(names["plan"].scooters) == 30 and len(names["kilometres"]) == 2 and Path("tonight.xlsx").exists()
    assert len(geopandas.read_file("stops.geojson")) == len(names["plan"].stops) and names["result"].cost == 3


def test_the_night_guides_run(town, write, served):
    def here(text):
        return text.replace("59.9127,10.7900", typed(0, 0)).replace("59.9215,10.7420", typed(600, 600))

    places = {f"voi-a3f{n}": (120 * (n % 7), 55 * (n // 7)) for n in range(91)}
    for name in ("scooters.csv", "scooters-now.csv"):
        scooter_file(places, name, battery=dict.fromkeys(places, 9), bounty=dict.fromkeys(places, 4))
    settings = write("scootroute.toml", here(blocks("docs/nights.md", "toml")[0]))
    operators, freelancers = blocks("docs/nights.md", "sh")
    for block in (operators, *blocks("docs/running.md", "sh"), freelancers):
        if block is freelancers:
            settings.unlink()  # that guide stands alone
        for command in commands(here(block)):
            if command[0] == "serve":
                assert served(*command[1:], "--port", 0).get(1, "vans/1")["plan"]
            else:
                run_briefly(town, command)
        assert collected(town.file("plan.json"))


def test_the_job_guides_run(town, write):
    def here(text):
        return text.replace("59.9127,10.7900", typed(0, 0))

    places = {f"s{n}": (120 * (n % 7), 55 * (n // 7)) for n in range(35)}
    scooter_file(places, battery={name: 3 * order for order, name in enumerate(places)})
    inspections, targets = blocks("docs/jobs.md", "csv")
    write("targets.csv", here(targets))
    stations = [
        {"station_id": n, "lat": 60, "lon": 10 + n / 200, "capacity": 8, "num_bikes_available": 8 * n} for n in (0, 1)
    ]
    write("gbfs.json", {"data": {"en": {"feeds": [{"name": "station_status", "url": "unused"}]}}})
    for feed in ("station_information", "station_status"):
        write(f"{feed}.json", {"data": {"stations": stations}})
    for block in blocks("docs/jobs.md", "sh")[::-1]:
        for command in commands(here(block)):
            run_briefly(town, command)
        check_mixed(town.file("plan.json"))
    write("scootroute.toml", blocks("docs/jobs.md", "toml")[0])
    assert len(check_mixed(town.plan())) == 10
    town(
        "snap", write("inspections.csv", inspections.replace("59.9131,10.7522", typed(0, 120))), "--depot", typed(0, 0)
    )
    assert check_mixed(town.plan()) == ["a17"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_options_and_links_exist(page):
    known = typer.main.get_command(app).commands
    flags = {
        flag for command in known.values() for option in command.params for flag in option.opts + option.secondary_opts
    }
    assert set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", page.read_text())) <= flags | {"--help", "--install-completion"}
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text()):
        assert (page.parent / target).exists()
        headings = re.sub("['.]", "", (page.parent / target).read_text().lower()) if anchor else ""
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in headings


def test_the_format_page_covers_the_plan(town):
    text = (ROOT / "docs/formats.md").read_text()
    kinds = (
        StreetPlan,
        StreetTrip,
        InstanceDepot,
        Stop,
        PlanSettings,
        SnapSettings,
        Depot,
        PlacedScooter,
        SkippedScooter,
        Van,
        Target,
    )
    assert [
        name
        for name in (*REASONS, *(field.name for kind in kinds for field in fields(kind)))
        if f"`{name}`" not in text
    ] == []
    example = json.loads(blocks("docs/formats.md", "json")[0])
    real = town.plan()
    assert set(example) <= set(real) and set(example["trips"][0]) <= set(real["trips"][0])


def test_codes_on_released_run_sheets_still_fit(cli):
    shutil.copytree(ROOT / "tests/stored/format-1", cli.folder)
    assert cli.plan("--now", "22:20", "--done", "1:1@15b2face7e13", command="replan")["trips"][0]["stops"][0]["done"]


@pytest.mark.parametrize("stored", sorted((ROOT / "tests/stored").iterdir()), ids=lambda path: path.name)
def test_workspaces_of_every_released_format_open(cli, stored):
    shutil.copytree(stored, cli.folder)
    scooters = sorted(collected(cli.file("plan.json")))
    assert all(name in cli("render", "--format", "csv", "--output", "-").stdout for name in scooters)
    assert sorted(collected(cli.plan("--now", "22:20", "--done", "1:1", command="replan"))) == scooters
    assert sorted(collected(cli.plan())) == sorted(scooter["id"] for scooter in cli.file("scooters.json")["scooters"])


def test_a_stored_log_keeps_its_events_undos_and_links(cli, served):
    shutil.copytree(ROOT / "tests/stored/night-1", cli.folder)
    report = cli.report("--events")
    assert (len(report["done"]), len(report["missing"]), report["replans"]) == (3, 1, 1)
    assert {"feed", "van-added", "van-out", "shift", "closed", "undo", "unloaded"} <= {
        event["kind"] for event in report["events"]
    }
    assert served("--port", 0).token(1) == "only-for-this-test"
    cli("replan", "--undo")
    assert cli.report()["done"] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_that_parse_and_no_long_list(cli, name):
    command = typer.main.get_command(app).commands[name]
    text = cli(name, "--help").stdout
    for example in COMMANDS[name].examples:
        assert f"scootroute {name} {example}".strip() in text
        assert not command.make_parser(typer.Context(command)).parse_args(shlex.split(example))[1]
    assert max(len(re.findall("^  -", section, re.M)) for section in text.split("\n\n")) <= 14


def test_help_begins_with_the_four_steps(cli):
    listed = re.findall(r"^  ([a-z]+)  ", cli("--help").stdout, re.M)
    assert listed[:4] == ["fetch", "snap", "plan", "render"] and set(listed) == set(
        typer.main.get_command(app).commands
    )


def test_a_bare_number_of_seconds_is_warned_of_when_it_looks_like_minutes(town):
    assert (
        "--unload-time 15 means 15 seconds. For minutes, write 15m"
        in town("plan", "--unload-time", 15, "--iterations", 9).stderr
    )
    assert "means" not in town("plan", "--unload-time", 900, "--stop-time", 30, "--iterations", 9).stderr
