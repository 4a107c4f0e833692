"""A stored file that someone has edited gives a sentence, never a traceback."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

from scootroute.cli import app
from tests.support.maps import scooter_file, typed
from tests.support.oracles import with_odd_value

RENDERS = [["render", "--format", kind] for kind in ("html", "csv", "xlsx", "gpx", "geojson", "graphml", "vrplib")]
COMMANDS = {
    "plan.json": [
        *RENDERS,
        ["render", "--van", "all"],
        ["report"],
        *[["replan", "--now", "22:30", "--done", "1:1", "--iterations", "9"]] * 3,
    ],
    "scooters.json": [
        ["plan", "--iterations", "9", "--stock", "2"],
        ["plan", "--iterations", "9", "--objective", "work"],
    ],
}


def edited(document, rng):
    """A copy of the document with one value dropped, or changed to another of its kind."""
    if isinstance(document, (dict, list)) and document:
        copy = type(document)(document)
        key = list(copy)[rng.integers(len(copy))] if isinstance(copy, dict) else int(rng.integers(len(copy)))
        if rng.random() < 0.1:
            del copy[key]
        else:
            copy[key] = edited(copy[key], rng)
        return copy
    others = ["x", "", "a"] if isinstance(document, str) else [-1, 0, 2, 99, 10**7, 10**30]
    return not document if isinstance(document, bool) else others[rng.integers(len(others))]


@pytest.mark.parametrize("name", COMMANDS)
def test_any_edit_works_or_is_refused(town, write, name):
    places = {"a": (0, 240), "b": (240, 0), "c": (480, 480), "far": (-900, 0)}
    jobs = {"a": "swap", "b": "collect", "c": "collect"}
    targets = scooter_file({"T": (0, 120)}, "targets.csv", target={"T": 2}, due={"T": "23:50"})
    town("snap", scooter_file(places, task=jobs), "--depot", typed(0, 0), "--targets", targets)
    town.plan("--stock", 2, "--shift", "3h", "--break", "10m", "--vans", 2)
    rng = np.random.default_rng(0)
    intact = town.file(name)
    weighted_keys = list(intact)
    for key, value in intact.items():
        if isinstance(value, (dict, list)):
            weighted_keys += [key] * 4  # there is more to edit in these
    codes = []
    for turn in range(150):
        for path in (*town.folder.glob("night.sqlite*"), *town.folder.glob("van-*")):
            path.unlink()
        key = rng.choice(weighted_keys)
        edit = edited if turn % 4 else with_odd_value
        write(town.folder / name, json.dumps(intact | {key: edit(intact[key], rng)}))
        result = CliRunner().invoke(app, COMMANDS[name][turn % len(COMMANDS[name])], catch_exceptions=False)
        codes.append(result.exit_code)
    assert set(codes) == {0, 2}


def test_a_scooter_that_is_not_in_the_plan_is_named(town, first, write):
    first["trips"][0]["stops"][0]["scooters"] = ["typo"]
    write(town.folder / "plan.json", first)
    assert "'typo' is at a stop, but not in `scooters`" in town.error("render")
