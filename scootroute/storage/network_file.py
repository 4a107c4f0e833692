"""Streets as the facts and arrays of network.npz, and back."""

from dataclasses import fields
from typing import Any

import numpy as np

from scootroute.storage.documents import from_json, to_json
from scootroute.streets.fetched_streets import FetchedStreets
from scootroute.streets.graph.network import StreetNetwork
from scootroute.streets.street_map import Restriction, StreetMap

FORMAT = 2


def as_stored(streets: StreetMap) -> tuple[dict[str, Any], dict[str, Any]]:
    values = {field.name: getattr(streets, field.name) for field in fields(streets)}
    arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    facts = {name: value for name, value in values.items() if name not in arrays}
    return facts | {"format": FORMAT, "restrictions": [to_json(each) for each in streets.restrictions]}, arrays


def from_stored(stored: dict[str, Any]) -> FetchedStreets:
    if stored["format"] == 1:
        return FetchedStreets(_record(StreetNetwork, stored | _lacking_in_format_1(stored)))
    return FetchedStreets(
        _record(
            StreetMap, stored | {"restrictions": tuple(from_json(Restriction, it) for it in stored["restrictions"])}
        )
    )


def _lacking_in_format_1(stored: dict[str, Any]) -> dict[str, Any]:
    """It holds the van's network, with no map behind it."""
    nodes = len(stored["lon"])
    return {
        "turn_seconds": np.zeros(len(stored["turn_to"])),
        "map_node": np.arange(nodes),
        "at_edge": np.zeros(nodes, bool),
        "kerbside": np.stack([stored["lon"], stored["lat"]], axis=1)[stored["may_stop"]],
    }


def _record(kind: Any, values: dict[str, Any]) -> Any:
    return kind(**{field.name: values[field.name] for field in fields(kind)})
