import json

import numpy as np
import pytest

from scootroute.storage.writing import write_atomically
from tests.support.cli import collected
from tests.support.maps import grid, scooter_file


def test_each_step_says_what_must_come_first(cli):
    assert all(
        "scootroute fetch" in cli.error(*command) for command in (["plan"], ["snap", "--random", 3], ["compare"])
    )
    assert all("scootroute plan" in cli.error(command) for command in ("render", "replan"))
    assert "no file" in cli.error("fetch", "missing.osm.pbf")


def test_new_input_never_mixes_with_old_results(town):
    town("snap", scooter_file({"a": (0, 0)}))
    first = town.plan()
    town("fetch", "town.osm")
    assert town.file("plan.json") == first
    town("snap", scooter_file({"b": (0, 0)}))
    assert "no plan" in town.error("render") and not (town.folder / "map.html").exists()
    assert town.file("history/plan-1.json") == first and collected(town.plan()) == ["b"]
    town("fetch", grid(block=90).write())
    assert "snap` again" in town.error("plan")
    assert "other streets" in town.error("render", "--plan", town.folder / "history/plan-1.json")


def test_the_folder_comes_from_the_option_then_the_environment(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("SCOOTROUTE_DIR", "from-env")
    cli("fetch", grid().write())
    cli("fetch", "map.osm", "--dir", "after")
    cli("--dir", "before", "fetch", "map.osm")
    assert {path.parent.name for path in tmp_path.rglob("network.npz")} == {"from-env", "after", "before"}


@pytest.mark.parametrize(
    ("name", "command"), [("network.npz", "plan"), ("scooters.json", "plan"), ("plan.json", "render")]
)
def test_damaged_and_newer_files_are_named(town, name, command):
    town.plan()
    path = town.folder / name
    path.write_bytes(path.read_bytes()[:200])
    assert f"{name} is damaged" in town.error(command)
    if name.endswith("json"):
        path.write_text('{"format": 99}')
    else:
        np.savez(path, facts=np.frombuffer(b'{"format": 99}', np.uint8))
    assert "Upgrade" in town.error(command)


def test_a_damaged_cache_is_rebuilt(town):
    first = town.plan()
    for path in (town.folder / "cache").iterdir():
        path.write_bytes(b"junk")
    assert town.plan() == first


def test_an_interrupted_write_leaves_the_old_file(tmp_path, write):
    with pytest.raises(KeyboardInterrupt), write_atomically(write("plan.json", "old")) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"plan.json": "old"}


def test_json_prints_the_plan_file_alone(town):
    assert town("plan", "--json", "--iterations", 9).stdout == (town.folder / "plan.json").read_text()
    contract = {
        "format",
        "method",
        "k",
        "total_distance",
        "total_duration",
        "lower_bound",
        "optimal",
        "depot",
        "trips",
        "skipped",
    }
    assert contract <= set(town.file("plan.json"))


def test_the_demo_leaves_real_work_alone(town):
    before = town.plan()
    town("demo")
    assert town.file("plan.json") == before and town.file("demo/plan.json")["sample"]


def test_settings_file_gives_defaults_and_flags_win(town, write):
    write(
        "scootroute.toml",
        'k = 4\nstart = 21:30:00\ndepot = "60.0,10.0"\nno_u_turns = true\n[plan]\nvans = 2\nunload-time = 60',
    )
    town("snap", "--random", 9)
    plan = town.plan()
    assert (plan["k"], plan["depot"]["lat"]) == (4, 60)
    assert plan["settings"].items() >= {"vans": 2, "start": "21:30", "unload_time": 60, "u_turns": False}.items()
    assert town.plan("--k", 3, "--u-turns")["settings"]["u_turns"] and town.file("plan.json")["k"] == 3
    assert {
        row["k"] for row in json.loads(town("compare", "--json", "--no-bound", "--iterations", 9).stdout)["results"]
    } == {4}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("shfit = 1", "Did you mean 'shift'"),
        ("[snap]\nvans = 1", "unknown key"),
        ("shift = 6h", "quotes"),
        ("k = true", "a number"),
    ],
)
def test_a_wrong_settings_file_is_an_error(town, write, text, message):
    write("scootroute.toml", text)
    assert message in town.error("plan")
