"""Read JSON of no known standard, by choosing which of its lists hold the records."""

import re
from typing import Any

from scootroute.errors import InputError
from scootroute.ingest.columns.cell_values import as_dict, as_text, vehicle_type_named
from scootroute.ingest.columns.positions import find_position_columns, no_positions_error
from scootroute.ingest.context import ReadContext
from scootroute.ingest.formats.json_lists import (
    ROOT_PATH,
    VEHICLE_LIST_NAME,
    Fields,
    ListsByPath,
    find_lists,
    list_name,
)
from scootroute.ingest.formats.json_tables import table_to_records
from scootroute.ingest.records import SAMPLE_ROWS, Record, Table
from scootroute.reporting import short_list

PLACE_LIST_NAME = re.compile(
    r"station|zone|area|region|cit(y|ies)|parking|depot|hub|bounds|history|trail|route|trips", re.I
)
PAGING_OBJECTS = ("links", "paging", "pagination", "meta")
NEXT_PAGE_KEYS = ("next", "next_page", "nextPageToken", "next_cursor", "has_more", "exceededTransferLimit")
MAX_EPSG_DIGITS = 5  # longer codes are Esri's own


def read_nested_json(document: Any, context: ReadContext) -> list[Table]:
    """Make a table of each list that --records names, or else of the likeliest lists."""
    lists = find_lists(table_to_records(document), context.name)
    if context.options.records is None:
        paths = _likeliest_paths(lists, context)
    else:
        paths = _requested_paths(lists, context.options.records, context.name)
    if _has_more_pages(document):
        warn_of_more_pages(context)
    crs = _arcgis_crs(document)
    tables = []
    for path in paths:
        # Among several lists, such as `scooters` and `bikes`, a list's name says the type of its vehicles.
        vehicle_type = vehicle_type_named(list_name(path)) if len(paths) > 1 else ""
        records = [
            Record(f"item {number}", fields, {"type": vehicle_type}) for number, fields in enumerate(lists[path], 1)
        ]
        name = f"{context.name} ({path})" if path else context.name
        tables.append(Table(name, records, format_roles={"type": path} if vehicle_type else {}, crs=crs))
    return tables


def warn_of_more_pages(context: ReadContext) -> None:
    context.reporter.warn(f"{context.name} says that it is one page of several. Give the others too.")


def _requested_paths(lists: ListsByPath, requested: str, source_name: str) -> list[str]:
    names = requested.split(",")
    paths = [path for path in lists if path in names or list_name(path) in names]
    if not paths:
        present = short_list([path for path in lists if path]) or "none"
        raise InputError(f"{source_name} has no list {requested!r} for --records. It has: {present}.")
    return paths


def _likeliest_paths(lists: ListsByPath, context: ReadContext) -> list[str]:
    """Choose among the lists that have positions: the document itself, those named for vehicles, or the only one."""
    prefers_vehicles = context.subject.prefers_vehicle_lists
    candidates = list(lists)
    if prefers_vehicles:
        candidates = [path for path in candidates if _is_named_for_vehicles(path) or not _is_named_for_places(path)]
    with_positions = [path for path in candidates if _has_positions(lists[path], context)]
    if not with_positions:
        _require_empty_fleet(lists, candidates, context)
        return []
    if ROOT_PATH in with_positions:
        return [ROOT_PATH]
    vehicle_paths = _outermost([path for path in with_positions if _is_named_for_vehicles(path)])
    if prefers_vehicles and vehicle_paths:
        _warn_of_unread_lists(with_positions, vehicle_paths, context)
        return vehicle_paths
    outermost = _outermost(with_positions)
    if len(outermost) > 1:
        can_choose = context.subject.has_layout_options
        remedy = "Choose with --records, which takes several as a,b" if can_choose else "Keep only one"
        raise InputError(f"{context.name} has several lists with positions: {short_list(outermost)}. {remedy}.")
    return outermost


def _require_empty_fleet(lists: ListsByPath, candidates: list[str], context: ReadContext) -> None:
    """A document with no positions is an error, unless it has an empty list where its vehicles would be."""
    if any(not lists[path] and (path == ROOT_PATH or _is_named_for_vehicles(path)) for path in candidates):
        return
    longest_list = max((lists[path] for path in candidates), key=len, default=[])
    if longest_list:
        raise no_positions_error(_sample_columns(longest_list), context)
    hint = f" (its lists are {short_list(list(lists))}; --records takes one)" if any(lists.values()) else ""
    raise InputError(
        f"{context.name} is JSON with no list of vehicles in it{hint}. From a GBFS feed give gbfs.json, vehicle_status "
        "or free_bike_status."
    )


def _warn_of_unread_lists(with_positions: list[str], chosen: list[str], context: ReadContext) -> None:
    """Lists within a chosen one, or around it, are no loss."""

    def is_related_to_chosen(path: str) -> bool:
        return path in chosen or any(_is_within(path, read) or _is_within(read, path) for read in chosen)

    unread = [path for path in with_positions if not is_related_to_chosen(path)]
    if unread:
        context.reporter.warn(
            f"{context.name} also has positions under {short_list(unread)}; "
            "to read those too, list all in --records as a,b."
        )


def _is_named_for_vehicles(path: str) -> bool:
    return VEHICLE_LIST_NAME.search(list_name(path)) is not None


def _is_named_for_places(path: str) -> bool:
    return PLACE_LIST_NAME.search(list_name(path)) is not None


def _has_positions(records: list[Fields], context: ReadContext) -> bool:
    return bool(find_position_columns(_sample_columns(records), records[:SAMPLE_ROWS], context))


def _sample_columns(records: list[Fields]) -> list[str]:
    return list(dict.fromkeys(column for fields in records[:SAMPLE_ROWS] for column in fields))


def _is_within(path: str, outer_path: str) -> bool:
    return path.startswith(f"{outer_path}.")


def _outermost(paths: list[str]) -> list[str]:
    return [path for path in paths if not any(_is_within(path, outer_path) for outer_path in paths)]


def _arcgis_crs(document: Any) -> str | None:
    reference = as_dict(as_dict(document).get("spatialReference"))
    code = as_text(reference.get("latestWkid") or reference.get("wkid"))
    if not code:
        return None
    return f"ESRI:{code}" if len(code) > MAX_EPSG_DIGITS else f"EPSG:{code}"


def _has_more_pages(document: Any) -> bool:
    document = as_dict(document)
    holders = [document, *(as_dict(document.get(key)) for key in PAGING_OBJECTS)]
    return any(holder.get(key) for holder in holders for key in NEXT_PAGE_KEYS)
