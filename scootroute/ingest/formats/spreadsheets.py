"""Read CSV, TSV and xlsx. The header is the first row that has columns for a position, so titles may come before it."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from itertools import islice
from typing import Any

from scootroute.errors import InputError
from scootroute.files import summarise_error
from scootroute.ingest.columns.cell_values import as_text
from scootroute.ingest.columns.positions import find_position_columns, no_positions_error
from scootroute.ingest.context import ReadContext
from scootroute.ingest.limits import require_within_scooter_limit
from scootroute.ingest.records import Record, Table
from scootroute.reporting import short_list

Row = Sequence[Any]

USUAL_DELIMITERS = ",;\t"
DELIMITERS = USUAL_DELIMITERS + "| "
# The header is looked for in the top rows of a file.
TOP_ROWS = 50
TOP_CHARACTERS = 100_000
ROWS_QUOTED_FROM = 3  # when there is no header, the error quotes the fullest of these first rows
MAX_COLUMNS = 500
MAX_SHEET_ROWS = 1 << 20  # Excel's own limit
MAX_LINES_PER_RECORD = 4  # allows for blank lines in the quick check of a file's size

FORMULA_ESCAPE = re.compile(r"'(?='*\s*[=+\-@])")  # the apostrophe that keeps a spreadsheet from running a cell
SPACE_AFTER_QUOTE = re.compile(r'"[ \xa0]+(?=[,;\t|\r\n])')  # which the strict CSV reader would refuse
PERCENT_FORMAT = re.compile(r'(?<!["\\])%')
ZERO_PADDED_FORMAT = re.compile("00+")


@dataclass(frozen=True)
class _Header:
    row_index: int
    titles: list[str]
    position_columns: tuple[str, ...]


def read_delimited(text: str, context: ReadContext) -> Table:
    """Read CSV or TSV, with the delimiter that gives the best header."""
    line_count = max(text.count("\n"), text.count("\r"))
    require_within_scooter_limit(line_count / MAX_LINES_PER_RECORD, context.name)
    delimiter, header = _choose_delimiter(text, context)
    reader = _csv_reader(SPACE_AFTER_QUOTE.sub('"', text), delimiter, strict=True)
    rows = (_unwrapped(row, delimiter, len(header.titles)) for row in reader)
    try:
        return _table_below_header(map(_without_formula_escapes, rows), header, context.name)
    except csv.Error as error:
        raise InputError(
            f"{context.name} has a stray quote at or before line {reader.line_num} ({error}). Remove it."
        ) from None


def _csv_reader(text: str, delimiter: str, *, strict: bool) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _choose_delimiter(text: str, context: ReadContext) -> tuple[str, _Header]:
    top_rows = {
        delimiter: list(islice(_csv_reader(text[:TOP_CHARACTERS], delimiter, strict=False), TOP_ROWS))
        for delimiter in DELIMITERS
    }
    headers = _find_headers(list(top_rows.values()), context)
    header_of = {delimiter: header for delimiter, header in zip(DELIMITERS, headers, strict=True) if header}
    if not header_of:
        raise _no_header_error([top_rows[delimiter] for delimiter in USUAL_DELIMITERS], context)

    def merit(delimiter: str) -> tuple[bool, int, int]:
        """A space is the last resort. Two columns for the position beat one, and then more columns beat fewer."""
        header = header_of[delimiter]
        return delimiter != " ", len(header.position_columns), len(header.titles)

    best = max(header_of, key=merit)
    return best, header_of[best]


def _unwrapped(row: list[str], delimiter: str, width: int) -> list[str]:
    """Split a row that is one quoted cell, as a spreadsheet saves a row that it opened with another delimiter."""
    if len(row) != 1 or delimiter not in row[0]:
        return row
    cells: list[str] = next(_csv_reader(row[0], delimiter, strict=False), [])
    return cells if len(cells) == width else row


def _without_formula_escapes(row: list[str]) -> list[str]:
    return [cell[1:] if cell[:1] == "'" and FORMULA_ESCAPE.match(cell) else cell for cell in row]


def read_xlsx(data: bytes, context: ReadContext) -> list[Table]:
    """Read each sheet that has a header."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _read_sheets(workbook.worksheets, context)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets many kinds through
        raise InputError(
            f"{context.name} is a damaged workbook ({summarise_error(error)}). Save it again, or as CSV."
        ) from None


