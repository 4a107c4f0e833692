"""CSV, TSV and xlsx."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from scootroute.errors import InputError
from scootroute.files import summarise_error
from scootroute.ingest.columns import cell_values
from scootroute.ingest.columns.positions import no_positions, position_columns
from scootroute.ingest.records import Record, Table
from scootroute.ingest.scooter import ReadOptions, require_few_enough
from scootroute.reporting import Reporter, short_list

TITLE_ROWS = 50
MAX_COLUMNS = 500
SHIELD = re.compile(r"'(?='*\s*[=+\-@])")  # the apostrophe that keeps a spreadsheet from running a cell


@dataclass(frozen=True)
class _Header:
    row: int
    names: list[str]
    position: tuple[str, ...]  # the columns of longitude and latitude, or the one with both


def read_delimited(text: str, name: str, options: ReadOptions) -> Table:
    require_few_enough(max(text.count("\n"), text.count("\r")) / 4, name)

    def rows(delimiter: str, content: str, strict: bool) -> Any:
        return csv.reader(io.StringIO(content, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)

    tops = {mark: list(islice(rows(mark, text[:100_000], False), TITLE_ROWS)) for mark in ",;\t| "}
    found = _find_headers(list(tops.values()), name, options)
    headers = [(header, mark) for header, mark in zip(found, tops, strict=True) if header]
    if not headers:
        raise _no_header(name, [row for mark in ",;\t" for row in tops[mark][:3]], options)
    header, delimiter = max(headers, key=lambda found: (found[1] != " ", len(found[0].position), len(found[0].names)))
    reader = rows(delimiter, re.sub(r'"[ \xa0]+(?=[,;\t|\r\n])', '"', text), True)
    unshielded = ([cell[1:] if cell[:1] == "'" and SHIELD.match(cell) else cell for cell in row] for row in reader)
    try:
        return _table(islice(unshielded, header.row + 1, None), header, name)
    except csv.Error as error:
        raise InputError(
            f"{name} has a stray quote at or before line {reader.line_num} ({error}). Remove it."
        ) from None


def read_xlsx(data: bytes, name: str, options: ReadOptions, reporter: Reporter) -> list[Table]:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
            tops = [list(islice(_sheet_rows(sheet), TITLE_ROWS)) for sheet in sheets]
            headers = _find_headers(tops, name, options)
            usable = [(sheet, header) for sheet, header in zip(sheets, headers, strict=True) if header]
            if not usable:
                raise _no_header(name, [row for top in tops for row in top[:3]], options)
            if len(usable) > 1:
                reporter.warn(f"{name}: read all of the sheets {short_list([sheet.title for sheet, _ in usable])}.")
            return [_table(islice(_sheet_rows(sheet), it.row + 1, None), it, name) for sheet, it in usable]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets many kinds through
        raise InputError(
            f"{name} is a damaged workbook ({summarise_error(error)}). Save it again, or as CSV."
        ) from None


def _sheet_rows(sheet: Any) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would hide rows
    for row in islice(sheet.iter_rows(), 1 << 20):
        yield [_as_shown(cell) for cell in row[:MAX_COLUMNS]]


def _as_shown(cell: Any) -> Any:
    if isinstance(cell.value, (int, float)) and not isinstance(cell.value, bool):
        if re.search(r'(?<!["\\])%', cell.number_format):
            return f"{cell.value * 100}%"
        if re.fullmatch("00+", cell.number_format):
            return cell_values.text(cell.value).zfill(len(cell.number_format))
        return cell.value
    return cell_values.text(cell.value)


def _find_headers(tops: Sequence[Sequence[Sequence[Any]]], name: str, options: ReadOptions) -> list[_Header | None]:
    """A position in a title or a note is not taken for data while any columns are named for one."""
    named = [_find_header(top, name, options, may_guess=False) for top in tops]
    return named if any(named) else [_find_header(top, name, options, may_guess=True) for top in tops]


def _find_header(rows: Sequence[Sequence[Any]], name: str, options: ReadOptions, may_guess: bool) -> _Header | None:
    for index, row in enumerate(rows):
        names = [cell_values.text(cell) for cell in row[:MAX_COLUMNS]]
        below = [dict(zip(names, it, strict=False)) for it in rows[index + 1 :] if any(map(cell_values.text, it))]
        if position := position_columns(names, below, name, options, may_guess):
            return _Header(index, names, position)
    return None


def _no_header(name: str, rows: Sequence[Sequence[Any]], options: ReadOptions) -> InputError:
    cells = map(cell_values.text, max(rows, key=lambda row: sum(map(bool, row)), default=[]))
    return no_positions(name, list(filter(None, cells)), options)


def _table(rows: Iterable[Sequence[Any]], header: _Header, name: str) -> Table:
    records: list[Record] = []
    too_wide, width = [], max(index for index, column in enumerate(header.names) if column) + 1
    for line, row in enumerate(rows, header.row + 2):
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in row[:MAX_COLUMNS]]
        filled = [index for index, cell in enumerate(cells) if cell != ""]
        if not filled or cells[:width] == header.names[:width] or (filled == [0] and str(cells[0]).startswith("#")):
            continue
        fields, place = dict(zip(header.names, cells, strict=False)), f"row {line}"
        if filled[-1] >= len(header.names):  # the cells have shifted, so no position can be trusted
            too_wide.append(line)
            fields, place = fields | dict.fromkeys(header.position, ""), f"{place}, with more cells than the header"
        records.append(Record(place, fields))
        require_few_enough(len(records), name)
    if len(too_wide) > len(records) / 2:
        raise InputError(
            f"Row {too_wide[0]} of {name}, like most, has more cells than the header. If it has decimal commas or "
            "thousands marks, save it with semicolons between the columns; otherwise name every column."
        )
    return Table(name, records)
