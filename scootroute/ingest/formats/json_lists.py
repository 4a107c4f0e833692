"""Find every list of records in a JSON document, and flatten the records."""

import re
from collections import defaultdict
from typing import Any

from scootroute.ingest.columns.cell_values import as_list
from scootroute.ingest.limits import require_within_scooter_limit

Fields = dict[str, Any]
ListsByPath = dict[str, list[Fields]]  # a path is dotted, such as `cities.scooters`
ROOT_PATH = ""

VEHICLE_LIST_NAME = re.compile(r"vehic|scooter|bike|birds|device|fleet|moped|^cars$|fahrzeug|trottinette", re.I)
COORDINATE_NAME = re.compile(r"^(lat|lon|lng|[xy]$)", re.I)
MAX_LISTS = 200
MAX_NESTED_FIELDS = 500


def flatten_fields(record: Fields, prefix: str = "") -> Fields:
    """Give the fields of nested objects dotted names. Of lists, only those that may be coordinates are kept."""
    fields: Fields = {}
    for key, value in record.items():
        if isinstance(value, dict):
            if len(value) <= MAX_NESTED_FIELDS:
                fields |= flatten_fields(value, f"{prefix}{key}.")
        elif not isinstance(value, list) or _may_be_coordinates(value):
            fields[f"{prefix}{key}"] = value
    return fields


def find_lists(document: Any, source_name: str) -> ListsByPath:
    """Collect the flattened records of each list. An object with no records in it is itself the only record."""
    collector = _ListCollector(source_name)
    collector.visit(document, ROOT_PATH, inherited={})
    lists = collector.lists
    if isinstance(document, dict) and not any(lists.values()) and not any(map(VEHICLE_LIST_NAME.search, lists)):
        lists[ROOT_PATH] = [flatten_fields(document)] if document else []
    return lists


def list_name(path: str) -> str:
    """The last part of a dotted path."""
    return path.rpartition(".")[2]


class _ListCollector:
    """A walk through a document. Records in a group, such as a city's scooters, inherit the group's fields."""

    def __init__(self, source_name: str) -> None:
        self.source_name = source_name
        self.lists: ListsByPath = defaultdict(list)

    def visit(self, value: Any, path: str, inherited: Fields) -> None:
        if len(self.lists) > MAX_LISTS:
            return
        if _holds_records_by_id(value):
            value = [{"key": key, **record} for key, record in value.items()]
        if isinstance(value, dict):
            self._visit_members(_containers_in(value), path, inherited)
            return
        if not value:
            self.lists.setdefault(path, [])
        for item in as_list(value):
            if isinstance(item, list):
                self.visit(item, path, inherited)
            elif isinstance(item, dict):
                self._add_record(item, path, inherited)

    def _visit_members(self, members: Fields, path: str, inherited: Fields) -> None:
        for key, member in members.items():
            self.visit(member, f"{path}.{key}" if path else key, inherited)

    def _add_record(self, record: Fields, path: str, inherited: Fields) -> None:
        self.lists[path].append(flatten_fields(record) | inherited)
        require_within_scooter_limit(len(self.lists[path]), self.source_name)
        containers = _containers_in(record)
        if not containers:
            return
        group_name = list_name(path) or "parent"
        group_fields = {
            f"{group_name}.{key}": value
            for key, value in record.items()
            if key not in containers and not COORDINATE_NAME.search(key)  # a group's position is not its members'
        }
        self._visit_members(containers, path, inherited | group_fields)


def _containers_in(record: Fields) -> Fields:
    return {key: value for key, value in record.items() if isinstance(value, (dict, list))}


def _may_be_coordinates(values: list[Any]) -> bool:
    return len(values) in (2, 3) and not any(isinstance(value, (dict, list)) for value in values)


def _holds_records_by_id(value: Any) -> bool:
    """Whether a value is an object whose keys have digits, as ids do, and whose members share most of their fields."""
    if not isinstance(value, dict) or not value:
        return False
    if not all(isinstance(member, dict) and member for member in value.values()):
        return False
    first_keys = next(iter(value.values())).keys()
    return all(
        re.search(r"\d", key) and len(first_keys & member.keys()) > len(first_keys) / 2 for key, member in value.items()
    )
