"""Exports and feeds as people have them must be read rightly, or not in silence."""

import json
import math
from pathlib import Path

import openpyxl
import pandas
import pytest

from scootroute.errors import ScootrouteError
from scootroute.ingest.filters import reasons_to_skip
from scootroute.ingest.scooter import ReadOptions
from scootroute.ingest.sources import read_sources
from scootroute.model.settings import SnapSettings
from scootroute.model.tasks import FILE_KINDS, TaskKind
from scootroute.reporting import SILENT, Reporter
from tests.support.cli import collected
from tests.support.maps import scooter_file, typed

ROWS = [("K1", 59.91, 10.75, 71), ("K2", 59.92, 10.76, 12), ("K3", 59.93, 10.77, 25)]


def read(*paths, **options):
    """Return the scooters, and all warnings and notes as one text."""
    messages = []
    sources = read_sources(
        list(map(str, paths)), ReadOptions(**options), Reporter(warn=messages.append, note=messages.append)
    )
    return [scooter for source in sources for scooter in source.scooters], " ".join(messages)


def read_rows(*paths, **options):
    """The id, latitude, longitude and battery of each scooter."""
    scooters, _ = read(*paths, **options)
    return [(scooter.id, round(scooter.lat, 5), round(scooter.lon, 5), scooter.battery) for scooter in scooters]


def table(header, make_cells, delimiter=","):
    """Write ROWS as delimited text."""
    lines = [delimiter.join(map(str, make_cells(*row))) for row in ROWS]
    return "\n".join([header, *lines])


def json_rows(make_record):
    """Write ROWS as JSON objects."""
    return [make_record(*row) for row in ROWS]


def flat(name, lat, lon, level):
    return {"id": name, "lat": lat, "lon": lon, "battery": level}


def nested(name, lat, lon, level):
    return {"code": name, "model": {"id": 7}, "place": {"latitude": lat, "lng": lon}, "battery": {"percent": level}}


def in_minutes(value, letter):
    return f"{int(value)}°{int(value % 1 * 60 + 1e-6)}'{(value * 3600 + 1e-6) % 60:.1f}\"{letter}"


