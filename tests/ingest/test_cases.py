"""The inputs in the cases folder beside the data, on the demo's streets."""

from pathlib import Path

import pytest

from tests.support.cli import outcome

HELSINKI = Path(__file__).parents[2] / "data/helsinki.osm.pbf"
# For each id, the battery level of a snapped scooter or the reason for skipping it.
USUAL = {"K101": 71, "K102": 12, "K103": 25}
NO_LEVELS = dict.fromkeys(("K101", "K102", "K103"))
WITHOUT_THE_BIKE = {"K103": "other-vehicle-type"}
CASES = {
    "snapshot-log/snapshots.csv --battery-below 30": {"K101": 15, "K102": "battery-not-low"},
    "table-bikes-collected/flat.csv": USUAL | WITHOUT_THE_BIKE,
    "ids-replaced-silently/city-export.csv": USUAL | WITHOUT_THE_BIKE,
    "ids-replaced-silently/socrata.json": NO_LEVELS | WITHOUT_THE_BIKE,
    "vehicles-json-ignores-options/vehicles-charge.json --id-column name": USUAL,
    "vehicles-json-ignores-options/vehicles-list.json": USUAL,
    "wrapped-or-nested-json/arcgis.json": USUAL,
    "wrapped-or-nested-json/groups.json --id-column short": USUAL,
    "wrapped-or-nested-json/nested-position.json --id-column short --lat-column location.lat": USUAL,
    "wrapped-or-nested-json/ods.json": NO_LEVELS,
    "wrapped-or-nested-json/under-a-key.json --id-column code": USUAL,
    "wrapped-or-nested-json/under-data.json --id-column registration": USUAL,
    "ndjson/log.ndjson": USUAL,
    "position-in-one-column/dms-one.tsv": NO_LEVELS,
    "position-in-one-column/ods.csv": NO_LEVELS,
    "sidecars-of-another-feed/acme.json": {"K101": None},
    "sidecars-of-another-feed/free_bike_status.json --operator zip": {"K102": 18.75},
    "mds-1x-and-0.4/mds1.json": USUAL | {"K103": "in-use"},
    "value-thousands/thousands.csv": NO_LEVELS,
}


def test_the_input_cases_come_out_right(cli, data):
    folder = data.parent / "cases/inputs"
    if not folder.is_dir():
        pytest.skip(f"the cases are not in {folder}")
    cli("fetch", HELSINKI)
    for case, expected in CASES.items():
        name, *options = case.split()
        cli("snap", folder / name, *options, "--depot", "60.1702,24.9476", "--walks", "straight")
        assert outcome(cli) == expected, case
    scooters_of_last_case = cli.file("scooters.json")["scooters"]
    assert [scooter["numbers"]["bounty"] for scooter in scooters_of_last_case] == [950, 1200, 1500]
    assert "0.4.1" in cli.error("snap", folder / "mds-1x-and-0.4/mds04.json")
