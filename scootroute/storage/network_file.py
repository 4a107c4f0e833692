"""network.npz, which holds the fetched streets. Format 1 held the van's network; format 2 holds the whole map."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from scootroute.errors import InputError
from scootroute.files import summarise_error
from scootroute.model.time_zones import is_known_timezone
from scootroute.storage.array_files import read_arrays, write_arrays
from scootroute.storage.documents import from_json, to_json
from scootroute.storage.record_files import DAMAGE_ERRORS, require_known_format
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.street_map import Restriction, StreetMap

FORMAT = 2


def write_streets(path: Path, streets: StreetMap, timezone: str | None = None) -> None:
    """Write a map. `timezone` is the zone that the user has given, if any."""
    header: dict[str, Any] = {"format": FORMAT}
    if timezone is not None:
        header["timezone"] = timezone
    arrays = {}
    for field in fields(streets):
        value = getattr(streets, field.name)
        if isinstance(value, np.ndarray):
            arrays[field.name] = value
        else:
            header[field.name] = value
    header["restrictions"] = [to_json(restriction) for restriction in streets.restrictions]
    write_arrays(path, header, arrays)


def read_streets(path: Path) -> FetchedStreets:
    """Read a file of any released format."""
    try:
        header, arrays = read_arrays(path)
        require_known_format(header, path, FORMAT)
        stored = header | arrays
        timezone = header.get("timezone")
        if timezone is not None and not is_known_timezone(timezone):
            raise ValueError(f"its time zone {timezone!r} is unknown")
        source = _network_of_format_1(stored) if stored["format"] == 1 else _street_map(stored)
        return FetchedStreets(source, timezone)
    except InputError:  # it is a ValueError, but a later format is no damage
        raise
    except DAMAGE_ERRORS as error:
        raise InputError(f"{path} is damaged ({summarise_error(error)}). Run `scootroute fetch` again.") from None


def _street_map(stored: dict[str, Any]) -> StreetMap:
    restrictions = tuple(from_json(Restriction, restriction) for restriction in stored["restrictions"])
    return _build(StreetMap, stored | {"restrictions": restrictions})


def _network_of_format_1(stored: dict[str, Any]) -> StreetNetwork:
    """Build the van's network, with stand-ins for what only a map behind it could supply."""
    node_count = len(stored["lon"])
    stand_ins = {
        "turn_seconds": np.zeros(len(stored["turn_to"])),
        "map_node": np.arange(node_count),
        "at_edge": np.zeros(node_count, bool),
        "kerbside": np.stack([stored["lon"], stored["lat"]], axis=1)[stored["may_stop"]],
    }
    return _build(StreetNetwork, stored | stand_ins)


def _build(record_type: Any, values: dict[str, Any]) -> Any:
    """Build a dataclass from those values that it has fields for."""
    return record_type(**{field.name: values[field.name] for field in fields(record_type)})
