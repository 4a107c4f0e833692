"""JSON documents that hold a table rather than records, as pandas and spreadsheet services write them."""

from typing import Any

from scootroute.ingest.columns.cell_values import mapping
from scootroute.ingest.columns.names import named_columns


def as_records(document: Any) -> Any:
    """Any other document comes back as it is."""
    return _by_row(document) or _by_column(document) or document


def _by_row(document: Any) -> list[dict[str, Any]]:
    parts = mapping(document)
    rows = next((parts[key] for key in ("data", "rows", "values") if key in parts), document)
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows)):
        return []
    titles, *rows = [parts["columns"], *rows] if "columns" in parts else rows
    if not (isinstance(titles, list) and all(isinstance(it, str) and any(map(str.isalpha, it)) for it in titles)):
        return []
    records, keys = [dict(zip(titles, row, strict=False)) for row in rows], parts.get("index")
    if isinstance(keys, list) and len(keys) == len(records):
        return [{"key": key, **record} for key, record in zip(keys, records, strict=True)]
    return records


def _by_column(document: Any) -> list[dict[str, Any]]:
    columns = mapping(document)
    first = next(iter(columns.values()), None)
    if len(columns) < 2:
        return []
    if all(isinstance(it, list) and len(it) == len(first or ()) for it in columns.values()):
        records = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    elif all(isinstance(it, dict) for it in columns.values()):
        rows: dict[str, dict[str, Any]] = {}
        for title, cells in columns.items():
            for key, cell in cells.items():
                rows.setdefault(key, {"key": key})[title] = cell
        if not all(map(str.isdigit, rows)) and not named_columns(list(columns), "lat"):
            return []  # records under their ids
        records = list(rows.values())
    else:
        return []
    return [] if any(isinstance(cell, dict) for record in records for cell in record.values()) else records
