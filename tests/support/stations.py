"""Small GBFS station feeds on the town of `maps.py`."""

import json
from pathlib import Path

from tests.support.maps import lat_lon


def write_stations(information, statuses, **envelope):
    """Write both files, and return the name of the first. Each maps ids to fields; the stations stand in a row."""
    listed = []
    for order, (station_id, fields) in enumerate(information.items(), 1):
        lat, lon = lat_lon(120 * order, 360)
        listed.append({"station_id": station_id, "lat": lat, "lon": lon, **fields})
    Path("station_information.json").write_text(json.dumps({"last_updated": 1, "data": {"stations": listed}}))
    write_status(statuses, **envelope)
    return "station_information.json"


def write_status(statuses, name="station_status.json", **envelope):
    listed = [{"station_id": station_id, **fields} for station_id, fields in statuses.items()]
    Path(name).write_text(json.dumps({**envelope, "data": {"stations": listed}}))
    return name


def docked(bikes, free_docks, **fields):
    """One station's status."""
    return {"num_bikes_available": bikes, "num_docks_available": free_docks, **fields}
