"""The same scooters in every file format, and files that must be refused."""

import csv
import gzip
import io
import json
import math
import zipfile
from pathlib import Path

import geopandas
import numpy as np
import openpyxl
import pytest

from scootroute.errors import ScootrouteError
from scootroute.ingest import sources
from scootroute.ingest.formats import detection
from scootroute.ingest.scooter import ReadOptions
from scootroute.reporting import SILENT
from tests.support.oracles import damaged, with_odd_value

EXPECTED = [("007", 59.91, 10.75, 77), ("blå", 59.92, 10.76, 5.5)]
CLEAN = "id,lat,lon,battery\n007,59.91,10.75,77\nblå,59.92,10.76,5.5\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def read(path, **options):
    (source,) = sources.read_sources([str(path)], ReadOptions(**options), SILENT)
    return source.scooters


def read_rows(path, **options):
    """The id, latitude, longitude and battery of each scooter."""
    return [
        (scooter.id, round(scooter.lat, 6), round(scooter.lon, 6), scooter.battery) for scooter in read(path, **options)
    ]


def point(lon, lat, *more, **properties):
    return {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [lon, lat, *more]},
        "properties": properties,
    }


def collection(*features, **more):
    return {"type": "FeatureCollection", "features": list(features), **more}


def frame():
    ids, lat, lon, battery = zip(*EXPECTED, strict=True)
    return geopandas.GeoDataFrame(
        {"name": ids, "battery": battery}, geometry=geopandas.points_from_xy(lon, lat), crs=4326
    )


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    for row in (
        ["Tonight"],
        [],
        ["ID", "Latitude", "Longitude", "Battery"],
        [7, 59.91, 10.75, 0.77],
        ["blå", "59,92", 10.76, 5.5],
    ):
        sheet.append(row)
    sheet["A4"].number_format = "000"
    sheet["D4"].number_format = "0%"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def gis_file(suffix):
    path = Path("scooters" + suffix.replace(".zip", ".shp"))
    if suffix == ".gpx":  # some versions of pyogrio write its names to the wrong field
        points = "".join(f'<wpt lat="{lat}" lon="{lon}"><name>{name}</name></wpt>' for name, lat, lon, _ in EXPECTED)
        path.write_text(f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{points}</gpx>', "utf-8")
    elif suffix == ".kml":
        frame()[["name", "geometry"]].to_file(path, driver="KML")
    else:
        frame().to_crs(25832).to_file(path)
    if suffix == ".zip":
        path = Path("bundle")
        with zipfile.ZipFile(path, "w") as archive:
            for part in Path().glob("scooters.*"):
                archive.write(part, f"export/{part.name}")
    return path


TABLES = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": SEMICOLONS,
    "separator line": "sep=;\n" + SEMICOLONS,
    "bom and crlf": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows": SEMICOLONS.encode("cp1252"),
    "padded cells": CLEAN.replace("007", "007\x00\x00"),
    "titles and blanks": "Scooters, tonight\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "other names": CLEAN.replace("id,lat,lon,battery", "Vehicle ID, LATITUDE, Lng, Battery (%)"),
    "percent signs": CLEAN.replace(",77", ",77%").replace("5.5", "5.5 %"),
    "fractions": CLEAN.replace(",77", ",0.77").replace("5.5", "0.055"),
    "wkt": "id,WKT,battery\n007,POINT (10.75 59.91),77\nblå,POINT Z (10.76 59.92 3),5.5\n",
    "one position column": 'id,position,battery\n007,"59.91, 10.75",77\nblå,"59.92,10.76",5.5\n',
    "degrees and minutes": "id;lat;lon;battery\n007;59°54'36\"N;10.75 E;77\nblå;N 59.92;10°45.6';5.5\n",
    "gzip": gzip.compress(CLEAN.encode()),
    "xlsx": workbook(),
    "json list": [dict(zip(("id", "lat", "lng", "battery"), row, strict=True)) for row in EXPECTED],
    "geojson": collection(*(point(lon, lat, 12, id=name, battery=level) for name, lat, lon, level in EXPECTED)),
}


@pytest.mark.parametrize("form", TABLES)
def test_ordinary_forms_read_like_the_clean_one(write, form):
    assert read_rows(write("scooters", TABLES[form])) == EXPECTED


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".zip", ".kml", ".gpx"])
def test_gis_files_in_any_crs(suffix):
    width = 3 if suffix in (".kml", ".gpx") else 4
    assert [row[:width] for row in read_rows(gis_file(suffix))] == [row[:width] for row in EXPECTED]


def test_crs_applies_only_to_files_that_name_none(write):
    assert read_rows(gis_file(".gpkg"), crs="EPSG:3857") == EXPECTED
    assert read_rows(write("a", TABLES["geojson"]), crs="EPSG:3857") == EXPECTED