FRAME = pandas.DataFrame(json_rows(flat))
FORMS = {
    "lines": "\n".join(map(json.dumps, json_rows(flat))) + "\n\n",
    "a position in the title": 'Night,Oslo\nDepot,"59.9, 10.7"\n' + table("id,lat,lon,battery", lambda *row: row),
    "volts first": table(
        "id,lat,lon,Battery (V),Akkuspannung,battery_km,iot_battery,Akkustand",
        lambda *row: (*row[:3], 4, 36, 9, 99, row[3]),
    ),
    "sizes and rides": table("id,lat,lon,battery,długość,Anzahl", lambda *row: (*row, 1.1, 12)),
    "with trackers": [record | {"devices": [flat("imei", 1, 2, 100)]} for record in json_rows(flat)],
    "like mds": {"version": "1.0", "vehicles": [record | {"device_id": "d"} for record in json_rows(flat)]},
    "date and clock": table(
        "id,lat,lon,battery,Datum,Uhrzeit\nK1,59,10,9,18.12.2026,22:00", lambda *row: (*row, "19.12.2026", "08:00")
    ),
    "numbered rows": table(
        "id,vehicle_id,lat,lon,battery,time\n0,K1,59,10,9,20:00", lambda *row: (row[3], *row, "21:00")
    ),
    "pasted": "```json\n// tonight\n" + json.dumps(json_rows(flat)) + "\n```\n",
    **{f"pandas {orient}": FRAME.to_json(orient=orient) for orient in ("columns", "split", "table")},
    **{
        f"pandas {orient} by id": FRAME.set_index("id").to_json(orient=orient)
        for orient in ("columns", "split", "index")
    },
    "lists of cells": FRAME.to_dict("list"),
    "cells missing": FRAME.to_dict() | {"note": {"1": "flat tyre"}},
    "a sheet": {"range": "A1:D4", "values": [list(FRAME), *ROWS]},
    "under a key": {"ok": True, "count": 3, "result": {"items": json_rows(flat)}},
    "nested fields": {"vehicles": json_rows(nested)},
    "by id": {"fleet": {name: {"lat": lat, "lon": lon, "soc": level} for name, lat, lon, level in ROWS}},
    "in groups": {
        "cities": [{"lat": 1, "lon": 2, "count": 2, "id": n, "scooters": json_rows(flat)[2 * n :][:2]} for n in (0, 1)]
    },
    "beside stations": {"stations": [{"id": 1, "lat": 1, "lon": 2}], "items": json_rows(flat)},
    "with trails": [record | {"trail": [{"lat": 1, "lon": 2}]} for record in json_rows(flat)],
    "wrapped geojson": {
        "data": {
            "features": json_rows(
                lambda name, lat, lon, level: {
                    "properties": {"id": name, "soc": level},
                    "geometry": {"coordinates": [lon, lat]},
                }
            )
        }
    },
    "arcgis": {
        "spatialReference": {"wkid": 102100, "latestWkid": 3857},
        "features": json_rows(
            lambda name, lat, lon, level: {
                "attributes": {"OBJECTID": level, "vehicle_id": name, "battery": level},
                "geometry": {"x": 6378137 * math.radians(lon), "y": 6378137 * math.asinh(math.tan(math.radians(lat)))},
            }
        ),
    },
    "german": table("Kennzeichen;Breitengrad;Längengrad;Akkustand", lambda *row: row, ";").replace(".", ","),
    "french": table("Identifiant;Latitude;Longitude;Niveau de batterie", lambda *row: row, ";"),
    "spanish": table("Matrícula,Latitud,Longitud,Batería (%)", lambda *row: row),
    "italian": table("Targa,Latitudine,Longitudine,Carica", lambda *row: row),
    "dutch": table("Kenteken,Breedtegraad,Lengtegraad,Accupercentage", lambda *row: row),
    "norwegian": table("Kjøretøy-ID,Breddegrad,Lengdegrad,Batterinivå", lambda *row: row),
    "finnish": table("Tunnus,Leveysaste,Pituusaste,Akun varaus", lambda *row: row),
    "polish": table("Identyfikator,Szerokość geograficzna,Długość geograficzna,Poziom baterii", lambda *row: row),
    "unheard-of names": table("zone_id,battery_voltage,sumdid,lat,lon,batt_pct", lambda *row: (row[3], 36, *row)),
    "one column": table("Tonight\nid;where;battery", lambda name, lat, lon, level: (name, f"{lat}, {lon}", level), ";"),
    "one column, commas": table(
        "id;gps;battery", lambda name, lat, lon, level: (name, f"{lat} {lon}".replace(".", ","), level), ";"
    ),
    "one column, seconds": table(
        "id\tposition\tsoc",
        lambda name, lat, lon, level: (name, f"{in_minutes(lon, 'E')} {in_minutes(lat, 'N')}", level),
        "\t",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_container_and_language_reads_alike(write, form):
    assert read_rows(write("a", FORMS[form])) == ROWS


def test_snap_says_which_columns_it_took(town, write):
    rows = [f"K1,{typed(0, 120)},7,Powered,scooter", f"K2,{typed(0, 240)},9,Powered,bicycle"]
    path = write("a.csv", "\n".join(["sumdid,lat,lon,chargelevel,sumdtype,sumdgroup", *rows]))
    assert (
        "id from sumdid; position from lat, lon; battery from chargelevel; type from sumdgroup"
        in town("snap", path).stderr
    )
    skipped = town.file("scooters.json")["skipped"]
    assert [(scooter["id"], scooter["reason"]) for scooter in skipped] == [("K2", "other-vehicle-type")]


def test_options_name_columns_in_any_json(write):
    path = write(
        "a",
        {
            "vehicles": json_rows(
                lambda name, lat, lon, level: {
                    "sticker": name,
                    "north": lat,
                    "east": lon,
                    "fill": level,
                    "what": "Fahrrad",
                }
            )
        },
    )
    with pytest.raises(ScootrouteError, match="--lat-column"):
        read(path)
    options = {"lat_column": "north", "lon_column": "east"}
    assert "If one of sticker, fill, what holds them, name it with --id-column" in read(path, **options)[1]
    assert read_rows(path, **options, id_column="sticker", battery_column="fill") == ROWS
    assert {scooter.vehicle_type for scooter in read(path, **options, type_column="what")[0]} == {"bicycle"}
    with pytest.raises(ScootrouteError, match=r"no column 'stiker' for --id-column\. Did you mean 'sticker'"):
        read(path, **options, id_column="stiker")


def test_several_lists_are_told_apart_or_asked_about(write):
    both = write("a", {"scooters": json_rows(flat)[:2], "bikes": json_rows(flat)[2:]})
    assert [scooter.vehicle_type for scooter in read(both)[0]] == ["scooter", "scooter", "bicycle"]
    with pytest.raises(ScootrouteError, match="--records"):
        read(write("b", {"today": json_rows(flat), "yesterday": json_rows(flat)[:1], "next": "page-2"}))
    assert read_rows("b", records="today") == ROWS
    assert "one page of several" in read("b", records="today")[1]


@pytest.mark.parametrize(
    ("cells", "decimal", "expected", "is_in_doubt"),
    [
        (["950", "1 200", "1.500"], ",", [950, 1200, 1500], False),
        (["950", "1,200", "1,500"], ".", [950, 1200, 1500], False),
        (["1,200", "12.5", "$1,000,000"], ",", [1200, 12.5, 10**6], False),
        (["1.200", "12,5", "1.200,50 €"], ".", [1200, 12.5, 1200.5], False),
        (["1,200", "12,5", "kr 7,-"], ".", [1.2, 12.5, 7], False),
        (["1'200", "1\u202f200.25", "−3"], ".", [1200, 1200.25, -3], False),
        (["1.200", "2.125", "3"], ".", [1.2, 2.125, 3], False),
        (["950", "1.200", "1.500"], ".", [950, 1200, 1500], True),
    ],
)
def test_a_columns_number_style_comes_from_all_of_it(write, cells, decimal, expected, is_in_doubt):
    rows = (
        f"{name};{f'{lat};{lon}'.replace('.', decimal)};{cell}"
        for (name, lat, lon, _), cell in zip(ROWS, cells, strict=True)
    )
    scooters, messages = read(write("a.csv", "\n".join(["id;lat;lon;bounty", *rows])))
    assert [scooter.numbers["bounty"] for scooter in scooters] == expected
    assert ("'1.200' under 'bounty' is read as 1200" in messages and "--decimal-mark" in messages) == is_in_doubt
    assert not is_in_doubt or read("a.csv", decimal_mark="point")[0][1].numbers["bounty"] == 1.2


@pytest.mark.parametrize(
    "times",
    [
        ("2026-12-31 23:40:00 UTC", "2027-01-01T00:20:00Z"),
        (1797630000, 1797630600000),
        ("31.12.2026 23:40", "01.01.2027 00:20"),
        ("12/31/2026 11:40 PM", "1/1/2027 12:20 AM"),
        ("31-Dec-26 23:40", "Jan 1, 2027 12:20 AM"),
        ("Thu, 31 Dec 2026 23:40:00 GMT", "1 January 2027 00:20"),
        ("2026-12-18 23:00:00", "2026-12-19 1:00:00 PM"),
        ("23:40", "00:20"),
    ],
)
def test_of_a_log_each_ids_newest_row_counts(write, times):
    new = [f'{name},{lat},{lon},{level},"{times[1]}"' for name, lat, lon, level in ROWS]
    old = [f'{name},59,10,99,"{times[0]}"' for name, *_ in ROWS]
    path = write("a.csv", "\n".join(["id,lat,lon,battery,polled time", new[0], *old, *new[1:], new[2]]))
    assert read_rows(path) == ROWS
    assert "3 of 7" in read(path)[1]


def test_a_log_whose_order_is_in_doubt_is_refused_and_names_are_no_ids(write):
    with pytest.raises(ScootrouteError, match="day or the month"):
        read(write("a.csv", "id,lat,lon,date\na,59,10,01/02/2026\na,60,10,02/01/2026"))
    with pytest.raises(ScootrouteError, match="'dusk' in the column 'when'"):
        read(write("c.csv", "id,lat,lon,when\na,59,10,21:00\na,60,10,dusk"), time_column="when")
    assert len(read_rows(write("b.csv", "name,lat,lon,time\nVoi,59,10,21:00\nVoi,60,10,21:01"))) == 2


def test_real_polls_count_once_in_one_file_or_several(data, write):
    paths = [data / f"oslo/scooters-09{minute}.csv" for minute in ("20", "40")]
    lines = [line for path in paths for line in path.read_text().splitlines()[1:]]
    newest = {line.split(",")[0]: float(line.split(",")[2]) for line in lines}
    log = write("log.csv", "\n".join([paths[0].read_text().partition("\n")[0], *lines[::-1]]))
    for sources in ([log], paths):
        scooters = read(*sources)[0]
        assert len(scooters) == len(newest)
        assert {scooter.id: scooter.lat for scooter in scooters} == newest


def test_what_cannot_be_read_is_quoted(town, write):
    rows = [
        "id,lat,lon,battery,count,due",
        f"a,{typed(0, 120)},50,1,23:00",
        "b,north,10,50,1,",
        f"c,{typed(0, 0)},full,few,",
    ]
    messages = town("snap", write("a.csv", "\n".join([*rows, f"d,{typed(0, 0)},50,1,soon"]))).stderr
    assert all(part in messages for part in ("lat 'north'", "battery 'full'", "count 'few'", "due 'soon'"))


@pytest.mark.parametrize(
    ("radius", "metres"), [("80 m", 80), ("0.2km", 200), ("", 100), ("wide", None), ("1.200 m", None)]
)
def test_a_targets_radius_is_read_or_refused(town, radius, metres):
    targets = scooter_file({"T": (0, 120)}, "targets.csv", target={"T": 3}, radius={"T": radius})
    if metres is None:
        assert repr(radius) in town.error("snap", "--targets", targets)
    else:
        town("snap", "--targets", targets)
        assert town.file("scooters.json")["targets"][0]["radius"] == metres


def test_a_targets_columns_are_not_read_as_a_scooters(town, write):
    header = "id,lat,lon,target,task,reserved,count,due"
    result = town("snap", "--targets", write("a.csv", f"{header}\nT,{typed(0, 120)},3,refill,yes,2,23:00"))
    assert "is ignored" not in result.stderr
    assert [(target["id"], target["due"]) for target in town.file("scooters.json")["targets"]] == [("T", "23:00")]
    rows = [header, f"T,{typed(0, 120)},3,,,,23:00", f"U,{typed(0, 240)},3,,yes,,soon"]
    assert "due 'soon'" in town("snap", "--targets", write("a.csv", "\n".join(rows))).stderr


def test_the_table_of_task_kinds_gives_the_words_of_the_task_column(write, monkeypatch):
    path = write("a.csv", "id,lat,lon,task\na,60,10,Pick-up\nb,60,10,battery swap\nc,60,10,shift\nd,60,10,")
    scooters, _ = read(path)
    assert [scooter.task for scooter in scooters] == [TaskKind.COLLECT, TaskKind.SWAP, None, None]
    assert [scooter.skip_reason for scooter in scooters] == ["", "", "bad-task", ""]

    monkeypatch.setitem(FILE_KINDS, TaskKind.SURPLUS, "shift")
    scooters, _ = read(path)
    assert scooters[2].task is TaskKind.SURPLUS
    assert reasons_to_skip(scooters, SnapSettings(swap_below=30), SILENT, may_be_empty=False)[2] == ""


def test_advice_for_targets_names_no_option_of_the_scooters(town, write):
    assert "-column" not in town.error("snap", "--targets", write("a.csv", "id,north,east,target\nT,60,10,3"))


@pytest.mark.parametrize("depot", ["nan,nan", "inf, 10", "60.1,", "1e999,5", "None,None", "60.1N 24.9E", " "])
def test_a_malformed_position_is_no_address(town, serve, depot):
    geocoder = serve()
    assert "LAT,LON" in town.error("snap", "--random", 3, "--depot", depot, "--nominatim-url", geocoder.url)
    assert geocoder.requests == []


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_ids_survive_an_export_and_a_snap_of_it(town, kind):
    names = ["00417", "12E4", "-A7", "=1+1", "'-quoted"]
    # In a file, a leading apostrophe is escaped by another.
    cells = ["'" + name if name.startswith("'") else name for name in names]
    town("snap", scooter_file({cell: (120 * index, 120) for index, cell in enumerate(cells)}))
    town.plan()
    town("render", "--format", kind)
    if kind == "xlsx":
        sheet = openpyxl.load_workbook(town.folder / "plan.xlsx").active
        assert {(cell.value, cell.data_type) for cell in sheet["I"][1:]} == {(name, "s") for name in names}
        assert all(isinstance(cell.value, float) for cell in sheet["G"][1:])
    town("snap", Path(town.folder / f"plan.{kind}").rename(f"export.{kind}"))
    assert sorted(collected(town.plan())) == sorted(names)


@pytest.mark.parametrize("column", ["hub_id", "numéro", "code", "scooter", "last4"])
def test_a_column_that_many_share_merges_no_scooters(write, column):
    rows = [f"{n % 4 + 11},{59 + n / 100},10,2026-12-18 20:{n:02}" for n in range(20)]
    assert len(read_rows(write("a.csv", "\n".join([f"{column},lat,lon,last_seen", *rows])))) == 20


def test_a_log_with_unheard_of_ids_is_merged_unless_told_not_to(write):
    rows = [f"K{n},{59 + poll},{10 + n},2026-12-18 2{poll}:00,{9 - poll}" for poll in range(3) for n in range(4)]
    path = write("a.csv", "\n".join(["sumdid,lat,lon,pubdatetime,idle_time", *rows]))
    assert [row[:2] for row in read_rows(path)] == [(f"K{n}", 61) for n in range(4)]
    assert len(read_rows(path, time_column="none")) == 12


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("parking_type", ["bike rack", "bike rack", "bike rack"]),
        ("category", ["Auto-flagged", "manual", "manual"]),
        ("type", ["other", "other", "flat"]),
        ("vehicle_type_id", ["velocity_s1", "Veloce", "controller"]),
    ],
)
def test_other_words_are_no_vehicle_types(write, column, cells):
    records = [record | {column: cell} for record, cell in zip(json_rows(flat), cells, strict=True)]
    scooters, _ = read(write("a", records))
    assert {scooter.vehicle_type for scooter in scooters} == {""}


def test_no_list_is_passed_over_in_silence(write):
    path = write("a", {"scooters": json_rows(flat)[:2], "broken": json_rows(flat)[2:]})
    assert "also has positions under broken" in read(path)[1]
    assert read_rows(path, records="scooters,broken") == ROWS
    with pytest.raises(ScootrouteError, match="voi, bird"):
        read(write("b", {"voi": json_rows(flat)[:2], "bird": json_rows(flat)[2:]}))
