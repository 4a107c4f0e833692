"""Turn JSON that holds a table, as pandas and spreadsheet services write it, into a list of records."""

from typing import Any

from scootroute.ingest.columns.cell_values import as_dict
from scootroute.ingest.columns.names import named_columns

Records = list[dict[str, Any]]


def table_to_records(document: Any) -> Any:
    """Convert a table that is stored by row or by column. Any other document is returned as it is."""
    return _records_from_rows(document) or _records_from_columns(document) or document


def _records_from_rows(document: Any) -> Records:
    """Read lists of cells, whose titles are in the first list or under `columns`."""
    members = as_dict(document)
    rows = next((members[key] for key in ("data", "rows", "values") if key in members), document)
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows)):
        return []
    if "columns" in members:
        titles = members["columns"]
    else:
        titles, *rows = rows
    if not (isinstance(titles, list) and all(map(_is_title, titles))):
        return []
    records = [dict(zip(titles, row, strict=False)) for row in rows]
    row_keys = members.get("index")
    if isinstance(row_keys, list) and len(row_keys) == len(records):
        return [{"key": key, **record} for key, record in zip(row_keys, records, strict=True)]
    return records


def _is_title(cell: Any) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell))


def _records_from_columns(document: Any) -> Records:
    """Read an object with a member for each column, which is a list of cells or an object of cells by row key."""
    columns = as_dict(document)
    if len(columns) < 2:
        return []
    if all(isinstance(cells, list) for cells in columns.values()):
        records = _records_from_list_columns(columns)
    elif all(isinstance(cells, dict) for cells in columns.values()):
        records = _records_from_keyed_columns(columns)
    else:
        return []
    has_nested_objects = any(isinstance(cell, dict) for record in records for cell in record.values())
    return [] if has_nested_objects else records


def _records_from_list_columns(columns: dict[str, list[Any]]) -> Records:
    lengths = {len(cells) for cells in columns.values()}
    if len(lengths) > 1:
        return []
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _records_from_keyed_columns(columns: dict[str, dict[str, Any]]) -> Records:
    records: dict[str, dict[str, Any]] = {}
    for title, cells in columns.items():
        for row_key, cell in cells.items():
            records.setdefault(row_key, {"key": row_key})[title] = cell
    # Records under their ids have the same shape, with rows and columns exchanged.
    is_by_column = all(map(str.isdigit, records)) or named_columns(columns, "lat")
    return list(records.values()) if is_by_column else []