def test_geojson_shapes_and_piles(write):
    multi = {"type": "Feature", "id": 7, "geometry": {"type": "MultiPoint", "coordinates": [[10, 60], [11, 61]]}}
    scooters = read(
        write("a", collection(multi, point(12, 62, id="pile", count=3), {"type": "Feature", "geometry": None}))
    )
    assert [scooter.id for scooter in scooters] == ["7", "7#2", "pile", "pile#2", "pile#3", "scooter-1"]
    assert [scooter.lon for scooter in scooters[:5]] == [10, 11, 12, 12, 12]
    assert math.isnan(scooters[5].lon)
    assert read_rows(write("b", point(10, 60, id="a"))) == [("a", 60, 10, None)]
    legacy = collection(
        point(500_000, 0, id="a"), crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    )
    assert read_rows(write("c", legacy)) == [("a", 0, 9, None)]


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        (CLEAN.replace("lat,lon", "nord,ost"), "--lat-column", {"lat_column": "NORD", "lon_column": "ost"}),
        ("id,lat,latitude,lon\n007,1,59.91,10.75\n", "--lat-column", {"lat_column": "latitude"}),
        ("id,x,y\n007,1196684.53,8379728.83\n", "--crs", {"crs": "EPSG:3857"}),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(write, content, message, options):
    with pytest.raises(ScootrouteError, match=message):
        read(write("a.csv", content))
    assert read_rows("a.csv", **options)[0][:3] == pytest.approx(EXPECTED[0][:3], abs=1e-3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,lat,lon\na,59,91,10,75\n", "decimal commas"),
        ('id,lat,lon\n"a,59.9,10.7\nb,59.9,10.7\n', "stray quote"),
        ("", "empty"),
        ("[" * 100_000, "nested"),
        ('{"a":' * 70 + "1" + "}" * 70, "nested"),
        ("<kml>" + "<Folder>" * 100, "nested"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "not valid KML"),
        ("id,lat,lon,count\na,59.9,10.7,1000000000\n", "limit of 500,000"),
    ],
    ids=lambda value: value[:16],
)
def test_refusals(write, content, message):
    with pytest.raises(ScootrouteError, match=message):
        read(write("a", content))


def test_size_is_limited_after_unpacking_too(write, monkeypatch):
    monkeypatch.setattr(sources, "MAX_SOURCE_BYTES", 1000)
    monkeypatch.setattr(detection, "MAX_SOURCE_BYTES", 1000)
    for content in (CLEAN * 100, gzip.compress(CLEAN.encode() * 100)):
        with pytest.raises(ScootrouteError, match="over the limit"):
            read(write("a", content))


def test_every_real_file_reads_to_an_independent_count(data):
    tables = sorted((data / "oslo").glob("*.csv"))
    assert tables
    for path in tables:
        lines = path.read_text().splitlines()
        rows = list(csv.DictReader(lines, delimiter=";" if ";" in lines[0] else ","))
        assert [(scooter.lat, scooter.battery) for scooter in read(path)] == [
            (float(row["lat"]), float(row["battery"])) for row in rows
        ]
    feeds = [
        *data.rglob("*free_bike_status.json"),
        *data.rglob("vehicle_status.json"),
        *data.rglob("one-vehicle-record.json"),
    ]
    assert len(feeds) > 10
    for path in feeds:
        count = path.read_text().count('"bike_id"') + path.read_text().count('"vehicle_id"')
        assert len(read(path)) == count
        assert not path.with_name("gbfs.json").exists() or len(read(path.with_name("gbfs.json"))) == count


VEHICLE = {"bike_id": "a", "lat": 60, "lon": 10, "is_reserved": 0, "vehicle_type_id": "s", "current_fuel_percent": 0.5}
DOCUMENTS = {
    "geojson": TABLES["geojson"] | {"crs": {"properties": {"name": "EPSG:4326"}}},
    "list": TABLES["json list"],
    "gbfs": {"last_updated": "2020-01-01T00:00:00Z", "data": {"bikes": [VEHICLE, {"bike_id": "b", "station_id": "1"}]}},
    "nested": {
        "groups": [{"type": "bike", "items": [{"id": "a", "at": [60.1, 10.1], "time": "1/2/26", "count": "1,0"}] * 2}]
    },
    "mds 1": {
        "version": "1.2.0",
        "data": {"vehicles": [{"device_id": "a", "current_location": point(10, 60), "battery_pct": 1}]},
    },
    "discovery": {"data": {"en": {"feeds": [{"name": "free_bike_status", "url": "file:elsewhere"}]}}},
    "mds": {
        "vehicles_status": [{"device_id": "a", "last_telemetry": {"location": {"lat": 60, "lng": 10}}}],
        "links": {"next": "x"},
    },
}


@pytest.mark.parametrize(
    "form", ["clean", "utf-16", "wkt", "gzip", "xlsx", ".gpkg", ".shp", ".zip", ".kml", ".gpx", *DOCUMENTS]
)
def test_any_bytes_give_scooters_or_a_clear_error(write, form):
    rng = np.random.default_rng(0)
    refused = 0
    is_gis = form.startswith(".")
    path = gis_file(form) if is_gis else write("a", DOCUMENTS.get(form) or TABLES[form])
    content = path.read_bytes()
    for turn in range(30 if is_gis else 300):
        if form in DOCUMENTS and turn % 2 == 1:
            variant = json.dumps(with_odd_value(DOCUMENTS[form], rng))
        else:
            variant = damaged(content, rng)
        if turn == 0:
            variant = rng.bytes(300)
        try:
            scooters = read(write(path, variant))
            assert len({scooter.id for scooter in scooters}) == len(scooters)
            assert all(0 <= (scooter.battery or 0) <= 100 for scooter in scooters)
        except ScootrouteError as error:
            refused += 1
            assert str(error).endswith(".")
    assert refused > 0
