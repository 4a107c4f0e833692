"""Slips in a settings file or on the command line are named, and defaults follow the vehicle in every command."""

import pytest

from scootroute.dispatch.progress_codes.syntax import parse_progress_code
from scootroute.steps import compare
from scootroute.streets.profile.vehicles import CARGO_BIKE
from tests.support.maps import scooter_file, typed


@pytest.fixture
def snapped(town):
    town("snap", scooter_file({"a": (0, 120), "b": (120, 120)}), "--depot", typed(0, 0))
    return town


def test_a_settings_file_in_a_code_page_gets_a_warning(snapped, write):
    text = '[[van]]\nname = "Газель"\nk = 5'
    write("scootroute.toml", text.encode("cp1251"))
    assert snapped("plan", "--iterations", 9).stderr.count("scootroute.toml is not valid UTF-8") == 1
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        write("scootroute.toml", text.encode(encoding))
        assert "UTF-8" not in snapped("plan", "--iterations", 9).stderr
        assert snapped.file("plan.json")["fleet"][0]["name"] == "Газель"


def test_van_in_place_of_vans_gets_a_warning(snapped, write):
    write("scootroute.toml", "van = 3")
    assert "The number of vans is `vans`" in snapped("plan", "--iterations", 9).stderr
    for text in ('van = "all"', "[render]\nvan = 3"):
        write("scootroute.toml", text)
        assert "`vans`" not in snapped("plan", "--iterations", 9).stderr
    write("scootroute.toml", "van = 1")
    assert "Van 1 run sheet" in snapped("render", "--output", "-").stdout


def test_stops_that_run_backwards_are_refused(town, first):
    assert "run backwards. Write 1-3." in town.error("replan", "--now", "22:30", "--done", "1:3-1")
    assert "Write 3-4." in town.error("replan", "--now", "22:30", "--done", "1:1,4-3u")
    assert town.file("plan.json") == first
    assert parse_progress_code("1:0").whole_stops == set()
    assert parse_progress_code("1:2-2").whole_stops == {2}


def test_compare_parks_in_the_vehicles_own_time(snapped, monkeypatch):
    comparisons = []

    def compare_and_keep(*arguments):
        comparisons.append(compare.compare_methods(*arguments))
        return comparisons[-1]

    monkeypatch.setattr("scootroute.cli.compare.compare_methods", compare_and_keep)
    snapped("compare", "--vehicle", "cargo-bike", "--no-bound", "--iterations", 9)
    assert comparisons[0].plan.settings.stop_time == CARGO_BIKE.stop_seconds