def _read_sheets(sheets: Sequence[Any], context: ReadContext) -> list[Table]:
    top_rows = [list(islice(_sheet_rows(sheet), TOP_ROWS)) for sheet in sheets]
    headers = _find_headers(top_rows, context)
    usable = [(sheet, header) for sheet, header in zip(sheets, headers, strict=True) if header]
    if not usable:
        raise _no_header_error(top_rows, context)
    if len(usable) > 1:
        titles = [sheet.title for sheet, _ in usable]
        context.reporter.warn(f"{context.name}: read all of the sheets {short_list(titles)}.")
    return [_table_below_header(_sheet_rows(sheet), header, context.name) for sheet, header in usable]


def _sheet_rows(sheet: Any) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would hide rows
    for row in islice(sheet.iter_rows(), MAX_SHEET_ROWS):
        yield [_value_as_shown(cell) for cell in row[:MAX_COLUMNS]]


def _value_as_shown(cell: Any) -> Any:
    """Apply the formats that change a number's meaning: 0.77 shown as 77%, and the id 7 shown as 007.

    A date that is shown without a time is a whole day, and not its midnight.
    """
    if isinstance(cell.value, datetime) and cell.value.time() == time() and "h" not in cell.number_format.lower():
        return cell.value.date().isoformat()
    if isinstance(cell.value, bool) or not isinstance(cell.value, (int, float)):
        return as_text(cell.value)
    if PERCENT_FORMAT.search(cell.number_format):
        return f"{cell.value * 100}%"
    if ZERO_PADDED_FORMAT.fullmatch(cell.number_format):
        return as_text(cell.value).zfill(len(cell.number_format))
    return cell.value


def _find_headers(alternatives: Sequence[Sequence[Row]], context: ReadContext) -> list[_Header | None]:
    """Find the header in the top rows of each sheet, or of each way to split a text.

    Guessing comes last, so that a position in a title or a note is not taken for data while columns are named for one.
    """
    named = [_find_header(rows, context, may_guess=False) for rows in alternatives]
    if any(named):
        return named
    return [_find_header(rows, context, may_guess=True) for rows in alternatives]


def _find_header(rows: Sequence[Row], context: ReadContext, *, may_guess: bool) -> _Header | None:
    for row_index, row in enumerate(rows):
        titles = [as_text(cell) for cell in row[:MAX_COLUMNS]]
        rows_below = [cells for cells in rows[row_index + 1 :] if any(map(as_text, cells))]
        sample = [dict(zip(titles, cells, strict=False)) for cells in rows_below]
        position_columns = find_position_columns(titles, sample, context, may_guess=may_guess)
        if position_columns:
            return _Header(row_index, titles, position_columns)
    return None


def _no_header_error(alternatives: Sequence[Sequence[Row]], context: ReadContext) -> InputError:
    first_rows = [row for rows in alternatives for row in rows[:ROWS_QUOTED_FROM]]
    fullest_row = max(first_rows, key=lambda row: sum(1 for cell in row if cell), default=[])
    titles = [title for title in map(as_text, fullest_row) if title]
    return no_positions_error(titles, context)


def _table_below_header(rows: Iterable[Row], header: _Header, name: str) -> Table:
    """Make records of the rows after the header, except blank rows, comments and repeats of the header."""
    titled_width = max(index for index, title in enumerate(header.titles) if title) + 1
    records: list[Record] = []
    too_wide_rows = []
    for row_number, row in islice(enumerate(rows, 1), header.row_index + 1, None):
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in row[:MAX_COLUMNS]]
        filled_indices = [index for index, cell in enumerate(cells) if cell != ""]
        is_comment = filled_indices == [0] and str(cells[0]).startswith("#")
        if not filled_indices or is_comment or cells[:titled_width] == header.titles[:titled_width]:
            continue
        fields = dict(zip(header.titles, cells, strict=False))
        label = f"row {row_number}"
        if filled_indices[-1] >= len(header.titles):  # the cells have shifted, so the position cannot be trusted
            too_wide_rows.append(row_number)
            fields |= dict.fromkeys(header.position_columns, "")
            label += ", with more cells than the header"
        records.append(Record(label, fields))
        require_within_scooter_limit(len(records), name)
    if len(too_wide_rows) > len(records) / 2:
        raise InputError(
            f"Row {too_wide_rows[0]} of {name}, like most, has more cells than the header. If it has decimal commas or "
            "thousands marks, save it with semicolons between the columns; otherwise name every column."
        )
    return Table(name, records)
