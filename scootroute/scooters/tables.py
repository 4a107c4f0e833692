"""CSV, TSV and xlsx."""

import csv
import io
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from scootroute.errors import InputError
from scootroute.files import brief
from scootroute.reporting import Reporter, some
from scootroute.scooters import values
from scootroute.scooters.records import Record, find_columns, in_degrees, plain, scooters_from
from scootroute.scooters.scooter import ReadOptions, Scooter, require_few_enough

TITLE_ROWS = 50
MOST_COLUMNS = 500
WKT_POINT = re.compile(r"(?:SRID=(\d+);)?\s*POINT\s*[ZM]{0,2}\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)", re.I)
LAT_LON = re.compile(r"\(?\s*([-+]?\d+\.\d+)\s*[,; ]\s*([-+]?\d+\.\d+)\s*\)?")


@dataclass(frozen=True)
class _Header:
    row: int
    names: list[str]
    position: tuple[str, ...]  # the columns of longitude and latitude, or the one with both


def read_delimited(text: str, name: str, options: ReadOptions, reporter: Reporter) -> list[Scooter]:
    require_few_enough(max(text.count("\n"), text.count("\r")) / 4, name)

    def rows(delimiter: str, content: str, strict: bool) -> Any:
        return csv.reader(io.StringIO(content, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)

    tops = {mark: list(islice(rows(mark, text[:100_000], False), TITLE_ROWS)) for mark in ",;\t| "}
    headers = [(header, mark) for mark, top in tops.items() if (header := _find_header(top, name, options))]
    if not headers:
        raise _no_header(name, [row for mark in ",;\t" for row in tops[mark][:3]], options)
    header, delimiter = max(headers, key=lambda found: (found[1] != " ", len(found[0].position), len(found[0].names)))
    reader = rows(delimiter, re.sub(r'"[ \xa0]+(?=[,;\t|\r\n])', '"', text), True)
    try:
        return _scooters(islice(reader, header.row + 1, None), header, name, options, reporter)
    except csv.Error as error:
        raise InputError(
            f"{name} has a stray quote at or before line {reader.line_num} ({error}). Remove it."
        ) from None


def read_xlsx(data: bytes, name: str, options: ReadOptions, reporter: Reporter) -> list[Scooter]:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
            tops = [list(islice(_sheet_rows(sheet), TITLE_ROWS)) for sheet in sheets]
            headers = [_find_header(top, name, options) for top in tops]
            usable = [(sheet, header) for sheet, header in zip(sheets, headers, strict=True) if header]
            if not usable:
                raise _no_header(name, [row for top in tops for row in top[:3]], options)
            if len(usable) > 1:
                reporter.warn(f"{name}: read all of the sheets {some([sheet.title for sheet, _ in usable])}.")
            return [
                scooter
                for sheet, header in usable
                for scooter in _scooters(
                    islice(_sheet_rows(sheet), header.row + 1, None), header, name, options, reporter
                )
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets many kinds through
        raise InputError(f"{name} is a damaged workbook ({brief(error)}). Save it again, or as CSV.") from None


def _sheet_rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would hide rows
    for row in islice(sheet.iter_rows(), 1 << 20):
        yield [_as_shown(cell) for cell in row[:MOST_COLUMNS]]


def _as_shown(cell: Any) -> str:
    if isinstance(cell.value, (int, float)) and not isinstance(cell.value, bool):
        if re.search(r'(?<!["\\])%', cell.number_format):
            return f"{cell.value * 100}%"
        if re.fullmatch("00+", cell.number_format):
            return values.text(cell.value).zfill(len(cell.number_format))
    return values.text(cell.value)


def _find_header(rows: Sequence[Sequence[str]], name: str, options: ReadOptions) -> _Header | None:
    for index, row in enumerate(rows):
        names = [cell.strip() for cell in row[:MOST_COLUMNS]]
        lats, lons = find_columns(names, "lat", options.lat_column), find_columns(names, "lon", options.lon_column)
        if lats and lons:
            for role, found in (("lat", lats), ("lon", lons)):
                if len(found) > 1 and (plain(found[1]) not in ("x", "y") or found[0] == found[1]):
                    raise InputError(
                        f"{name} has both {found[0]!r} and {found[1]!r}. Choose with --{role}-column, or rename one."
                    )
            return _Header(index, names, (lons[0], lats[0]))
        for column in [] if options.lat_column or options.lon_column else find_columns(names, "point"):
            cells = (cell for below in rows[index + 1 :] for cell in below[names.index(column) :][:1])
            if any(not math.isnan(_point(cell)[0]) for cell in cells):
                return _Header(index, names, (column,))
    return None


def _no_header(name: str, rows: Sequence[Sequence[str]], options: ReadOptions) -> InputError:
    cells = [cell for cell in max(rows, key=lambda row: sum(map(bool, row)), default=[]) if cell]
    asked = " and ".join(repr(column) for column in (options.lat_column, options.lon_column) if column)
    return InputError(
        f"{name} has no columns {asked or 'for latitude and longitude'}; it starts with {some(cells, 12)!r}. "
        "Name them with --lat-column and --lon-column, or add a header row such as id,lat,lon."
    )


def _point(cell: str) -> tuple[float, float, str | None]:
    cell = cell.strip()[:200]
    if match := WKT_POINT.fullmatch(cell):
        return values.number(match[2]), values.number(match[3]), match[1] and f"EPSG:{match[1]}"
    if match := LAT_LON.fullmatch(cell):
        return float(match[2]), float(match[1]), None
    return math.nan, math.nan, None


def _scooters(
    rows: Iterable[Sequence[str]], header: _Header, name: str, options: ReadOptions, reporter: Reporter
) -> list[Scooter]:
    records: list[Record] = []
    crs, too_wide, width = options.crs, [], max(index for index, column in enumerate(header.names) if column) + 1
    for line, row in enumerate(rows, header.row + 2):
        cells = [cell.strip() for cell in row[:MOST_COLUMNS]]
        if not any(cells) or cells[:width] == header.names[:width] or (cells[0].startswith("#") and not any(cells[1:])):
            continue
        fields = dict(zip(header.names, cells, strict=False))
        if any(cells[len(header.names) :]):  # the cells have shifted, so none can be trusted
            too_wide.append(line)
            x = y = math.nan
        elif len(header.position) == 2:
            x, y = (values.degrees(fields.get(column)) for column in header.position)
        else:
            x, y, named_crs = _point(fields.get(header.position[0], ""))
            crs = named_crs or crs
        records.append(Record(f"row {line}", fields, x, y))
        require_few_enough(len(records), name)
    if len(too_wide) > len(records) / 2:
        raise InputError(
            f"Row {too_wide[0]} of {name}, like most, has more cells than the header. If it has decimal commas, save "
            "it with semicolons between the columns; otherwise name every column."
        )
    return scooters_from(in_degrees(records, crs, name), name, options, reporter, header.position)
