"""Find the records in any JSON document."""

import re
from collections import defaultdict
from typing import Any

from scootroute.errors import InputError
from scootroute.ingest.columns.cell_values import items, mapping, text, vehicle_kind
from scootroute.ingest.columns.positions import no_positions, position_columns
from scootroute.ingest.formats.json_tables import as_records
from scootroute.ingest.records import SAMPLE, Record, Table
from scootroute.ingest.scooter import ReadOptions, require_few_enough
from scootroute.reporting import Reporter, short_list

VEHICLE_PROFILES = re.compile(r"vehic|scooter|bike|birds|device|fleet|moped|^cars$|fahrzeug|trottinette", re.I)
PLACES = re.compile(r"station|zone|area|region|cit(y|ies)|parking|depot|hub|bounds|history|trail|route|trips", re.I)
POSITION = re.compile(r"^(lat|lon|lng|[xy]$)", re.I)  # a group's own is not its members'
MAX_LISTS, MAX_FIELDS = 200, 500


def flattened(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested objects get dotted names. Of lists, only a pair of numbers is kept."""
    fields: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            fields |= flattened(value, f"{prefix}{key}.") if len(value) <= MAX_FIELDS else {}
        elif not isinstance(value, list) or (
            len(value) in (2, 3) and not any(isinstance(it, (dict, list)) for it in value)
        ):
            fields[f"{prefix}{key}"] = value
    return fields


def tables_in(document: Any, name: str, options: ReadOptions, reporter: Reporter) -> list[Table]:
    lists = _Lists(as_records(document), name).found
    if options.records is not None:
        chosen = [path for path in lists if {path, path.rpartition(".")[2]} & set(options.records.split(","))]
        if not chosen:
            known = short_list(list(filter(None, lists))) or "none"
            raise InputError(f"{name} has no list {options.records!r} for --records. It has: {known}.")
    else:
        chosen = _likeliest(lists, name, options, reporter)
    if has_more_pages(document):
        reporter.warn(f"{name} says that it is one page of several. Give the others too.")
    tables, system = [], mapping(mapping(document).get("spatialReference"))  # as ArcGIS names it
    code = text(system.get("latestWkid") or system.get("wkid"))
    crs = f"{'ESRI' if len(code) > 5 else 'EPSG'}:{code}" if code else None
    for path in chosen:
        kind = vehicle_kind(path.rpartition(".")[2]) if len(chosen) > 1 else ""
        records = [Record(f"item {n}", fields, {"type": kind}) for n, fields in enumerate(lists[path], 1)]
        tables.append(Table(f"{name} ({path})" if path else name, records, {"type": path} if kind else {}, crs))
    return tables


def _likeliest(
    lists: dict[str, list[dict[str, Any]]], name: str, options: ReadOptions, reporter: Reporter
) -> list[str]:
    def columns(path: str) -> list[str]:
        return list(dict.fromkeys(column for fields in lists[path][:SAMPLE] for column in fields))

    def last(path: str) -> str:
        return path.rpartition(".")[2]

    wanted = [
        path
        for path in lists
        if options.are_targets or VEHICLE_PROFILES.search(last(path)) or not PLACES.search(last(path))
    ]
    placed = [path for path in wanted if position_columns(columns(path), lists[path][:SAMPLE], name, options)]
    if "" in placed:
        return [""]
    named = _outermost([path for path in placed if VEHICLE_PROFILES.search(last(path)) and not options.are_targets])
    if named:
        apart = (
            it for it in placed if not any(f"{it}.".startswith(f"{its}.") or its.startswith(f"{it}.") for its in named)
        )
        if unread := list(apart):
            reporter.warn(
                f"{name} also has positions under {short_list(unread)}; "
                "to read those too, list all in --records as a,b."
            )
        return named
    outermost = _outermost(placed)
    if len(outermost) > 1:
        remedy = "Keep only one" if options.are_targets else "Choose with --records, which takes several as a,b"
        raise InputError(f"{name} has several lists with positions: {short_list(outermost)}. {remedy}.")
    if outermost or any(not lists[path] and (not path or VEHICLE_PROFILES.search(last(path))) for path in wanted):
        return outermost
    if filled := [path for path in wanted if lists[path]]:
        raise no_positions(name, columns(max(filled, key=lambda path: len(lists[path]))), options)
    others = f" (its lists are {short_list(list(lists))}; --records takes one)" if any(lists.values()) else ""
    raise InputError(
        f"{name} is JSON with no list of vehicles in it{others}. From a GBFS feed give gbfs.json, vehicle_status or "
        "free_bike_status."
    )


def _outermost(paths: list[str]) -> list[str]:
    return [path for path in paths if not any(path.startswith(f"{other}.") for other in paths)]


class _Lists:
    """The records of each list, by its dotted path. A record in a group also has the group's own fields."""

    def __init__(self, document: Any, name: str) -> None:
        self.name, self.found = name, defaultdict[str, list[dict[str, Any]]](list)
        self._walk(document, "", {})
        if (
            isinstance(document, dict)
            and not any(self.found.values())
            and not any(map(VEHICLE_PROFILES.search, self.found))
        ):
            self.found[""] = [flattened(document)] if document else []

    def _walk(self, value: Any, path: str, inherited: dict[str, Any]) -> None:
        if len(self.found) > MAX_LISTS:
            return
        if _is_keyed(value):
            value = [{"key": key, **record} for key, record in value.items()]
        if isinstance(value, dict):
            for key, child in value.items():
                if isinstance(child, (dict, list)):
                    self._walk(child, f"{path}.{key}" if path else key, inherited)
            return
        if not value:
            self.found.setdefault(path, [])
        for item in items(value):
            if isinstance(item, list):
                self._walk(item, path, inherited)
            elif isinstance(item, dict):
                self._add(item, path, inherited)

    def _add(self, item: dict[str, Any], path: str, inherited: dict[str, Any]) -> None:
        self.found[path].append(flattened(item) | inherited)
        require_few_enough(len(self.found[path]), self.name)
        if inner := {key: child for key, child in item.items() if isinstance(child, (dict, list))}:
            group = path.rpartition(".")[2] or "parent"
            own = {f"{group}.{key}": it for key, it in item.items() if key not in inner and not POSITION.search(key)}
            for key, child in inner.items():
                self._walk(child, f"{path}.{key}" if path else key, inherited | own)


def _is_keyed(value: Any) -> bool:
    """Whether it is an object that holds like records under their ids."""
    if not isinstance(value, dict) or not value or not all(isinstance(it, dict) and it for it in value.values()):
        return False
    first = next(iter(value.values())).keys()
    return all(re.search(r"\d", key) and len(first & it.keys()) > len(first) / 2 for key, it in value.items())


def has_more_pages(document: Any) -> bool:
    document = mapping(document)
    holders = (document, *(mapping(document.get(key)) for key in ("links", "paging", "pagination", "meta")))
    marks = ("next", "next_page", "nextPageToken", "next_cursor", "has_more", "exceededTransferLimit")
    return any(holder.get(mark) for holder in holders for mark in marks)
