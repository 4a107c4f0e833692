import json
import re

import pytest

from scootroute.web.pages.driver.short_ids import distinctive_ends
from tests.support.maps import Map, plan_on


def steps_on(cli):
    """The steps in the data of van 1's page."""
    page = cli("render", "--van", 1, "--output", "-").stdout
    return json.loads(re.search('id="data">(.*?)</script>', page)[1])["sheet"]["steps"]


def turns(step):
    """The kind, street and roundabout exit of each turn on the way to a step."""
    return [tuple(turn[1:]) for turn in step["turns"]]


def test_turns_are_named_at_junctions_and_not_at_bends(cli):
    town = Map(
        D=(0, 0), bend=(0, 100), A=(100, 100), on=(200, 100), B=(100, 200), up=(100, 300), T=(200, 340), end=(300, 480)
    )
    town.way("D bend A on", name="First").way("A B up", name="Second").way("B T end", name="Third")
    plan_on(cli, town, "D", [(200, 360)], snap=("--walks", "straight"))
    out, back = steps_on(cli)
    assert turns(out) == [("start", "First", 0), ("left", "Second", 0), ("bear-right", "Third", 0)]
    assert turns(back) == [("round", "Third", 0), ("bear-left", "Second", 0), ("right", "First", 0)]
    assert out["items"][0]["way"] == "north"


@pytest.mark.parametrize(("arm", "number"), [("East", 1), ("North", 2), ("West", 3)])
def test_a_roundabouts_exits_are_counted(cli, arm, number):
    ring = {"s": (0, -20), "e": (20, 0), "n": (0, 20), "w": (-20, 0)}
    town = Map(**ring, South=(0, -200), East=(200, 0), North=(0, 200), West=(-200, 0))
    town.way("s e n w s", junction="roundabout")
    for name in ("South", "East", "North", "West"):
        town.way(f"{name[0].lower()} {name}", name=name)
    plan_on(cli, town, "South", [arm])
    assert turns(steps_on(cli)[0]) == [("start", "South", 0), ("roundabout", arm, number)]


def test_an_ids_end_is_as_short_as_stays_its_own():
    names = ["voi:scooter:00-12ab34", "tier:scooter:99-F2AB34", "tier:scooter:5550", "K101"]
    assert distinctive_ends(names) == dict(zip(names, ["12ab34", "F2AB34", "5550", "K101"], strict=True))


def test_every_leg_in_oslo_has_directions(oslo):
    oslo.plan("--max-trips", 4)
    steps = steps_on(oslo)
    assert all(step["turns"] and step["turns"][0][0] == 0 for step in steps if step["metres"])
    turn_count = sum(len(step["turns"]) for step in steps)
    kilometres = sum(step["metres"] for step in steps) / 1000
    assert 1 < turn_count / kilometres < 15
