"""Water and parks become the right polygons."""

import pytest
import shapely

from scootroute.streets.osm.build_map import build_street_map
from scootroute.streets.osm.overpass_json import from_overpass
from scootroute.streets.osm.tags import PARK, WATER
from tests.support.maps import Map, grid, lat_lon


def kinds_at(town, *places):
    """For each place, list the kinds of the areas that cover it."""
    streets = build_street_map(from_overpass({"elements": town.elements()}), "town")
    starts = (streets.ring_start, streets.area_start)
    areas = shapely.from_ragged_array(shapely.GeometryType.POLYGON, streets.ring_points, starts)
    return [streets.area_kind[shapely.contains_xy(areas, *lat_lon(*place)[::-1])].tolist() for place in places]


@pytest.mark.parametrize(("reach", "far_out"), [(400, []), (9000, [WATER])])
def test_the_sea_lies_right_of_the_coast_even_where_that_is_cut_short(reach, far_out):
    town = grid(3)
    town.nodes |= {
        "W": (-reach, -50),
        "M": (100, -80),
        "E": (reach, -50),
        "I": (0, -400),
        "J": (90, -400),
        "K": (0, -300),
    }
    town.line("W M", natural="coastline").line("M E", natural="coastline").line("I J K I", natural="coastline")
    assert kinds_at(town, (100, -200), (100, 100), (20, -380), (300, -1500)) == [[WATER], [], [], [WATER]]
    assert kinds_at(town, (1000, -600)) == [far_out]  # no sea is made up beyond the coast's end


def test_a_multipolygon_has_holes_and_a_closed_way_is_an_area():
    corners = {
        "A": (0, 0),
        "B": (300, 0),
        "C": (300, 300),
        "D": (0, 300),
        "E": (90, 90),
        "F": (200, 90),
        "G": (90, 200),
    }
    town = Map(S=(0, -50), T=(300, -50), P=(400, 0), Q=(500, 0), R=(400, 90), **corners).way("S T")
    town.area(["A B C", "A D C"], ["E F G E"], natural="water").line("P Q R P", leisure="park")
    assert kinds_at(town, (20, 20), (110, 110), (420, 20)) == [[WATER], [], [PARK]]
